"""The best plan of a tiny window with times: every list of batches is tried, on every AGV that differs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import Floats, Ints, Ragged, ragged, row_count, take
from solver.core.budget import Budget
from solver.core.jit import hot, inline
from solver.evaluation.batch_costs import by_batch
from solver.evaluation.rank import SAME_S, Objective, Totals, rank_of
from solver.evaluation.vehicles import Vehicle, advance, alike_agvs, finish
from solver.exact.partition import cheapest_partitions, fitting_sets, orders_in
from solver.floors.tours import stops_of
from solver.instance.instance import Instance
from solver.instance.order_times import OrderTimes
from solver.instance.previous_plan import PreviousPlan, kept_rows

# Eight orders make 545,835 lists, and many times more where AGVs have breaks of their own.
MOST_ORDERS = 8
# With no clock, the search gives up after this many steps, which take a few seconds.
STEPS_AT_ONCE, MOST_STEPS = 10_000, 60_000_000

# `least` is a bound on the cost of the set's orders, in any batches. The duration is infinite if it fits no AGV.
SET = np.dtype([(name, np.float64) for name in ("duration", "release", "urgency", "kept", "least")])
# The totals before a batch goes out, and the batch that is being tried there, with its AGV.
STEP = np.dtype(
    [
        *((name, np.float64) for name in (*Totals._fields, "start", "was_free_at")),
        *((name, np.int64) for name in ("left", "batch", "group", "agv")),
    ]
)


class Tree(NamedTuple):
    """A depth-first search, which can pause between any two steps."""

    times: OrderTimes
    objective: Objective
    sets: NDArray[np.void]
    agvs: Ragged  # those that are alike share a row
    free_at: Floats  # by AGV
    done_at: Floats  # by depth and whole order
    steps: NDArray[np.void]  # by depth
    best: NDArray[np.void]  # the steps of the best list so far. Its totals stand in the last row.


class BestList(NamedTuple):
    batches: Ragged  # in the order in which they go out
    agv: Ints
    is_proven: bool


def best_list(
    instance: Instance, objective: Objective, previous: PreviousPlan | None, budget: Budget
) -> BestList | None:
    """Return the plan with the best rank, or None if the budget ends first."""
    fitting = fitting_sets(instance)
    tours = instance.router.tours(stops_of(instance.stops, batches := orders_in(fitting)), budget)
    if row_count(tours) < len(fitting):
        return None
    times, fleet, sets = instance.times, instance.problem.fleet, np.zeros(1 << len(instance.orders), SET)
    standing_s = by_batch(np.add, times.pick_s, batches) + fleet.stop_time_s * instance.timed_stops(batches)
    sets["duration"] = np.inf
    sets["duration"][fitting] = fleet.depot_time_s + instance.floor.lengths(tours) / fleet.speed_m_s + standing_s
    sets["release"][fitting] = by_batch(np.maximum, times.release, batches)
    sets["urgency"][fitting] = by_batch(np.maximum, times.urgency, batches)
    sets["kept"][fitting] = kept_rows(previous, batches) >= 0
    if (best := _search(times, objective, sets, budget)) is None:
        return None
    is_proven = instance.router.is_exact_for(tours)
    if best[-1]["kept"]:  # `optimal` is about the objective alone, so keeping those batches must have cost nothing.
        plain = objective._replace(change_fee_s=0.0)
        other = _search(times, plain, sets, budget)
        is_proven &= other is not None and _rank(plain, best)[:3] <= _rank(plain, other)[:3]
    sent = best[best["batch"] > 0]
    return BestList(take(batches, np.searchsorted(fitting, sent["batch"])), sent["agv"].copy(), is_proven)


def _rank(objective: Objective, steps: NDArray[np.void]) -> tuple[float, ...]:
    return rank_of(objective, Totals(*steps[list(Totals._fields)][-1].tolist()))


def _search(times: OrderTimes, objective: Objective, sets: NDArray[np.void], budget: Budget) -> NDArray[np.void] | None:
    count, fitting = len(times.due), np.flatnonzero(np.isfinite(sets["duration"]))
    costs_s = (sets["duration"] - objective.change_fee_s * sets["kept"])[fitting]
    tick_s = max(SAME_S, np.abs(costs_s).max() / 2**50)
    sets["least"] = tick_s * cheapest_partitions(len(sets), fitting, np.floor(costs_s / tick_s).astype(np.int64))[0]
    steps, best, agvs = np.zeros(count + 1, STEP), np.zeros(count + 1, STEP), ragged(alike_agvs(times, count))
    steps[0]["left"], steps[0]["makespan"], best[-1]["lateness"] = len(sets) - 1, times.busy_until, np.inf
    done_at, depth = np.full((count + 1, count), -np.inf), 0
    tree = Tree(times, objective, sets, agvs, times.available.copy(), done_at, steps, best)
    for first, end in budget.slices(MOST_STEPS // STEPS_AT_ONCE):
        if (depth := _descend(tree, depth, (end - first) * STEPS_AT_ONCE)) < 0:
            return best
    return None


@hot
def _descend(tree: Tree, depth: int, steps: int) -> int:
    """Go on for that many steps, and return the depth, which is -1 once everything has been tried."""
    best = rank_of(tree.objective, _totals(tree.best[-1], 0.0))
    for _ in range(steps):
        step = tree.steps[depth]
        if not _try_the_next(tree, step):
            if (depth := depth - 1) < 0:
                break
            tree.free_at[tree.steps[depth]["agv"]] = tree.steps[depth]["was_free_at"]
            continue
        end, after = _send_out(tree, depth), tree.steps[depth + 1]
        # Any schedule can be listed by its starts, and no rank ever falls as batches are added.
        rank = rank_of(tree.objective, _totals(after, tree.sets[after["left"]]["least"]))
        if (depth and step["start"] < tree.steps[depth - 1]["start"] - SAME_S) or not rank < best:
            continue
        if after["left"]:
            tree.free_at[step["agv"]], depth = end, depth + 1
        else:
            best = rank
            for place in range(len(tree.best)):
                tree.best[place] = tree.steps[min(place, depth + 1)]
    return depth


@inline
def _totals(step: Any, more_s: float) -> Totals:
    return Totals(step["lateness"], step["makespan"], step["total_time"] + more_s, step["kept"], step["urgent_wait"])


@inline
def _try_the_next(tree: Tree, step: Any) -> bool:
    """Move on to the next group of AGVs, or else to the next batch that fits. Return False after the last."""
    step["group"] += 1
    while (
        step["batch"] == 0
        or step["group"] == len(tree.agvs.start) - 1
        or tree.sets[step["batch"]]["duration"] == np.inf
    ):
        step["batch"], step["group"] = (step["batch"] - step["left"]) & step["left"], 0  # the next subset
        if step["batch"] == 0:
            return False
    step["agv"] = tree.agvs.items[tree.agvs.start[step["group"]]]
    for agv in tree.agvs.items[tree.agvs.start[step["group"]] : tree.agvs.start[step["group"] + 1]]:
        if tree.free_at[agv] < tree.free_at[step["agv"]] - SAME_S:
            step["agv"] = agv
    return True


@inline
def _send_out(tree: Tree, depth: int) -> float:
    """Write the totals after this depth's batch to the next step, and return the batch's end."""
    step, after = tree.steps[depth], tree.steps[depth + 1]
    batch, step["was_free_at"] = tree.sets[step["batch"]], tree.free_at[step["agv"]]
    vehicle = Vehicle(step["agv"], step["was_free_at"])
    step["start"], vehicle = advance(tree.times.breaks, vehicle, batch["release"], batch["duration"])
    after["left"], after["batch"], after["lateness"] = step["left"] ^ step["batch"], 0, step["lateness"]
    for order in range(len(tree.times.due)):
        tree.done_at[depth + 1, order] = tree.done_at[depth, order]
    for order in range(len(tree.times.due)):
        if step["batch"] >> order & 1:
            after["lateness"] += finish(tree.times, order, vehicle.free_at, tree.done_at[depth + 1])
    after["makespan"], after["kept"] = max(step["makespan"], vehicle.free_at), step["kept"] + batch["kept"]
    after["total_time"] = step["total_time"] + batch["duration"]
    after["urgent_wait"] = step["urgent_wait"] + batch["urgency"] * step["start"]
    return vehicle.free_at
