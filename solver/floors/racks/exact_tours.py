"""The shortest tour through a set of stops: the sweep of `frontiers`, traced back and then walked.

Only aisles with a stop or the sole gate are swept: no shortest drive between two stops needs another.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Indices, Ints, Ragged
from solver.core.jit import hot_part, inline, kernel, kernel_part, signed
from solver.floors.racks.frontiers import (
    BACK,
    BOTH_ENDS,
    CROSS_ONCE,
    CROSS_TWICE,
    FINISHED,
    FRONT,
    NOT_BEGUN,
    SKIP,
    WAYS,
    Automaton,
    edges_on,
)
from solver.floors.racks.geometry import Grid, aisle_of, row_of


class SweptStops(NamedTuple):
    """The stops by piece: one swept aisle (a column) within one block, numbered column by column."""

    aisles: Ints  # by column
    blocks: int
    start: Ints  # by piece: its first stop
    stops: Ints


class Multigraph(NamedTuple):
    """A tour as a multigraph. Crossings are numbered column by column."""

    up: Ints  # by crossing: edges to the crossing behind it
    right: Ints  # by crossing: edges to the next column
    split: Ints  # by piece that is not crossed: stops before this one are picked from the front
    entry: int  # the crossing where the tour comes in from the depot


@kernel
def shortest_tours(grid: Grid, automaton: Automaton, stops: Ragged, uses: Ints) -> Ragged:
    """Put each row's stops, which must be sorted, in the order of a shortest tour. Count the transitions' `uses`."""
    tours = np.empty_like(stops.items)
    for row in range(len(stops.start) - 1):
        first, end = stops.start[row], stops.start[row + 1]
        pieces = _cut_into_pieces(grid, stops.items[first:end])
        edges = _trace_back(grid, automaton, pieces, _sweep(grid, automaton, pieces), uses)
        _collect_stops(pieces, edges, _euler_walk(edges, pieces.blocks + 1), tours[first:end])
    return Ragged(stops.start, tours)


@kernel_part
def _cut_into_pieces(grid: Grid, stops: Ints) -> SweptStops:
    blocks = len(grid.cross_row) - 1
    aisles, start = np.empty(len(stops) + 1, np.int64), np.zeros((len(stops) + 1) * blocks + 1, np.int64)
    columns, gate = 0, grid.sole_gate
    for stop in stops:
        aisle = aisle_of(stop)
        if 0 <= gate <= aisle:
            aisles[columns], columns, gate = gate, columns + 1, -1
        if columns == 0 or aisles[columns - 1] != aisle:
            aisles[columns], columns = aisle, columns + 1
        start[(columns - 1) * blocks + grid.block[row_of(stop)] + 1] += 1
    if gate >= 0:
        aisles[columns], columns = gate, columns + 1
    for piece in range(columns * blocks):
        start[piece + 1] += start[piece]
    return SweptStops(aisles[:columns], blocks, start, stops)


@inline
def _widest_gap(grid: Grid, pieces: SweptStops, piece: int) -> tuple[float, int]:
    """Return the longest stretch of the piece with no stop, and the first stop behind it."""
    block, end = piece % pieces.blocks, pieces.start[piece + 1]
    previous, widest, split = grid.y[grid.cross_row[block]], -1.0, end
    for index in range(pieces.start[piece], end + 1):
        y = grid.y[row_of(pieces.stops[index]) if index < end else grid.cross_row[block + 1]]
        if y - previous > widest:
            widest, split = y - previous, index
        previous = y
    return widest, split


@inline
def way_that_misses_gate(grid: Grid, aisle: int, block: int) -> int:
    """Return the way, besides SKIP, that would leave the sole gate untouched, or -1 if this is not its piece."""
    if aisle != grid.sole_gate or block != min(grid.depot_cross_aisle, len(grid.cross_row) - 2):
        return -1
    return BACK if block == grid.depot_cross_aisle else FRONT


@inline
def _price_ways(grid: Grid, pieces: SweptStops, column: int, block: int, price: Floats) -> None:
    piece = column * pieces.blocks + block
    first, end = pieces.start[piece], pieces.start[piece + 1]
    front, back = grid.y[grid.cross_row[block]], grid.y[grid.cross_row[block + 1]]
    price[CROSS_ONCE], price[CROSS_TWICE] = back - front, 2 * (back - front)
    price[SKIP] = price[FRONT] = price[BACK] = price[BOTH_ENDS] = 0.0
    if first < end:
        price[SKIP] = np.inf
        price[FRONT] = 2 * (grid.y[row_of(pieces.stops[end - 1])] - front)
        price[BACK] = 2 * (back - grid.y[row_of(pieces.stops[first])])
        price[BOTH_ENDS] = 2 * (back - front - _widest_gap(grid, pieces, piece)[0])
    missing = way_that_misses_gate(grid, pieces.aisles[column], block)
    if missing >= 0:
        price[SKIP] = price[missing] = np.inf


@inline
def _relax(automaton: Automaton, step: int, price: Floats, before: Floats, after: Floats, came_by: Indices) -> None:
    for target in range(automaton.step_start[step], automaton.step_start[step + 1]):
        best, best_move = np.inf, 0
        for move in range(automaton.target_start[target], automaton.target_start[target + 1]):
            length = before[automaton.source[move]] + price[automaton.choice[move]]
            if length < best:
                best, best_move = length, move
        after[target - automaton.step_start[step]], came_by[target] = best, best_move


@kernel_part
def _sweep(grid: Grid, automaton: Automaton, pieces: SweptStops) -> Indices:
    """Return, by column and target, the transition by which the shortest partial tour gets there."""
    columns, steps = len(pieces.aisles), len(automaton.step_start) - 1
    came_by = np.empty((columns, automaton.step_start[steps]), np.uint32)
    before, after = np.full(automaton.width, np.inf), np.empty(automaton.width)
    before[NOT_BEGUN] = 0.0
    price = np.empty(max(WAYS, 2 * pieces.blocks + 3))
    for column in range(columns):
        aisle = pieces.aisles[column]
        gap = grid.x[pieces.aisles[min(column + 1, columns - 1)]] - grid.x[aisle]
        for step in range(steps):
            if step < pieces.blocks:
                _price_ways(grid, pieces, column, step, price)
            else:
                edge_m = gap if step == steps - 1 else grid.link_m[step - pieces.blocks, aisle]
                for count in range(len(price)):
                    price[count] = count * edge_m
            _relax(automaton, step, price, before, after, came_by[column])
            before, after = after, before
    return came_by


@kernel_part
def _trace_back(grid: Grid, automaton: Automaton, pieces: SweptStops, came_by: Indices, uses: Ints) -> Multigraph:
    columns, steps, height = len(pieces.aisles), len(automaton.step_start) - 1, pieces.blocks + 1
    up, right = np.zeros(columns * height, np.int64), np.zeros(columns * height, np.int64)
    split = np.zeros(columns * pieces.blocks, np.int64)
    frontier, entry_column = FINISHED, 0
    for column in range(columns - 1, -1, -1):
        if pieces.aisles[column] == grid.sole_gate:
            entry_column = column
        for step in range(steps - 1, -1, -1):
            move = came_by[column, automaton.step_start[step] + frontier]
            uses[move] += 1
            frontier, choice = automaton.source[move], automaton.choice[move]
            if step == steps - 1:
                for cross_aisle in range(height):
                    right[column * height + cross_aisle] = edges_on(automaton.edges[move], cross_aisle)
            elif step >= pieces.blocks:
                entry_column = column if choice and step == pieces.blocks else entry_column
            elif choice in (CROSS_ONCE, CROSS_TWICE):
                up[column * height + step] = 1 if choice == CROSS_ONCE else 2
                split[column * pieces.blocks + step] = -1
            else:
                piece = column * pieces.blocks + step
                one_end = pieces.start[piece + 1] if choice == FRONT else pieces.start[piece]
                split[piece] = _widest_gap(grid, pieces, piece)[1] if choice == BOTH_ENDS else one_end
    return Multigraph(up, right, split, entry_column * height + grid.depot_cross_aisle)


@kernel_part
def _euler_walk(edges: Multigraph, height: int) -> Ints:
    """Use up every edge (Hierholzer's method), and return the crossings in driving order."""
    size = 4 * len(edges.up) + 1
    stack, walk = np.empty(size, np.int64), np.empty(size, np.int64)
    stack[0], depth, first = edges.entry, 1, size
    while depth:
        here = stack[depth - 1]
        if edges.up[here]:
            edges.up[here] -= 1
            stack[depth] = here + 1
        elif here % height and edges.up[here - 1]:
            edges.up[here - 1] -= 1
            stack[depth] = here - 1
        elif edges.right[here]:
            edges.right[here] -= 1
            stack[depth] = here + height
        elif here >= height and edges.right[here - height]:
            edges.right[here - height] -= 1
            stack[depth] = here - height
        else:
            first -= 1
            walk[first] = here
            depth -= 2
        depth += 1
    return walk[first:]


@hot_part
def _take(stops: Ints, first: int, end: int, upwards: bool, tour: Ints, count: int) -> int:
    """Append those of `stops[first:end]` that are still there to the tour, and return its new number of stops."""
    for offset in range(end - first):
        index = first + offset if upwards else end - 1 - offset
        if stops[index] >= 0:
            tour[count], stops[index] = stops[index], -1
            count += 1
    return count


@kernel_part
def _collect_stops(pieces: SweptStops, edges: Multigraph, walk: Ints, tour: Ints) -> None:
    stops, start, count = pieces.stops.copy(), pieces.start, signed(0)
    for index, here in enumerate(walk):
        column, cross_aisle = divmod(here, pieces.blocks + 1)
        behind, in_front = here - column, here - column - 1
        heading = walk[index + 1] - here if index + 1 < len(walk) else 0
        if cross_aisle < pieces.blocks and edges.split[behind] >= 0:
            count = _take(stops, start[behind], edges.split[behind], True, tour, count)
        if cross_aisle > 0 and edges.split[in_front] >= 0:
            count = _take(stops, edges.split[in_front], start[in_front + 1], False, tour, count)
        if abs(heading) == 1:
            piece = behind if heading == 1 else in_front
            count = _take(stops, start[piece], start[piece + 1], heading == 1, tour, count)
