"""The stops of batches, and the lengths of tours, on any floor."""

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, distinct, row_count, row_of_items, sizes, take
from solver.core.jit import hot_part, kernel
from solver.floors.interface import DEPOT, Metric


def stops_of(order_stops: Ragged, batches: Ragged) -> Ragged:
    """Return each batch's distinct stops, sorted."""
    batch_of_stop = np.repeat(row_of_items(batches), sizes(order_stops)[batches.items])
    return distinct(batch_of_stop, take(order_stops, batches.items).items, row_count(batches))


@hot_part
def tour_length(metric: Metric, tour: Ints) -> float:
    """Return the drive from the depot through the stops, in their order, and back."""
    length, previous = 0.0, DEPOT
    for stop in tour:
        length += metric.distance(previous, stop)
        previous = stop
    return length + metric.distance(previous, DEPOT)


@kernel
def tour_lengths(metric: Metric, tours: Ragged) -> Floats:
    lengths = np.empty(len(tours.start) - 1)
    for tour in range(len(lengths)):
        lengths[tour] = tour_length(metric, tours.items[tours.start[tour] : tours.start[tour + 1]])
    return lengths


@kernel
def distance_matrix(metric: Metric, stops: Ints) -> Floats:
    matrix = np.empty((len(stops), len(stops)))
    for a in range(len(stops)):
        for b in range(a + 1):
            matrix[a, b] = metric.distance(stops[a], stops[b])
            matrix[b, a] = matrix[a, b] if metric.is_symmetric() else metric.distance(stops[b], stops[a])
    return matrix


@hot_part
def copy_items(source: Ints, target: Ints) -> None:
    """Numba's own slice assignment takes seconds to compile."""
    for index in range(len(source)):
        target[index] = source[index]
