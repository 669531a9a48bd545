"""Iterated local search on a path whose two ends are fixed, where each drive is as long as its reverse.

A kick exchanges two runs of points. Then 2-opt and Or-opt moves are tried, but only at the points whose legs have
changed, and only towards their nearest neighbours (Bentley, 1992). So a kick costs little, however long the path is.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Flags, Floats, Ints, Keys
from solver.core.jit import hot_part, inline, kernel_part, signed
from solver.core.rng import below
from solver.floors.tours import copy_items

NEIGHBOURS = 7
LONGEST_MOVED_RUN = 3
LEAST_GAIN_M = 1e-7  # less is rounding noise


class Path(NamedTuple):
    matrix: Floats
    near: Ints  # by point, the nearest first
    order: Ints
    place: Ints  # by point: its index in `order`
    waiting: Ints  # a stack of the points to look at; its last entry is its height
    is_waiting: Flags


@kernel_part
def kick_and_descend(matrix: Floats, order: Ints, kicks: int, stream: Keys) -> None:
    count = len(order)
    path = Path(
        matrix, _nearest(matrix), order.copy(), order.copy(), np.zeros(count + 1, np.int64), np.zeros(count, np.bool_)
    )
    for index in range(count):
        _look_again(path, index)
    _renumber(path, signed(0), count)
    _descend(path)
    copy_items(path.order, order)
    for _ in range(kicks if count > 5 else 0):
        middle = 2 + below(stream, count - 3)
        first, end = 1 + below(stream, middle - 1), middle + 1 + below(stream, count - 1 - middle)
        a, b, c, d, e, f = order[first - 1], order[first], order[middle - 1], order[middle], order[end - 1], order[end]
        added = matrix[a, d] + matrix[e, b] + matrix[c, f] - matrix[a, b] - matrix[c, d] - matrix[e, f]
        _exchange_runs(path, first, middle, end)
        if added - _descend(path) < LEAST_GAIN_M:
            copy_items(path.order, order)
        else:
            copy_items(order, path.order)
            _renumber(path, signed(0), count)


@kernel_part
def _nearest(matrix: Floats) -> Ints:
    near = np.empty((len(matrix), min(NEIGHBOURS, len(matrix) - 1)), np.int64)
    for point in range(len(matrix)):
        found = 0
        for other in range(len(matrix)):
            index = found
            while other != point and index and matrix[point, near[point, index - 1]] > matrix[point, other]:
                index -= 1
            if other != point and index < near.shape[1]:
                found = min(found + 1, near.shape[1])
                for later in range(found - 1, index, -1):
                    near[point, later] = near[point, later - 1]
                near[point, index] = other
    return near


@inline
def reverse(order: Ints, first: int, end: int) -> None:
    for offset in range((end - first) // 2):
        a, b = first + offset, end - 1 - offset
        order[a], order[b] = order[b], order[a]


@inline
def _renumber(path: Path, first: int, end: int) -> None:
    for index in range(first, end):
        path.place[path.order[index]] = index


@inline
def _look_again(path: Path, point: int) -> None:
    if not path.is_waiting[point]:
        path.is_waiting[point], path.waiting[path.waiting[-1]] = True, point
        path.waiting[-1] += 1


@inline
def _cut_before(path: Path, index: int) -> None:
    _look_again(path, path.order[index - 1])
    _look_again(path, path.order[index])


@inline
def _exchange_runs(path: Path, first: int, middle: int, end: int) -> None:
    """Put `order[middle:end]` before `order[first:middle]`."""
    for index in (first, middle, end):
        _cut_before(path, index)
    reverse(path.order, first, middle)
    reverse(path.order, middle, end)
    reverse(path.order, first, end)
    _renumber(path, first, end)


@hot_part
def _descend(path: Path) -> float:
    """Make moves until no waiting point has one, and return their gain."""
    total = 0.0
    while path.waiting[-1]:
        path.waiting[-1] -= 1
        point = path.waiting[path.waiting[-1]]
        path.is_waiting[point] = False
        for side in (1, -1):
            total += _replace_leg(path, point, side)
    return total


@inline
def _replace_leg(path: Path, point: int, side: int) -> float:
    """Give the point a shorter leg in place of the one on that side, if some move gains by that. Return the gain."""
    matrix, order, here, count = path.matrix, path.order, path.place[point], len(path.order)
    if not 0 <= here + side < count:
        return 0.0
    left = order[here + side]
    for rank in range(path.near.shape[1]):
        near = path.near[point, rank]
        saved, there = matrix[point, left] - matrix[point, near], path.place[near]
        if saved <= 0:
            break
        if 0 <= there + side < count:
            gain = saved + matrix[near, order[there + side]] - matrix[left, order[there + side]]
            if gain > LEAST_GAIN_M:
                first, end = min(here, there) + (side > 0), max(here, there) + (side > 0)
                _cut_before(path, first)
                _cut_before(path, end)
                reverse(order, first, end)
                _renumber(path, first, end)
                return gain
        gain = _move_run(path, here, side, there, saved)
        if gain > 0:
            return gain
    return 0.0


@inline
def _move_run(path: Path, here: int, side: int, there: int, saved: float) -> float:
    """Move a run that begins `here`, and leads away from `side`, to either side of `there`."""
    matrix, order = path.matrix, path.order
    for size in range(1, LONGEST_MOVED_RUN + 1):
        last, beyond = here - side * (size - 1), here - side * size
        if not 0 <= beyond < len(order) or last == there:
            break
        taken_out = saved + matrix[order[last], order[beyond]] - matrix[order[here + side], order[beyond]]
        first, end = min(here, last), max(here, last) + 1
        for beside in (there - 1, there + 1):
            if 0 <= beside < len(order) and not first <= beside < end:
                gain = taken_out + matrix[order[there], order[beside]] - matrix[order[last], order[beside]]
                if gain > LEAST_GAIN_M:
                    if (side < 0) != (there < beside):
                        reverse(order, first, end)
                    gap = max(there, beside)
                    _exchange_runs(path, min(gap, first), first if gap < first else end, max(gap, end))
                    return gain
    return 0.0
