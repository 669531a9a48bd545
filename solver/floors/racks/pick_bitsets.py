"""Candidate batches as bit sets, one batch a vector lane, ready to be measured together.

A word covers 32 slots of one aisle in one block. Only the words in which the window has a pick exist.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Indices, Ints, Ragged, Vectors, row_of_items
from solver.core.jit import inline, unsigned
from solver.core.simd import LANES
from solver.floors.racks.geometry import ROW_MASK, Grid

WORD_BITS = 32


class PickBitsets(NamedTuple):
    word_point: Ints  # by word, ascending: the point of its lowest bit
    order_start: Indices  # by order: its first entry
    entry_word: Indices
    entry_bits: Vectors


def build_pick_bitsets(grid: Grid, stops: Ragged) -> PickBitsets:
    rows = stops.items & ROW_MASK
    bit = (rows - grid.cross_row[grid.block[rows]] - 1) % WORD_BITS
    word_point, word = np.unique(stops.items - bit, return_inverse=True)
    order = row_of_items(stops)
    entries = np.flatnonzero(np.diff(order * len(word_point) + word, prepend=-1))
    return PickBitsets(
        word_point=word_point,
        order_start=np.searchsorted(entries, stops.start).astype(np.uint32),
        entry_word=word[entries].astype(np.uint32),
        entry_bits=np.add.reduceat(1 << bit, entries).astype(np.uint32).view(np.int32),
    )


@inline
def mark_order(bitsets: PickBitsets, words: Vectors, lane: int, order: int) -> None:
    index = unsigned(order)
    for entry in range(bitsets.order_start[index], bitsets.order_start[index + 1]):
        words[bitsets.entry_word[entry] * LANES + unsigned(lane)] |= bitsets.entry_bits[entry]
