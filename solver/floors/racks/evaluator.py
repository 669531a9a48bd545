"""All that a search knows of routes: it puts orders into lanes, and reads back each lane's length."""

from typing import NamedTuple

from solver.core.arrays import Ints, Ragged, Vectors
from solver.core.jit import hot, inline, kernel, unsigned
from solver.core.simd import LANES
from solver.floors.racks.exact_lengths import Columns, Scratch, sweep_lanes
from solver.floors.racks.frontiers import Automaton
from solver.floors.racks.geometry import Grid, tour_length
from solver.floors.racks.pick_bitsets import WORD_BITS, PickBitsets, mark_order
from solver.floors.tsp import quick_tour


class Meter(NamedTuple):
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
def add_order(meter: Meter, lane: int, order: int) -> None:
    mark_order(meter.bitsets, meter.words, lane, order)


@inline
def measure(meter: Meter, lanes: int) -> None:
    """Write the lengths of the first `lanes` lanes, none of which may be empty, and clear them."""
    if meter.exact:
        sweep_lanes(meter.columns, meter.automaton, meter.scratch, meter.words, meter.lengths)
    else:
        for lane in range(lanes):
            count = _take_stops(meter.bitsets.word_point, meter.words, lane, meter.stops)
            meter.lengths[lane] = _quick_length(meter.grid, meter.stops[:count]) * meter.scale


@hot
def measure_batches(meter: Meter, batches: Ragged, lengths: Ints) -> None:
    for first in range(0, len(lengths), LANES):
        lanes = min(LANES, len(lengths) - first)
        for lane in range(lanes):
            for item in range(batches.start[first + lane], batches.start[first + lane + 1]):
                add_order(meter, lane, batches.items[item])
        measure(meter, lanes)
        for lane in range(lanes):
            lengths[first + lane] = meter.lengths[lane]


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


@kernel
def _quick_length(grid: Grid, stops: Ints) -> float:
    return tour_length(grid, quick_tour(grid, stops))
