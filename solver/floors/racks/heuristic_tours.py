"""Quick tours on floors with too many blocks for the exact router. A long one starts as an S-shape."""

import numpy as np

from solver.core.arrays import Ints, Ragged
from solver.core.jit import kernel, signed
from solver.core.rng import new_stream
from solver.floors.racks.geometry import Grid
from solver.floors.racks.s_shape import s_shape_order
from solver.floors.tours import copy_items, tour_length
from solver.floors.tsp import STRETCH, improve_stretches, insertion_tour


@kernel
def quick_tour(grid: Grid, stops: Ints) -> Ints:
    """Return the sorted stops in a good order."""
    if len(stops) > STRETCH:
        return improve_stretches(grid, s_shape_order(grid, stops), signed(0), new_stream(len(stops), len(stops)))
    return insertion_tour(grid, stops)


@kernel
def quick_length(grid: Grid, stops: Ints) -> float:
    return tour_length(grid, quick_tour(grid, stops))


@kernel
def quick_tours(grid: Grid, stops: Ragged) -> Ragged:
    tours = np.empty_like(stops.items)
    for row in range(len(stops.start) - 1):
        first, end = stops.start[row], stops.start[row + 1]
        copy_items(quick_tour(grid, stops.items[first:end]), tours[first:end])
    return Ragged(stops.start, tours)
