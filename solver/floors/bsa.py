"""The paper's router: Civicioglu's backtracking search (2013) over random keys.

An individual is a key for each stop, and its tour visits the stops by rising key.
`docs/method.md` says which parts are the paper's and which are our reading of it.
"""

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged
from solver.core.jit import hot_part, kernel, kernel_part
from solver.core.rng import below, new_stream, normal, shuffle, uniform
from solver.floors.interface import DEPOT, Metric
from solver.floors.tours import distance_matrix

POPULATION = 20
AMPLITUDE = 3.0  # Civicioglu's scale for the mutation's normal factor
STALL_GENERATIONS = 100
# A longer tour is left as it is: random keys find nothing there, and the matrix would be large.
MOST_STOPS = 400


@kernel
def bsa_tours(metric: Metric, tours: Ragged, generations: int, seed: int) -> None:
    """Replace each tour, in place, by the best that a search from it finds. No tour gets longer."""
    for row in range(len(tours.start) - 1):
        tour = tours.items[tours.start[row] : tours.start[row + 1]]
        if 3 <= len(tour) <= MOST_STOPS:
            points = np.full(len(tour) + 1, DEPOT, np.int64)
            for index in range(len(tour)):
                points[index] = tour[index]
            order = _search(distance_matrix(metric, points), generations, new_stream(seed, tour[0]))
            for index in range(len(tour)):
                tour[index] = points[order[index]]


@kernel_part
def _search(matrix: Floats, generations: int, stream: Keys) -> Ints:
    """Return the best order of the matrix's points; its last point is the depot."""
    stops = len(matrix) - 1
    population, history = _first_population(matrix, stream), _random_keys(stops, stream)
    order, trial, lengths = np.arange(stops), np.empty(stops), np.empty(POPULATION)
    for individual in range(POPULATION):
        lengths[individual] = _decode(matrix, population[individual], order)
    mates, genes = np.arange(POPULATION), np.arange(stops)
    best, last_gain = _shortest(lengths), 0
    for generation in range(generations):
        # Selection I: the history is sometimes redrawn from the population, and always shuffled.
        if uniform(stream) < uniform(stream):
            history = population.copy()
        shuffle(stream, mates)
        factor = AMPLITUDE * normal(stream)
        many_genes = uniform(stream) < uniform(stream)
        for individual in range(POPULATION):
            crossed = 1 + below(stream, stops) if many_genes else 1
            shuffle(stream, genes)
            _breed(population[individual], history[mates[individual]], factor, genes[:crossed], stream, trial)
            length = _decode(matrix, trial, order)
            if length < lengths[best] - 1e-9:
                best, last_gain = individual, generation
            if _survives(length, lengths, individual):
                lengths[individual] = length
                _set_keys(order, population[individual])
        if generation - last_gain >= STALL_GENERATIONS:
            break
    _decode(matrix, population[_shortest(lengths)], order)
    return order


@hot_part
def _shortest(lengths: Floats) -> int:
    best = 0
    for individual in range(len(lengths)):
        best = individual if lengths[individual] < lengths[best] else best
    return best


@kernel_part
def _random_keys(stops: int, stream: Keys) -> Floats:
    keys = np.empty((POPULATION, stops))
    for individual in range(POPULATION):
        for stop in range(stops):
            keys[individual, stop] = uniform(stream)
    return keys


@kernel_part
def _first_population(matrix: Floats, stream: Keys) -> Floats:
    """Start from the given tour, from nearest-neighbour tours for half of the rest, and from random keys."""
    stops = len(matrix) - 1
    population, order = _random_keys(stops, stream), np.arange(stops)
    _set_keys(order, population[0])
    for individual in range(1, POPULATION // 2):
        shuffle(stream, order)
        for place in range(1, stops):
            for other in range(place + 1, stops):
                if matrix[order[place - 1], order[other]] < matrix[order[place - 1], order[place]]:
                    order[place], order[other] = order[other], order[place]
        _set_keys(order, population[individual])
    return population


@hot_part
def _set_keys(order: Ints, keys: Floats) -> None:
    for place in range(len(order)):
        keys[order[place]] = (place + 0.5) / len(order)


@hot_part
def _breed(parent: Floats, ancestor: Floats, factor: float, crossed: Ints, stream: Keys, trial: Floats) -> None:
    """Mutation and crossover: the crossed genes move along the difference to the historical individual."""
    for gene in range(len(parent)):
        trial[gene] = parent[gene]
    for gene in crossed:
        key = parent[gene] + factor * (ancestor[gene] - parent[gene])
        trial[gene] = key if 0 <= key <= 1 else uniform(stream)


@hot_part
def _survives(length: float, lengths: Floats, parent: int) -> bool:
    """Selection II, on two factors: a trial must be no longer than its parent, and no twin of another."""
    if length > lengths[parent]:
        return False
    twins = 0
    for other in range(len(lengths)):
        twins += other != parent and abs(lengths[other] - length) < 1e-9
    return twins == 0


@hot_part
def _decode(matrix: Floats, keys: Floats, order: Ints) -> float:
    """Sort the stops by key into `order`, and return the tour's length."""
    stops = len(keys)
    for stop in range(stops):
        place = stop
        while place and keys[order[place - 1]] > keys[stop]:
            order[place], place = order[place - 1], place - 1
        order[place] = stop
    length = matrix[stops, order[0]] + matrix[order[stops - 1], stops]
    for place in range(1, stops):
        length += matrix[order[place - 1], order[place]]
    return length
