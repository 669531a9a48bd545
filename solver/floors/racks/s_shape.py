"""S-shape routes for several blocks (Roodbergen and de Koster, 2001).

Drive up the leftmost aisle with picks to the farthest block with picks, then serve block after block
towards the depot, crossing every aisle that has a pick. A depot on an inner cross aisle has blocks on
both sides: those behind it are served first, then those in front, as a mirror image.

An S-shape does not take the shortest way between picks, so its tour also lists the crossings that it uses.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Ints, Ragged, from_sizes, row_of_items
from solver.core.jit import inline, kernel, kernel_part
from solver.floors.racks.geometry import ROW_MASK, Grid, aisle_of, crossing, row_of


class Tour(NamedTuple):
    points: Ints
    size: Ints  # one number, which the kernels share


@kernel
def s_shape_tours(grid: Grid, stops: Ragged) -> Ragged:
    """Return the S-shape through each row's stops, which must be sorted."""
    rows = len(stops.start) - 1
    start = np.zeros(rows + 1, np.int64)
    tour = Tour(np.empty(3 * len(stops.items) + 2 * rows, np.int64), np.zeros(1, np.int64))
    for row in range(rows):
        for outwards in (1, -1):
            _serve_side(grid, stops.items[stops.start[row] : stops.start[row + 1]], outwards, tour)
        start[row + 1] = tour.size[0]
    return Ragged(start, tour.points[: tour.size[0]].copy())


def stops_only(grid: Grid, tours: Ragged) -> Ragged:
    """Return the tours without their crossings, so that each leg takes the shortest way."""
    rows = tours.items & ROW_MASK
    is_stop = grid.cross_row[grid.block[rows]] != rows
    return from_sizes(np.bincount(row_of_items(tours)[is_stop]), tours.items[is_stop])


@kernel_part
def s_shape_order(grid: Grid, stops: Ints) -> Ints:
    """Return the sorted stops in the order in which the S-shape picks them."""
    start = np.zeros(2, np.int64)
    start[1] = len(stops)
    order, count = np.empty_like(stops), 0
    for point in s_shape_tours(grid, Ragged(start, stops)).items:
        if grid.cross_row[grid.block[row_of(point)]] != row_of(point):
            order[count], count = point, count + 1
    return order


@inline
def _append(tour: Tour, point: int) -> None:
    tour.points[tour.size[0]] = point
    tour.size[0] += 1


@inline
def _steps_out(grid: Grid, stop: int, outwards: int) -> int:
    """Count the blocks between the depot's cross aisle and the stop's block: negative on the other side."""
    block = grid.block[row_of(stop)]
    return block - grid.depot_cross_aisle if outwards == 1 else grid.depot_cross_aisle - 1 - block


@kernel_part
def _serve_side(grid: Grid, stops: Ints, outwards: int, tour: Tour) -> None:
    left_aisle, farthest = -1, -1
    for stop in stops:
        if _steps_out(grid, stop, outwards) >= 0:
            left_aisle = aisle_of(stop) if left_aisle < 0 else left_aisle
            farthest = max(farthest, _steps_out(grid, stop, outwards))
    if farthest < 0:
        return
    _append(tour, crossing(grid, left_aisle, grid.depot_cross_aisle))
    for stop in stops[::outwards]:
        if aisle_of(stop) == left_aisle and 0 <= _steps_out(grid, stop, outwards) < farthest:
            _append(tour, stop)
    in_block = np.empty_like(stops)
    for steps in range(farthest, -1, -1):
        count = 0
        for stop in stops:
            if _steps_out(grid, stop, outwards) == steps and (steps == farthest or aisle_of(stop) != left_aisle):
                in_block[count], count = stop, count + 1
        if count:
            inner = grid.depot_cross_aisle + steps * outwards
            _serve_block(grid, in_block[:count], inner, inner + outwards, steps == farthest, tour)


@kernel_part
def _serve_block(grid: Grid, stops: Ints, inner: int, outer: int, farthest: bool, tour: Tour) -> None:
    """Snake through the block from its nearer end, and leave by the cross aisle `inner`, on the depot's side."""
    here = aisle_of(tour.points[tour.size[0] - 1])
    rightwards = farthest or abs(here - aisle_of(stops[0])) <= abs(here - aisle_of(stops[-1]))
    ordered = stops[:: 1 if rightwards else -1]
    side, first = inner if farthest else outer, 0
    while first < len(ordered):
        aisle, end = aisle_of(ordered[first]), first + 1
        while end < len(ordered) and aisle_of(ordered[end]) == aisle:
            end += 1
        _append(tour, crossing(grid, aisle, side))
        upwards = side == min(inner, outer)
        for stop in ordered[first:end][:: 1 if upwards == rightwards else -1]:
            _append(tour, stop)
        side = inner if end == len(ordered) else inner + outer - side
        _append(tour, crossing(grid, aisle, side))
        first = end
