"""A plan of a small window in which no order is late, by a depth-first search over its lists of batches.

Where due times are tight, only a few plans are on time. They are far longer than the late ones, and every move towards
one first makes other orders late, so annealing seldom gets there. Here, tight times help: they cut the tree.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, from_sizes
from solver.core.budget import Budget
from solver.core.jit import hot, inline
from solver.instance.batch_costs import CostedBatches, costed
from solver.instance.instance import Instance
from solver.scheduling.list_scheduling import SAME_S, by_batch

MOST_ORDERS = 16
# With no clock, it gives up after this many steps: about two seconds.
STEPS_AT_ONCE, MOST_STEPS = 10_000, 300_000_000
DEAD_ENDS_KEPT = 4


class Subsets(NamedTuple):
    """By the bit set of a batch's orders. The lowest bit is the order that is due first."""

    duration: Floats
    release: Floats
    last_start: Floats  # minus infinity for one that cannot be on time
    least_work: Floats  # to pick these orders in any batches
    due: Floats  # by bit


class Trail(NamedTuple):
    """By depth: the state before that batch."""

    left: Ints
    batch: Ints
    free_at: Floats  # sorted
    dead_ends: Floats  # by the set that is left: some free times from which it could not be on time
    dead_count: Ints


def plan_on_time(instance: Instance, due: Floats, seconds_per_unit: float, budget: Budget) -> CostedBatches | None:
    """Return the batches in the order in which they go out. None: there is no such plan, or no time to find it."""
    by_due, count = np.argsort(due, kind="stable"), len(due)
    free_at = np.sort(instance.times.available[np.isfinite(instance.times.available)])[:count]
    if (subsets := _subsets(instance, by_due, due, free_at[0], seconds_per_unit, budget)) is None:
        return None
    left, batch = np.full(count + 1, (1 << count) - 1), np.zeros(count + 1, np.int64)
    dead_ends = np.empty((1 << count, DEAD_ENDS_KEPT, len(free_at)))
    trail, depth = Trail(left, batch, np.tile(free_at, (count + 1, 1)), dead_ends, np.zeros(1 << count, np.int64)), 0
    for first, end in budget.slices(MOST_STEPS // STEPS_AT_ONCE):
        if (depth := _descend(subsets, trail, depth, (end - first) * STEPS_AT_ONCE)) < 0:
            return None
        if left[depth] == 0:
            return costed(instance, _orders_in(batch[:depth], by_due), Budget())
    return None


def _orders_in(sets: Ints, by_due: Ints) -> Ragged:
    holds = sets[:, None] >> np.arange(len(by_due)) & 1
    return from_sizes(holds.sum(axis=1), by_due[np.nonzero(holds)[1]])


def _subsets(
    instance: Instance, by_due: Ints, due: Floats, soonest: float, seconds_per_unit: float, budget: Budget
) -> Subsets | None:
    """A set is routed only if it could be on time with any one order fewer."""
    times, every, bits = instance.times, np.arange(1 << len(due)), 1 << np.arange(len(due))
    never = np.full(len(every), np.inf)
    subsets = Subsets(never.copy(), np.zeros(len(every)), -never, never.copy(), due[by_due])
    size_of, is_usable = np.bitwise_count(every), every == 0
    for size in range(1, len(due) + 1):
        sets = every[size_of == size]
        sets = sets[(is_usable[sets[:, None] & ~bits].sum(axis=1) == size)]
        sets = sets[instance.allows(_orders_in(sets, by_due))] if len(sets) else sets
        if not len(sets):
            break
        if (plan := costed(instance, _orders_in(sets, by_due), budget)) is None:
            return None
        duration = plan.costs * seconds_per_unit + by_batch(np.add, times.pick_s, plan.batches)
        subsets.duration[sets], subsets.release[sets] = duration, by_batch(np.maximum, times.release, plan.batches)
        last_start = by_batch(np.minimum, due, plan.batches) - duration + SAME_S
        is_usable[sets] = np.maximum(soonest, subsets.release[sets]) <= last_start
        subsets.last_start[sets] = np.where(is_usable[sets], last_start, -np.inf)
    subsets.duration[~is_usable] = np.inf
    _fill_least_work(subsets.duration, subsets.least_work)
    return subsets


@hot
def _fill_least_work(duration: Floats, least_work: Floats) -> None:
    least_work[0] = 0.0
    for whole in range(1, len(duration)):
        lowest, least = whole & -whole, np.inf
        others = mates = whole ^ lowest
        while mates >= 0:
            least = min(least, duration[mates | lowest] + least_work[others ^ mates])
            mates = (mates - 1) & others if mates else -1
        least_work[whole] = least


@hot
def _descend(subsets: Subsets, trail: Trail, depth: int, steps: int) -> int:
    """Go on for that many steps, and return the depth: -1 once all is tried, or one at which nothing is left."""
    for _ in range(steps):
        left = trail.left[depth]
        batch = trail.batch[depth] = (trail.batch[depth] - left) & left  # the next subset, and 0 after the last
        if batch == 0:
            _note_dead_end(trail, depth)
            depth -= 1
        elif trail.free_at[depth, 0] <= subsets.last_start[batch]:
            _send_out(trail, depth, max(trail.free_at[depth, 0], subsets.release[batch]) + subsets.duration[batch])
            trail.left[depth + 1] = left ^ batch
            depth += _has_time(subsets, trail, depth + 1) and not _is_dead_end(trail, depth + 1)
        if depth < 0 or trail.left[depth] == 0:
            break
    return depth


@inline
def _send_out(trail: Trail, depth: int, end: float) -> None:
    """The first AGV to be free is busy until `end`."""
    agvs = trail.free_at.shape[1]
    for agv in range(agvs):
        following = trail.free_at[depth, agv + 1] if agv + 1 < agvs else np.inf
        trail.free_at[depth + 1, agv], end = min(following, end), max(following, end)


@inline
def _has_time(subsets: Subsets, trail: Trail, depth: int) -> bool:
    """Before each due time, the AGVs must have time for all that is due by then."""
    left = trail.left[depth]
    for order in range(len(subsets.due)):
        if left >> order & 1:
            room = 0.0
            for agv in range(trail.free_at.shape[1]):
                room += max(0.0, subsets.due[order] - trail.free_at[depth, agv]) + SAME_S
            is_too_late = trail.free_at[depth, 0] > subsets.last_start[1 << order]
            if is_too_late or room < subsets.least_work[left & ((2 << order) - 1)]:
                return False
    return True


@inline
def _note_dead_end(trail: Trail, depth: int) -> None:
    left = trail.left[depth]
    for agv in range(trail.free_at.shape[1]):
        trail.dead_ends[left, trail.dead_count[left] % DEAD_ENDS_KEPT, agv] = trail.free_at[depth, agv]
    trail.dead_count[left] += 1


@inline
def _is_dead_end(trail: Trail, depth: int) -> bool:
    left = trail.left[depth]
    for kept in range(min(DEAD_ENDS_KEPT, trail.dead_count[left])):
        is_no_sooner = True
        for agv in range(trail.free_at.shape[1]):
            is_no_sooner &= trail.free_at[depth, agv] >= trail.dead_ends[left, kept, agv]
        if is_no_sooner:
            return True
    return False
