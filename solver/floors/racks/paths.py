"""The line that an AGV drives for a tour, corner by corner."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged
from solver.core.jit import hot_part, kernel
from solver.floors.interface import Paths
from solver.floors.racks.geometry import ROW_BITS, ROW_MASK, Grid, aisle_of, row_of
from solver.floors.racks.stations import DropOff, Station

SAME_CORNER_M = 1e-9


class Pen(NamedTuple):
    x: Floats
    y: Floats
    state: Ints


# The entries of `Pen.state`. Corners before FIXED are stops or stations, which a straight line must not swallow.
COUNT, FIXED = 0, 1
# Of the corners that follow a tour's last stop, the one at its drop-off.
UNLOADING = 2


def draw_paths(grid: Grid, depot: Station, drop_offs: Sequence[DropOff], tours: Ragged) -> Paths:
    homes = _ways_home(grid, depot, drop_offs, tours.items[tours.start[1:] - 1])
    start, x, y, corner_of, unload_at = _draw(grid, depot, tours, homes)
    metres = np.hypot(np.diff(x, prepend=0), np.diff(y, prepend=0))
    metres[start[:-1]] = 0
    return Paths(start, x, y, metres, metres, corner_of, unload_at)


def _ways_home(grid: Grid, depot: Station, drop_offs: Sequence[DropOff], last: Ints) -> Floats:
    """Return the ways from the last points to their best drop-offs and on to the depot, by corner and axis."""
    aisle, y, cross_y = last >> ROW_BITS, grid.y[last & ROW_MASK], grid.y[grid.cross_row]
    homes, least_m, depot_y = np.empty((len(last), 7, 2)), np.full(len(last), np.inf), cross_y[depot.cross_aisle]
    for station, back_m, back_gate in drop_offs:
        gate_y, back_x = cross_y[station.cross_aisle], grid.x[back_gate]
        home_m = station.link_m[aisle] + back_m + np.abs(y - gate_y)
        best, least_m = home_m < least_m, np.minimum(home_m, least_m)
        homes[best, :UNLOADING, 0] = grid.x[np.column_stack((aisle, station.gate[aisle]))[best]]
        homes[best, :UNLOADING, 1] = gate_y
        homes[best, UNLOADING:] = station.x, station.y
        if back_m:
            back = (back_x, gate_y), (back_x, depot_y), (grid.x[depot.gate[back_gate]], depot_y), (depot.x, depot.y)
            homes[best, UNLOADING + 1 :] = back
    return homes


@kernel
def _draw(grid: Grid, depot: Station, tours: Ragged, homes: Floats) -> tuple[Ints, Floats, Floats, Ints, Ints]:
    rows = len(tours.start) - 1
    size = 3 * len(tours.items) + (3 + homes.shape[1]) * rows
    pen = Pen(np.empty(size), np.empty(size), np.zeros(2, np.int64))
    start, corner_of = np.zeros(rows + 1, np.int64), np.zeros(len(tours.items), np.int64)
    unload_at = np.zeros(rows, np.int64)
    for tour in range(rows):
        first, end = tours.start[tour], tours.start[tour + 1]
        pen.x[start[tour]], pen.y[start[tour]] = depot.x, depot.y
        pen.state[COUNT] = pen.state[FIXED] = start[tour] + 1
        aisle, row = depot.gate[aisle_of(tours.items[first])], grid.cross_row[depot.cross_aisle]
        _line_to(pen, grid.x[aisle], grid.y[row])
        pen.state[FIXED] = pen.state[COUNT]
        for item in range(first, end):
            point = tours.items[item]
            _drive(grid, pen, aisle, row, aisle_of(point), row_of(point))
            aisle, row = aisle_of(point), row_of(point)
            corner_of[item] = pen.state[COUNT] - 1
            if row != grid.cross_row[grid.block[row]]:
                pen.state[FIXED] = pen.state[COUNT]
        for corner in range(homes.shape[1]):
            _line_to(pen, homes[tour, corner, 0], homes[tour, corner, 1])
            if corner:  # The first may lie on a straight line along the cross aisle.
                pen.state[FIXED] = pen.state[COUNT]
            if corner == UNLOADING:
                unload_at[tour] = pen.state[COUNT] - 1
        start[tour + 1] = pen.state[COUNT]
    return start, pen.x[: start[rows]], pen.y[: start[rows]], corner_of, unload_at


@hot_part
def _drive(grid: Grid, pen: Pen, aisle: int, row: int, to_aisle: int, to_row: int) -> None:
    if aisle != to_aisle:
        y, to_y, front, back = grid.y[row], grid.y[to_row], grid.front_y[row], grid.back_y[row]
        turn = front if y - front + abs(to_y - front) <= back - y + abs(to_y - back) else back
        _line_to(pen, grid.x[aisle], turn)
        _line_to(pen, grid.x[to_aisle], turn)
    _line_to(pen, grid.x[to_aisle], grid.y[to_row])


@hot_part
def _line_to(pen: Pen, x: float, y: float) -> None:
    last = pen.state[COUNT] - 1
    dx, dy = x - pen.x[last], y - pen.y[last]
    if abs(dx) < SAME_CORNER_M and abs(dy) < SAME_CORNER_M:
        return
    straight_on = (
        last >= pen.state[FIXED] and dx * (pen.x[last] - pen.x[last - 1]) + dy * (pen.y[last] - pen.y[last - 1]) > 0
    )
    corner = last if straight_on else last + 1
    pen.x[corner], pen.y[corner], pen.state[COUNT] = x, y, corner + 1
