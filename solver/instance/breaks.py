"""The AGVs' breaks as an array, and the start that keeps a batch clear of them."""

import numpy as np

from solver.core.arrays import Floats
from solver.core.jit import inline
from solver.model.problem import Fleet

# A batch may end this much after a break's start, in seconds: that is rounding.
TOUCHING_S = 1e-6


def breaks_by_agv(fleet: Fleet) -> Floats:
    """Return each AGV's breaks as starts and ends, sorted, and padded with infinity."""
    in_turn = sorted(fleet.breaks, key=lambda pause: pause.start_s)
    rows = [[(b.start_s, b.end_s) for b in in_turn if b.agv in (None, agv)] for agv in range(1, fleet.agvs + 1)]
    table = np.full((fleet.agvs, max(map(len, rows)), 2), np.inf)
    for agv, own in enumerate(rows if in_turn else ()):
        table[agv, : len(own)] = np.reshape(own, (-1, 2))
    return table


@inline
def start_between_breaks(breaks: Floats, agv: int, earliest: float, duration: float) -> float:
    """Return the first time from `earliest` at which the AGV has that long to itself."""
    start = earliest
    for number in range(breaks.shape[1]):
        if start + duration <= breaks[agv, number, 0] + TOUCHING_S or duration == 0:
            break
        start = max(start, breaks[agv, number, 1])
    return start
