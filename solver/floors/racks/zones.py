"""Narrow aisles. Each aisle within a block is a zone, and they are numbered aisle by aisle."""

import numpy as np

from solver.core.arrays import NONE, Floats, Ints
from solver.floors.interface import Paths, Zoning
from solver.floors.racks.geometry import Grid

ON_LINE_M = 1e-7


def zone_name(blocks: int, zone: int) -> str:
    return f"{zone // blocks + 1}-{zone % blocks + 1}"


def with_zone_corners(grid: Grid, paths: Paths) -> Paths:
    """Give the paths a corner at each cross aisle that they drive straight over: an AGV may have to wait there."""
    cross_y, aisle = grid.y[grid.cross_row], _index_of(grid.x, paths.x)
    before_y = np.roll(paths.y, 1)
    low, high = np.minimum(before_y, paths.y), np.maximum(before_y, paths.y)
    in_aisle = (aisle != NONE) & (aisle == np.roll(aisle, 1)) & (low > -ON_LINE_M) & (high < cross_y[-1] + ON_LINE_M)
    in_aisle[paths.start[:-1]] = False
    front, back = np.searchsorted(cross_y, low + ON_LINE_M) - 1, np.searchsorted(cross_y, high - ON_LINE_M) - 1
    pieces = np.where(in_aisle, np.maximum(1, back - front + 1), 1)

    old, new_corner = np.repeat(np.arange(len(pieces)), pieces), np.cumsum(pieces) - 1
    to_go, is_up = new_corner[old] - np.arange(len(old)), (paths.y > before_y)[old]
    block = np.where(is_up, back[old] - to_go, front[old] + to_go)
    x, y = paths.x[old], np.where(to_go > 0, cross_y[np.clip(block + is_up, 0, len(cross_y) - 1)], paths.y[old])
    start = np.append(new_corner[paths.start[:-1]], len(old))
    metres = np.hypot(np.diff(x, prepend=0), np.diff(y, prepend=0))
    metres[start[:-1]] = 0
    zone = np.where(in_aisle[old], aisle[old] * (len(cross_y) - 1) + block, NONE)
    zoning = Zoning(zone, is_wide=(zone == NONE) | (_index_of(cross_y, y) != NONE))
    return Paths(start, x, y, metres, metres, new_corner[paths.corner_of], new_corner[paths.unload_at], zoning)


def _index_of(rising: Floats, values: Floats) -> Ints:
    index = np.minimum(np.searchsorted(rising, values - ON_LINE_M), len(rising) - 1)
    return np.where(np.abs(rising[index] - values) < ON_LINE_M, index, NONE)
