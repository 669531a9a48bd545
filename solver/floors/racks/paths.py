"""The line that an AGV drives for a tour, corner by corner."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged
from solver.core.jit import hot_part, kernel
from solver.floors.interface import Paths
from solver.floors.racks.geometry import Grid, aisle_of, row_of

SAME_M = 1e-9


class Pen(NamedTuple):
    x: Floats
    y: Floats
    state: Ints


# The entries of `Pen.state`. Corners before FIXED are stops or depots, which a straight line must not swallow.
COUNT, FIXED = 0, 1


def draw_paths(grid: Grid, tours: Ragged) -> Paths:
    start, x, y, corner_of = _draw(grid, tours)
    metres = np.hypot(np.diff(x, prepend=0), np.diff(y, prepend=0))
    metres[start[:-1]] = 0
    return Paths(start, x, y, metres, metres, corner_of, unload_at=start[1:] - 1)


@kernel
def _draw(grid: Grid, tours: Ragged) -> tuple[Ints, Floats, Floats, Ints]:
    rows = len(tours.start) - 1
    size = 3 * len(tours.items) + 6 * rows
    pen = Pen(np.empty(size), np.empty(size), np.zeros(2, np.int64))
    start, corner_of = np.zeros(rows + 1, np.int64), np.zeros(len(tours.items), np.int64)
    gate_row = grid.cross_row[grid.depot_cross_aisle]
    for tour in range(rows):
        first, end = tours.start[tour], tours.start[tour + 1]
        pen.x[start[tour]], pen.y[start[tour]] = grid.depot_x, grid.depot_y
        pen.state[COUNT] = pen.state[FIXED] = start[tour] + 1
        aisle, row = grid.gate[aisle_of(tours.items[first])], gate_row
        _line_to(pen, grid.x[aisle], grid.y[row])
        pen.state[FIXED] = pen.state[COUNT]
        for item in range(first, end):
            point = tours.items[item]
            _drive(grid, pen, aisle, row, aisle_of(point), row_of(point))
            aisle, row = aisle_of(point), row_of(point)
            corner_of[item] = pen.state[COUNT] - 1
            if row != grid.cross_row[grid.block[row]]:
                pen.state[FIXED] = pen.state[COUNT]
        _line_to(pen, grid.x[aisle], grid.y[gate_row])
        _line_to(pen, grid.x[grid.gate[aisle]], grid.y[gate_row])
        pen.state[FIXED] = pen.state[COUNT]
        _line_to(pen, grid.depot_x, grid.depot_y)
        start[tour + 1] = pen.state[COUNT]
    return start, pen.x[: start[rows]], pen.y[: start[rows]], corner_of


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
    if abs(dx) < SAME_M and abs(dy) < SAME_M:
        return
    straight_on = (
        last >= pen.state[FIXED] and dx * (pen.x[last] - pen.x[last - 1]) + dy * (pen.y[last] - pen.y[last - 1]) > 0
    )
    corner = last if straight_on else last + 1
    pen.x[corner], pen.y[corner], pen.state[COUNT] = x, y, corner + 1
