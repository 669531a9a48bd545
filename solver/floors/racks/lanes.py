"""Route many batches at once: orders go into vector lanes, and each lane's length comes back."""

from typing import NamedTuple

from solver.core.arrays import Ints, Ragged, Vectors
from solver.core.jit import hot, inline, unsigned
from solver.core.simd import LANES
from solver.floors.racks.exact_lengths import Columns, Scratch, sweep_lanes
from solver.floors.racks.frontiers import Automaton
from solver.floors.racks.geometry import Grid
from solver.floors.racks.heuristic_tours import quick_length
from solver.floors.racks.pick_bitsets import WORD_BITS, PickBitsets, mark_order


class Lanes(NamedTuple):
    """One thread's means to measure routes. `lengths` are in units: `scale` of them make a metre."""

    exact: bool
    scale: float
    grid: Grid
    bitsets: PickBitsets
    columns: Columns
    automaton: Automaton
    scratch: Scratch
    stops: Ints  # room for one lane's stops
    words: Vectors
    lengths: Vectors


@inline
def add_order(lanes: Lanes, lane: int, order: int) -> None:
    mark_order(lanes.bitsets, lanes.words, lane, order)


@inline
def measure(lanes: Lanes, used: int) -> None:
    """Write the lengths of the first `used` lanes, none of which may be empty, and clear them."""
    if lanes.exact:
        sweep_lanes(lanes.columns, lanes.automaton, lanes.scratch, lanes.words, lanes.lengths)
    else:
        for lane in range(used):
            count = _take_stops(lanes.bitsets.word_point, lanes.words, lane, lanes.stops)
            lanes.lengths[lane] = quick_length(lanes.grid, lanes.stops[:count]) * lanes.scale


@hot
def measure_batches(lanes: Lanes, batches: Ragged, lengths: Ints) -> None:
    for first in range(0, len(lengths), LANES):
        used = min(LANES, len(lengths) - first)
        for lane in range(used):
            for item in range(batches.start[first + lane], batches.start[first + lane + 1]):
                add_order(lanes, lane, batches.items[item])
        measure(lanes, used)
        for lane in range(used):
            lengths[first + lane] = lanes.lengths[lane]


@hot
def _take_stops(word_point: Ints, words: Vectors, lane: int, stops: Ints) -> int:
    count = 0
    for word in range(len(word_point)):
        bits = unsigned(words[word * LANES + lane])
        if bits:
            words[word * LANES + lane] = 0
            for bit in range(WORD_BITS):
                stops[count] = word_point[word] + bit
                count += bits >> bit & 1
    return count
