"""An AGV's state, and the one step that advances it by a trip. Every schedule in the solver is made of these steps."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints
from solver.core.jit import inline, shared
from solver.evaluation.rank import SAME_S
from solver.instance.order_times import OrderTimes


class Vehicle(NamedTuple):
    """An AGV between two trips."""

    number: int  # from 0
    free_at: float


@shared
def advance(breaks: Floats, vehicle: Vehicle, release: float, duration: float) -> tuple[float, Vehicle]:
    """Send the AGV on a trip as soon as that is released, and fits between its breaks.

    Return the trip's start, and the AGV after it. `breaks` is that of `OrderTimes`.
    """
    start = max(vehicle.free_at, release)
    for pause in range(breaks.shape[1]):
        if start + duration <= breaks[vehicle.number, pause, 0] + SAME_S or duration == 0:
            break
        start = max(start, breaks[vehicle.number, pause, 1])
    return start, Vehicle(vehicle.number, start + duration)


@inline
def finish(times: OrderTimes, order: int, end: float, done_at: Floats) -> float:
    """Note that the order's batch ends then, and return the weighted lateness that this adds.

    A split order is as late as its last part. `done_at` has, by whole order, the latest end so far.
    """
    whole = times.whole[order]
    counted_until = max(times.due[order], done_at[whole])
    done_at[whole] = max(done_at[whole], end)
    return times.weight[order] * (end - counted_until) if end > counted_until + SAME_S else 0.0


def alike_agvs(times: OrderTimes, most: int) -> list[Ints]:
    """Group the AGVs in service that have the same breaks. Each group keeps the `most` that are free first, in turn.

    Within a group it never pays to pass over the AGV that is free first, so an exact search need not try the others.
    """
    groups = dict[bytes, list[int]]()
    for agv in np.argsort(times.available, kind="stable")[: np.isfinite(times.available).sum()].tolist():
        groups.setdefault(times.breaks[agv].tobytes(), []).append(agv)
    return [np.array(group[:most]) for group in groups.values()]
