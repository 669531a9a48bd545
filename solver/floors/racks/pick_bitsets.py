"""Candidate batches as bit sets, one batch a vector lane, ready to be measured together.

A word covers 32 slots of one aisle in one block. Only the words in which the window has a pick exist.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Indices, Ints, Ragged, Vectors, row_count, row_of_items
from solver.core.jit import inline, unsigned
from solver.core.simd import LANES, lane_array, load, splat, store
from solver.floors.racks.geometry import ROW_MASK, Grid

WORD_BITS = 32
# Up to this many, an order lists all words. Joining whole rows is quicker than following a few entries.
MOST_DENSE_WORDS = 4 * LANES


class PickBitsets(NamedTuple):
    word_point: Ints  # by word, ascending: the point of its lowest bit
    order_start: Indices  # by order: its first entry
    entry_word: Indices
    entry_bits: Vectors
    dense: Vectors  # by order: all its words, padded to whole vectors. Empty if they are too many.


def build_pick_bitsets(grid: Grid, stops: Ragged) -> PickBitsets:
    rows = stops.items & ROW_MASK
    bit = (rows - grid.cross_row[grid.block[rows]] - 1) % WORD_BITS
    word_point, word = np.unique(stops.items - bit, return_inverse=True)
    order = row_of_items(stops)
    entries = np.flatnonzero(np.diff(order * len(word_point) + word, prepend=-1))
    entry_bits = np.add.reduceat(1 << bit, entries).astype(np.uint32).view(np.int32)
    vectors = -(-len(word_point) // LANES) * (len(word_point) <= MOST_DENSE_WORDS)
    dense = lane_array(row_count(stops) * vectors)
    if vectors:
        dense[order[entries] * vectors * LANES + word[entries]] = entry_bits
    return PickBitsets(
        word_point=word_point,
        order_start=np.searchsorted(entries, stops.start).astype(np.uint32),
        entry_word=word[entries].astype(np.uint32),
        entry_bits=entry_bits,
        dense=dense,
    )


@inline
def mark_orders(bitsets: PickBitsets, orders: Ints, row: Vectors, words: Vectors, lane: int) -> None:
    """Put the orders' picks into a lane, which must be clear. `row` is room for one row of `dense`."""
    if not len(bitsets.dense):
        for order in orders:
            for entry in range(bitsets.order_start[unsigned(order)], bitsets.order_start[unsigned(order + 1)]):
                words[bitsets.entry_word[entry] * LANES + unsigned(lane)] |= bitsets.entry_bits[entry]
        return
    vectors = (len(bitsets.word_point) + LANES - 1) // LANES
    for vector in range(vectors):
        bits = splat(0)
        for order in orders:
            bits = bits | load(bitsets.dense, order * vectors + vector)
        store(row, vector, bits)
    for word in range(len(bitsets.word_point)):
        words[unsigned(word * LANES + lane)] = row[unsigned(word)]
