"""The shortest tour through a few stops, by Held and Karp's (1962) dynamic program over their subsets."""

import numpy as np

from solver.core.arrays import Ints
from solver.core.jit import kernel_part
from solver.floors.roadmaps.travel_table import NO_WAY, TravelTable, drive_units

# Each further stop takes more than twice the time: about 0.2 ms at this size.
MOST_EXACT_STOPS = 12
_NEVER = 1 << 56


@kernel_part
def put_in_shortest_order(table: TravelTable, tour: Ints) -> None:
    count = len(tour)
    stops, into = tour.copy(), np.empty((count + 1, count), np.int64)
    for to in range(count + 1):
        for stop in range(count):
            units = drive_units(table, stops[stop], stops[to] if to < count else table.end)
            into[to, stop] = _NEVER if units == NO_WAY else units
    # By the set of stops that are visited, and the last of them.
    shortest = np.full((1 << count, count), _NEVER, np.int64)
    for visited in range(1, 1 << count):
        for last in range(count):
            if visited == 1 << last:
                shortest[visited, last] = drive_units(table, table.start, stops[last])
            elif visited >> last & 1:
                best = _NEVER
                for before in range(count):
                    best = min(best, shortest[visited ^ 1 << last, before] + into[last, before])
                shortest[visited, last] = best
    visited, following = (1 << count) - 1, count
    for place in range(count - 1, -1, -1):
        last = 0
        for stop in range(count):
            if shortest[visited, stop] + into[following, stop] < shortest[visited, last] + into[following, last]:
                last = stop
        tour[place], visited, following = stops[last], visited ^ 1 << last, last
