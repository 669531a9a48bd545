"""Good tours from distances alone, where each drive is as long as its reverse.

A quick tour is farthest insertion and 2-opt. Polishing adds Or-opt moves and random kicks. Both work on a
distance matrix, so a long tour is improved a stretch at a time.
"""

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged
from solver.core.jit import hot_part, kernel, kernel_part
from solver.core.rng import new_stream
from solver.floors.interface import DEPOT, Metric
from solver.floors.kicks import LEAST_GAIN_M, kick_and_descend, reverse
from solver.floors.tours import copy_items, distance_matrix

STRETCH = 128
# The first few kicks gain the most, so every tour gets those before any gets more.
KICKS_BY_ROUND = (15, 85)


@kernel
def insertion_tour(metric: Metric, stops: Ints) -> Ints:
    """Return up to `STRETCH` stops in a good order."""
    points = _between_depots(stops)
    matrix = distance_matrix(metric, points)
    order = _farthest_insertion(matrix)
    while _two_opt(matrix, order):
        pass
    return points[order[1:-1]]


@kernel
def polish_tours(metric: Metric, tours: Ragged, kicks: int, seed: int) -> None:
    """Shorten each tour in place. A tour's result does not depend on the others."""
    for row in range(len(tours.start) - 1):
        tour = tours.items[tours.start[row] : tours.start[row + 1]]
        # A long tour shares the kicks among its stretches, so that no one call runs for long.
        shared_kicks = max(1, kicks * STRETCH // (4 * len(tour))) if len(tour) > STRETCH else kicks
        copy_items(improve_stretches(metric, tour, shared_kicks, new_stream(seed, tour[0])), tour)


@kernel_part
def _between_depots(tour: Ints) -> Ints:
    points = np.full(len(tour) + 2, DEPOT, np.int64)
    copy_items(tour, points[1:-1])
    return points


@kernel_part
def improve_stretches(metric: Metric, tour: Ints, kicks: int, stream: Keys) -> Ints:
    """Improve stretches that overlap by half, each between its two fixed ends. No kicks means 2-opt alone."""
    points = _between_depots(tour)
    for first in range(0, max(1, len(tour) - STRETCH // 2), STRETCH // 2):
        stretch = points[first : first + STRETCH + 2]
        matrix, order = distance_matrix(metric, stretch), np.arange(len(stretch))
        while _two_opt(matrix, order):
            pass
        if kicks:
            kick_and_descend(matrix, order, kicks, stream)
        copy_items(stretch[order], stretch)
    return points[1:-1]


@kernel_part
def _farthest_insertion(matrix: Floats) -> Ints:
    """Order the matrix's points between its first and its last."""
    count = len(matrix)
    order, to_tour = np.zeros(count, np.int64), matrix[0].copy()
    order[1], to_tour[0], to_tour[count - 1] = count - 1, -1.0, -1.0
    for size in range(2, count):
        point = 0
        for other in range(count):
            point = other if to_tour[other] > to_tour[point] else point
        place, cheapest = 1, np.inf
        for index in range(1, size):
            a, b = order[index - 1], order[index]
            detour = matrix[point, a] + matrix[point, b] - matrix[a, b]
            if detour < cheapest:
                place, cheapest = index, detour
        for index in range(size, place, -1):
            order[index] = order[index - 1]
        order[place], to_tour[point] = point, -1.0
        for other in range(count):
            to_tour[other] = min(to_tour[other], matrix[point, other])
    return order


@hot_part
def _two_opt(matrix: Floats, order: Ints) -> bool:
    improved = False
    for first in range(1, len(order) - 2):
        for end in range(first + 2, len(order)):
            a, b, c, d = order[first - 1], order[first], order[end - 1], order[end]
            if matrix[a, c] + matrix[b, d] < matrix[a, b] + matrix[c, d] - LEAST_GAIN_M:
                reverse(order, first, end)
                improved = True
    return improved
