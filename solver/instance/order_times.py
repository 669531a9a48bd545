"""The window's times as arrays. An order here may be a part of a split one; `whole` names the order it is part of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints
from solver.model.problem import Fleet, Order, Problem

# One step of priority outweighs any difference in the batches' lengths, up to this many steps.
URGENCY_STEP, URGENCY_STEPS = 100.0, 4


class OrderTimes(NamedTuple):
    release: Floats  # by order, like the next five
    due: Floats  # for its batch's end; infinite where there is none
    weight: Floats
    urgency: Floats  # 0 for the lowest priority
    pick_s: Floats
    whole: Ints
    available: Floats  # by AGV; infinite for one that is out of service
    breaks: Floats  # by AGV: see `breaks_by_agv`
    busy_until: float  # the least makespan that counts


def build_order_times(
    orders: Sequence[Order], whole: Ints, pick_s: Floats, problem: Problem, way_back_m: float
) -> OrderTimes:
    """An order is done when it is unloaded, so its batch may end later than it is due by the shortest way back."""
    fleet = problem.fleet
    due = np.array([np.inf if order.due_s is None else order.due_s for order in orders], np.float64)
    weight = np.array([order.priority for order in orders], np.float64)
    levels, level = np.unique(weight, return_inverse=True)
    return OrderTimes(
        release=np.array([order.release_s for order in orders], np.float64),
        due=due + way_back_m / fleet.speed_m_s,
        weight=weight,
        urgency=URGENCY_STEP ** (level * min(1, URGENCY_STEPS / max(1, len(levels) - 1))) - 1.0,
        pick_s=pick_s,
        whole=np.unique(whole, return_inverse=True)[1],
        available=np.array(fleet.available_s or [0] * fleet.agvs, np.float64),
        breaks=breaks_by_agv(fleet),
        busy_until=float(problem.busy_until_s),
    )


def breaks_by_agv(fleet: Fleet) -> Floats:
    """Return each AGV's breaks as starts and ends, sorted, and padded with infinity."""
    in_turn = sorted(fleet.breaks, key=lambda pause: pause.start_s)
    rows = [[(b.start_s, b.end_s) for b in in_turn if b.agv in (None, agv)] for agv in range(1, fleet.agvs + 1)]
    table = np.full((fleet.agvs, max(map(len, rows)), 2), np.inf)
    for agv, own in enumerate(rows if in_turn else ()):
        table[agv, : len(own)] = np.reshape(own, (-1, 2))
    return table


def without_far_times(times: OrderTimes, work_s: float) -> OrderTimes:
    """Drop the due times, and then the breaks, if one AGV could do that much work before the first of them.

    They bind no sensible plan, and a window without them gets the quicker searches and the proofs.
    """
    if not (has_due_times(times) or times.breaks.size):
        return times
    horizon = max(times.release.max(), times.available[np.isfinite(times.available)].max(), times.busy_until) + work_s
    has_breaks = False
    for start, end in np.unique(times.breaks.reshape(-1, 2), axis=0).tolist():
        if start < horizon:  # At worst, all the work starts again after it.
            horizon, has_breaks = max(horizon, end + work_s), True
    if times.due.min() <= horizon:
        return times
    breaks = times.breaks if has_breaks else np.zeros((len(times.available), 0, 2))
    return times._replace(due=np.full_like(times.due, np.inf), breaks=breaks)


def has_due_times(times: OrderTimes) -> bool:
    return bool(np.isfinite(times.due).any())


def is_still(times: OrderTimes) -> bool:
    """In a still window, any batch may go on any AGV at any time."""
    agvs_differ = times.available.any() or times.breaks.size
    return not (has_due_times(times) or times.release.any() or times.urgency.any() or agvs_differ)


def periods(times: OrderTimes, size: int) -> Ints:
    """Number the orders by due and release time, about `size` to a number. Equal times share one."""
    _, which, counts = np.unique(
        np.column_stack((times.due, times.release)), axis=0, return_inverse=True, return_counts=True
    )
    before = np.cumsum(counts) - counts
    # A time with a whole period's worth of orders keeps to itself.
    return (2 * (before // size) + (counts >= size))[which.ravel()]
