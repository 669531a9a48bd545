"""The floor as arrays, and the distance between two points on it.

A point is one integer: its aisle, from 0, above its row. Rows count the cross aisles and the slots
together from the front, so points sort by aisle and then by depth.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints
from solver.core.jit import inline
from solver.floors.interface import DEPOT
from solver.model.layout import Layout, Location

ROW_BITS = 17
ROW_MASK = (1 << ROW_BITS) - 1


class Grid(NamedTuple):
    x: Floats  # by aisle
    y: Floats  # by row
    block: Ints  # by row; a cross aisle counts with the block behind it
    front_y: Floats  # by row: the cross aisle at or in front of it
    back_y: Floats  # by row: the cross aisle at or behind it
    cross_row: Ints  # by cross aisle
    depot_x: float
    depot_y: float
    depot_cross_aisle: int
    gate: Ints  # by aisle: the aisle of the gate that leads there soonest
    link: Floats  # by aisle: from the depot to where the aisle meets the depot's cross aisle
    sole_gate: int  # the aisle of the only gate in use, or -1 where there are several

    def distance(self, a: int, b: int) -> float:
        """For kernels: the shortest drive between two points, either of which may be the depot."""
        if a == DEPOT or b == DEPOT:
            point = max(a, b)
            if point == DEPOT:
                return 0.0
            gate_y = self.y[self.cross_row[self.depot_cross_aisle]]
            return self.link[aisle_of(point)] + abs(self.y[row_of(point)] - gate_y)
        near, far = min(row_of(a), row_of(b)), max(row_of(a), row_of(b))
        across = abs(self.x[aisle_of(a)] - self.x[aisle_of(b)])
        if across == 0 or self.back_y[near] <= self.y[far]:
            return across + self.y[far] - self.y[near]
        both = self.y[near] + self.y[far]
        return across + min(both - 2 * self.front_y[near], 2 * self.back_y[near] - both)

    def is_symmetric(self) -> bool:
        return True


def build_grid(layout: Layout) -> Grid:
    slots = np.array(layout.blocks, np.int64)
    cross_y = np.array(layout.cross_aisle_ys)
    cross_row = np.concatenate(([0], np.cumsum(slots + 1)))
    block = np.repeat(np.arange(len(cross_row)), np.append(slots + 1, 1))
    slot = np.arange(len(block)) - cross_row[block]
    depth = np.where(slot > 0, layout.cross_aisle_width_m / 2 + (slot - 0.5) * layout.slot_length_m, 0)
    gate, link = _depot_links(layout)
    depot_x, depot_y = layout.depot_position
    return Grid(
        x=np.array(layout.aisle_xs),
        y=cross_y[block] + depth,
        block=block,
        front_y=cross_y[block],
        back_y=cross_y[block + (slot > 0)],
        cross_row=cross_row,
        depot_x=depot_x,
        depot_y=depot_y,
        depot_cross_aisle=int(layout.depot.cross_aisle),
        gate=gate,
        link=link,
        sole_gate=int(gate[0]) if gate.min() == gate.max() else -1,
    )


def _depot_links(layout: Layout) -> tuple[Ints, Floats]:
    depot_x, depot_y = layout.depot_position
    x = np.array(layout.aisle_xs)
    lines = np.hypot(x - depot_x, layout.cross_aisle_ys[layout.depot.cross_aisle] - depot_y)
    gate, link = np.zeros(layout.aisles, np.int64), np.full(layout.aisles, np.inf)
    for candidate in sorted({aisle - 1 for aisle in layout.depot.aisles}, key=lambda aisle: lines[aisle]):
        through = lines[candidate] + np.abs(x - x[candidate])
        shorter = through < link - 1e-9
        gate[shorter], link[shorter] = candidate, through[shorter]
    return gate, link


def slot_points(grid: Grid, locations: Sequence[Location]) -> Ints:
    block, aisle, slot = np.array([(at.block, at.aisle, at.slot) for at in locations], np.int64).reshape(-1, 3).T
    return (aisle - 1) << ROW_BITS | grid.cross_row[block - 1] + slot


@inline
def aisle_of(point: int) -> int:
    return point >> ROW_BITS


@inline
def row_of(point: int) -> int:
    return point & ROW_MASK


@inline
def crossing(grid: Grid, aisle: int, cross_aisle: int) -> int:
    return aisle << ROW_BITS | grid.cross_row[cross_aisle]
