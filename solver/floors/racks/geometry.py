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
from solver.floors.racks.stations import DropOff, Station
from solver.model.layout import Layout, Location

ROW_BITS = 17
ROW_MASK = (1 << ROW_BITS) - 1


class Grid(NamedTuple):
    """The racks, and the links by which a tour enters and leaves them.

    Link 0 is the depot's. With no other link it leads both ways. Otherwise the others are the ways home, one for each
    cross aisle that has a drop-off.
    """

    x: Floats  # by aisle
    y: Floats  # by row
    block: Ints  # by row; a cross aisle counts with the block behind it
    front_y: Floats  # by row: the cross aisle at or in front of it
    back_y: Floats  # by row: the cross aisle at or behind it
    cross_row: Ints  # by cross aisle
    depot_cross_aisle: int
    link_y: Floats  # by link: of its cross aisle
    link_m: Floats  # by link and aisle: the whole way to or from where the aisle meets that cross aisle
    sole_gate: int  # the aisle of the one gate at which every tour begins and ends, or -1

    def distance(self, a: int, b: int) -> float:
        """For kernels: the shortest drive between two points. From the DEPOT is the start, and to it the way home."""
        if a == DEPOT or b == DEPOT:
            point = max(a, b)
            if point == DEPOT:
                return 0.0
            aisle, y, least_m = aisle_of(point), self.y[row_of(point)], np.inf
            first, end = (0, 1) if a == DEPOT or len(self.link_y) == 1 else (1, len(self.link_y))
            for link in range(first, end):
                least_m = min(least_m, self.link_m[link, aisle] + abs(y - self.link_y[link]))
            return least_m
        near, far = min(row_of(a), row_of(b)), max(row_of(a), row_of(b))
        across = abs(self.x[aisle_of(a)] - self.x[aisle_of(b)])
        if across == 0 or self.back_y[near] <= self.y[far]:
            return across + self.y[far] - self.y[near]
        both = self.y[near] + self.y[far]
        return across + min(both - 2 * self.front_y[near], 2 * self.back_y[near] - both)

    def is_symmetric(self) -> bool:
        return len(self.link_y) == 1


def build_grid(layout: Layout, depot: Station, drop_offs: Sequence[DropOff] = ()) -> Grid:
    """Build the grid. With no `drop_offs`, tours are round trips."""
    slots = np.array(layout.blocks, np.int64)
    cross_y = np.array(layout.cross_aisle_ys)
    cross_row = np.concatenate(([0], np.cumsum(slots + 1)))
    block = np.repeat(np.arange(len(cross_row)), np.append(slots + 1, 1))
    slot = np.arange(len(block)) - cross_row[block]
    depth = np.where(slot > 0, layout.cross_aisle_width_m / 2 + (slot - 0.5) * layout.slot_length_m, 0)
    home_m = dict[int, Floats]()
    for station, back_m, _ in drop_offs:
        home_m[station.cross_aisle] = np.minimum(home_m.get(station.cross_aisle, np.inf), station.link_m + back_m)
    return Grid(
        x=np.array(layout.aisle_xs),
        y=cross_y[block] + depth,
        block=block,
        front_y=cross_y[block],
        back_y=cross_y[block + (slot > 0)],
        cross_row=cross_row,
        depot_cross_aisle=depot.cross_aisle,
        link_y=cross_y[[depot.cross_aisle, *home_m]],
        link_m=np.array([depot.link_m, *home_m.values()]),
        sole_gate=int(depot.gate[0]) if np.ptp(depot.gate) == 0 and not drop_offs else -1,
    )


def linked_cross_aisles(grid: Grid) -> tuple[int, ...]:
    """Return the cross aisle of each link that a sweep must choose a place for. A sole gate leaves no choice."""
    return () if grid.sole_gate >= 0 else tuple(np.searchsorted(grid.y[grid.cross_row], grid.link_y).tolist())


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
