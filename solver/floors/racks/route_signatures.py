"""Signatures of routes: bit sets in which a bit stands for a stretch of driving that the picks force.

The signature of a batch is the OR of its orders' signatures, and its bit count estimates the route's length
far more cheaply than a router. Orders whose signatures overlap are good partners.

All stretches lie end to end on one line, which is cut into `SIGNATURE_BITS` equal parts. Each aisle within a
block has a stretch as long as itself: a pick covers twice its distance to the nearer end, from that end,
so that picks add up to a crossing at most. Two more stretches hold the way out from the depot and back,
across the aisles and across the blocks. What lies between the depot and the drop-offs is free: any trip drives it.
"""

import numpy as np

from solver.core.arrays import Ints, Ragged, Vectors, row_count, row_of_items
from solver.core.jit import hot
from solver.floors.interface import SIGNATURE_BITS, SIGNATURE_WORDS
from solver.floors.racks.geometry import ROW_BITS, ROW_MASK, Grid


def order_signatures(grid: Grid, stops: Ragged) -> Vectors:
    """Return the signatures by order and word."""
    aisle, row = stops.items >> ROW_BITS, stops.items & ROW_MASK
    used, column = np.unique(aisle, return_inverse=True)
    y, front, back, depth = grid.y[row], grid.front_y[row], grid.back_y[row], grid.y[-1]
    from_front = y - front <= back - y
    in_aisle = (
        column * depth + np.where(from_front, front, back),
        column * depth + 2 * y - np.where(from_front, front, back),
    )

    homes = np.clip(grid.link_m.argmin(axis=1), used[0], used[-1])
    offset = len(used) * depth - 2 * grid.x[used[0]]
    across = (offset + 2 * grid.x[np.clip(aisle, homes.min(), homes.max())], offset + 2 * grid.x[aisle])

    # The aisles' own stretches hold about half of the way across the blocks, so it counts once here.
    offset += 2 * grid.x[used[-1]]
    turn_y = np.where(y > grid.link_y.min(), front, back)
    outwards = (offset + np.clip(turn_y, grid.link_y.min(), grid.link_y.max()), offset + turn_y)

    line_length = max(ends.max() for pair in (in_aisle, across, outwards) for ends in pair)
    signatures = np.zeros((row_count(stops), SIGNATURE_WORDS), np.int32)
    for pair in (in_aisle, across, outwards):
        low, high = np.sort(pair, axis=0) * (SIGNATURE_BITS / line_length)
        first = np.minimum(np.rint(low), SIGNATURE_BITS - 1).astype(np.int64)
        end = np.maximum(np.rint(high).astype(np.int64), first + (pair is in_aisle))
        _set_bits(signatures, row_of_items(stops), first, end)
    return signatures


def nearness_order(grid: Grid, stops: Ragged) -> Ints:
    """List the orders so that neighbours in the list tend to be neighbours on the floor."""
    aisle, first, last = stops.items >> ROW_BITS, stops.start[:-1], stops.start[1:] - 1
    farthest_row = np.maximum.reduceat(stops.items & ROW_MASK, first)
    return np.lexsort((farthest_row, aisle[first], grid.block[farthest_row], aisle[last]))


@hot
def _set_bits(signatures: Vectors, orders: Ints, first: Ints, end: Ints) -> None:
    for index in range(len(orders)):
        for word in range(first[index] // 32, (end[index] + 31) // 32):
            low, high = max(0, first[index] - 32 * word), min(32, end[index] - 32 * word)
            signatures[orders[index], word] |= (1 << high) - (1 << low)
