"""The best plan of a tiny window with times: every list of batches is tried."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, from_sizes, row_count, take
from solver.core.budget import Budget
from solver.core.jit import hot_part, inline, kernel, signed
from solver.floors.tours import stops_of
from solver.instance.order_times import OrderTimes
from solver.instance.previous_plan import kept_rows
from solver.scheduling.list_scheduling import differs, finish, first_free
from solver.search.context import SolveContext
from solver.search.final_routes import Refined

# Eight orders make 545,835 lists.
MOST_ORDERS = 8
# The columns of a score, by rank. OBJECTIVE is 0 where TOTAL is the objective.
LATENESS, OBJECTIVE, TOTAL, CHANGED, URGENT_WAIT, MAKESPAN = range(6)


class Subsets(NamedTuple):
    """By the bit set of a batch's orders."""

    duration: Floats  # infinite where they do not fit
    changed: Floats  # 0 for a batch of the previous plan


class Trail(NamedTuple):
    """By depth: the state after that many batches."""

    score: Floats
    free_at: Floats
    done_at: Floats


def best_plan(context: SolveContext, budget: Budget) -> Refined | None:
    """Return the batches in the order in which they go out, or None if the budget ends first."""
    instance, count, fleet = context.instance, len(context.instance.orders), context.instance.problem.fleet
    holds = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    every = from_sizes(holds.sum(axis=1), np.nonzero(holds)[1])
    fitting = 1 + np.flatnonzero(instance.allows(take(every, np.arange(1, 1 << count))))
    batches = take(every, fitting)
    tours = instance.router.tours(stops_of(instance.stops, batches), budget)
    if row_count(tours) < len(fitting):
        return None
    metres = instance.floor.lengths(tours)
    subsets = Subsets(np.full(1 << count, np.inf), np.ones(1 << count))
    subsets.duration[fitting] = fleet.depot_time_s + metres / fleet.speed_m_s + holds[fitting] @ instance.times.pick_s
    subsets.duration[fitting] += fleet.stop_time_s * instance.timed_stops(batches)
    subsets.changed[fitting] = kept_rows(context.previous, batches) < 0
    times = instance.times._replace(available=np.sort(instance.times.available)[:count])
    trail = Trail(
        np.zeros((count + 1, 6)), np.tile(times.available, (count + 1, 1)), np.full((count + 1, count), -np.inf)
    )
    trail.score[0, MAKESPAN] = times.busy_until
    chosen = _try_every_list(times, subsets, trail, context.for_makespan)
    rows = np.searchsorted(fitting, chosen[chosen > 0])
    return Refined(take(batches, rows), None, proven=instance.router.is_exact_for(tours))


@kernel
def _try_every_list(times: OrderTimes, subsets: Subsets, trail: Trail, for_makespan: bool) -> Ints:
    count = len(times.due)
    best, best_list = np.full(6, np.inf), np.zeros(count, np.int64)
    left, batch, depth = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64), signed(0)
    left[0] = (1 << count) - 1
    while depth >= 0:
        batch[depth] = (batch[depth] - left[depth]) & left[depth]  # the next subset, and 0 after the last
        if batch[depth] == 0:
            depth -= 1
        elif subsets.duration[batch[depth]] < np.inf:
            _send_out(times, subsets, trail, depth, batch[depth], for_makespan)
            if not _is_lower(trail.score[depth + 1], best):
                continue  # No column ever falls.
            if batch[depth] != left[depth]:
                left[depth + 1], depth = left[depth] ^ batch[depth], depth + 1
            else:
                for place in range(6):
                    best[place] = trail.score[depth + 1, place]
                for place in range(count):
                    best_list[place] = batch[place] if place <= depth else 0
    return best_list


@hot_part
def _send_out(times: OrderTimes, subsets: Subsets, trail: Trail, depth: int, batch: int, for_makespan: bool) -> None:
    for table in trail:
        for column in range(table.shape[1]):
            table[depth + 1, column] = table[depth, column]
    score, free_at = trail.score[depth + 1], trail.free_at[depth + 1]
    agv = first_free(free_at)
    start, urgency = free_at[agv], 0.0
    for order in range(len(times.due)):
        if batch >> order & 1:
            start, urgency = max(start, times.release[order]), max(urgency, times.urgency[order])
    free_at[agv] = start + subsets.duration[batch]
    for order in range(len(times.due)):
        if batch >> order & 1:
            score[LATENESS] += finish(times, order, free_at[agv], trail.done_at[depth + 1])
    score[MAKESPAN] = max(score[MAKESPAN], free_at[agv])
    score[OBJECTIVE] = score[MAKESPAN] * for_makespan
    score[TOTAL] += subsets.duration[batch]
    score[CHANGED] += subsets.changed[batch]
    score[URGENT_WAIT] += urgency * start


@inline
def _is_lower(score: Floats, best: Floats) -> bool:
    for column in range(len(score)):
        if differs(score[column], best[column]):
            return score[column] < best[column]
    return False
