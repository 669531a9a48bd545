"""Quick tours on floors with too many blocks for the exact router. A long one starts as an S-shape."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Ints, Ragged, Vectors
from solver.core.jit import hot_part, kernel, kernel_part, signed, unsigned
from solver.core.rng import new_stream
from solver.core.simd import LANES
from solver.floors.racks.geometry import Grid
from solver.floors.racks.pick_bitsets import WORD_BITS
from solver.floors.racks.s_shape import s_shape_order
from solver.floors.tours import copy_items, tour_length
from solver.floors.tsp import STRETCH, improve_stretches, insertion_tour


class QuickTours(NamedTuple):
    """In place of the sweep, it routes one lane after another."""

    grid: Grid
    scale: float
    word_point: Ints
    stops: Ints  # room for one lane's

    def measure_lanes(self, words: Vectors, used: int, lengths: Vectors) -> None:
        for lane in range(used):
            count = _take_stops(self.word_point, words, lane, self.stops)
            lengths[lane] = quick_length(self.grid, self.stops[:count]) * self.scale


@hot_part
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


@kernel_part
def quick_tour(grid: Grid, stops: Ints) -> Ints:
    """Return the sorted stops in a good order."""
    if len(stops) > STRETCH:
        return improve_stretches(grid, s_shape_order(grid, stops), signed(0), new_stream(len(stops), len(stops)))
    return insertion_tour(grid, stops)


@kernel_part
def quick_length(grid: Grid, stops: Ints) -> float:
    return tour_length(grid, quick_tour(grid, stops))


@kernel
def quick_tours(grid: Grid, stops: Ragged) -> Ragged:
    tours = np.empty_like(stops.items)
    for row in range(len(stops.start) - 1):
        first, end = stops.start[row], stops.start[row + 1]
        copy_items(quick_tour(grid, stops.items[first:end]), tours[first:end])
    return Ragged(stops.start, tours)
