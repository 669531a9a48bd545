"""Good tours from distances alone, where each drive is as long as its reverse.

A quick tour is farthest insertion and 2-opt. Polishing adds Or-opt moves and random kicks. Both work on a
distance matrix, so a long tour is improved a stretch at a time.
"""

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged
from solver.core.jit import hot, kernel
from solver.core.rng import below, new_stream
from solver.floors.interface import DEPOT, Metric
from solver.floors.tours import copy_items, distance_matrix

STRETCH = 128
POLISH_KICKS = 100
LONGEST_MOVED_RUN = 3
GAIN_M = 1e-7  # less is rounding noise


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


@kernel
def _between_depots(tour: Ints) -> Ints:
    points = np.full(len(tour) + 2, DEPOT, np.int64)
    copy_items(tour, points[1:-1])
    return points


@kernel
def improve_stretches(metric: Metric, tour: Ints, kicks: int, stream: Keys) -> Ints:
    """Improve stretches that overlap by half, each between its two fixed ends. No kicks means 2-opt alone."""
    points = _between_depots(tour)
    for first in range(0, max(1, len(tour) - STRETCH // 2), STRETCH // 2):
        stretch = points[first : first + STRETCH + 2]
        matrix, order = distance_matrix(metric, stretch), np.arange(len(stretch))
        while _two_opt(matrix, order):
            pass
        if kicks:
            _kick_and_descend(matrix, order, kicks, stream)
        copy_items(stretch[order], stretch)
    return points[1:-1]


@kernel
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


@hot
def _reverse(order: Ints, first: int, end: int) -> None:
    for offset in range((end - first) // 2):
        a, b = first + offset, end - 1 - offset
        order[a], order[b] = order[b], order[a]


@hot
def _exchange_runs(order: Ints, first: int, middle: int, end: int) -> None:
    """Put `order[middle:end]` before `order[first:middle]`."""
    _reverse(order, first, middle)
    _reverse(order, middle, end)
    _reverse(order, first, end)


@hot
def _two_opt(matrix: Floats, order: Ints) -> bool:
    improved = False
    for first in range(1, len(order) - 2):
        for end in range(first + 2, len(order)):
            a, b, c, d = order[first - 1], order[first], order[end - 1], order[end]
            if matrix[a, c] + matrix[b, d] < matrix[a, b] + matrix[c, d] - GAIN_M:
                _reverse(order, first, end)
                improved = True
    return improved


@hot
def _move_run(matrix: Floats, order: Ints, first: int, end: int) -> bool:
    """Move `order[first:end]`, either way round, to the first place where that shortens the tour."""
    head, tail, before, after = order[first], order[end - 1], order[first - 1], order[end]
    saved = matrix[before, head] + matrix[tail, after] - matrix[before, after] - GAIN_M
    if saved <= 0:
        return False
    for place in range(1, len(order)):
        a, b = order[place - 1], order[place]
        forwards, backwards = matrix[head, a] + matrix[tail, b], matrix[tail, a] + matrix[head, b]
        if min(forwards, backwards) - matrix[a, b] < saved and not first <= place <= end:
            if backwards < forwards:
                _reverse(order, first, end)
            if place < first:
                _exchange_runs(order, place, first, end)
            else:
                _exchange_runs(order, first, end, place)
            return True
    return False


@hot
def _descend(matrix: Floats, order: Ints) -> float:
    """Apply 2-opt and Or-opt moves until none helps, and return the length."""
    improved = True
    while improved:
        improved = _two_opt(matrix, order)
        for first in range(1, len(order) - 1):
            for end in range(first + 1, min(first + LONGEST_MOVED_RUN + 1, len(order))):
                improved |= _move_run(matrix, order, first, end)
    length = 0.0
    for index in range(1, len(order)):
        length += matrix[order[index - 1], order[index]]
    return length


@kernel
def _kick_and_descend(matrix: Floats, order: Ints, kicks: int, stream: Keys) -> None:
    shortest, trial = _descend(matrix, order), order.copy()
    for _ in range(kicks if len(order) > 5 else 0):
        copy_items(order, trial)
        middle = 2 + below(stream, len(order) - 3)
        _exchange_runs(
            trial, 1 + below(stream, middle - 1), middle, middle + 1 + below(stream, len(order) - 1 - middle)
        )
        length = _descend(matrix, trial)
        if length <= shortest:
            shortest = length
            copy_items(trial, order)
