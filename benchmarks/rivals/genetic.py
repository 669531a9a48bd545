"""A genetic algorithm, and a nested one. The paper gives neither in detail, so both are the usual design.

An individual is a permutation: tournaments choose parents, order crossover and a swap make a child, and the
best individual always survives. The outer level permutes orders and packs them first-fit. The plain algorithm
costs its batches with Pickwave's exact router; the nested one runs an inner algorithm over each batch's stops.
"""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from benchmarks.harness import lengths_m
from solver.core.arrays import Floats, Ints, Keys, Ragged, from_labels, take
from solver.core.jit import hot, kernel
from solver.core.rng import below, new_stream, shuffle
from solver.floors.interface import DEPOT, Metric
from solver.floors.tours import distance_matrix, stops_of
from solver.instance.instance import Instance
from solver.instance.loads import fits, load_of, plus, set_load

POPULATION, NESTED_POPULATION = 100, 30
INNER_POPULATION, INNER_GENERATIONS = 16, 40


def genetic(instance: Instance, seconds: float) -> float:
    return _evolve(instance, POPULATION, lambda batches: lengths_m(instance, batches), seconds)


def nested_genetic(instance: Instance, seconds: float) -> float:
    known: dict[int, float] = {}
    order_keys, stream = np.random.default_rng(0).integers(2**63, size=len(instance.orders)), new_stream(1, 1)

    def lengths(batches: Ragged) -> Floats:
        keys = np.bitwise_xor.reduceat(order_keys[batches.items], batches.start[:-1]).tolist()
        new = {key: row for row, key in enumerate(keys) if key not in known}
        if new:
            stops = stops_of(instance.stops, take(batches, np.array(list(new.values()))))
            known.update(zip(new, _route_genetically(instance.floor.metric, stops, stream).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    return _evolve(instance, NESTED_POPULATION, lengths, seconds)


def _evolve(instance: Instance, size: int, lengths: Callable[[Ragged], Floats], seconds: float) -> float:
    """Return the distance of the best plan found."""
    count, stream, deadline = len(instance.orders), new_stream(0, 0), perf_counter() + seconds
    population = np.random.default_rng(0).permuted(np.tile(np.arange(count), (size, 1)), axis=1)
    while True:
        places = from_labels(_first_fit(population, instance.loads, instance.capacity))
        batches = Ragged(places.start, population.ravel()[places.items])
        fitness = np.bincount(places.items[places.start[:-1]] // count, lengths(batches))
        if perf_counter() > deadline:
            return float(fitness.min())
        # Orders of one batch become neighbours, so that crossover hands on whole batches.
        population = _next_generation(batches.items.reshape(size, count), fitness.astype(np.float64), stream)


@kernel
def _first_fit(population: Ints, loads: Ints, capacity: Ints) -> Ints:
    """Label every gene of every individual with its batch."""
    size, count = population.shape
    labels = np.empty(size * count, np.int64)
    for individual in range(size):
        filled = np.zeros((count, 3), np.int64)
        for place, order in enumerate(population[individual]):
            batch = 0
            while not fits(plus(load_of(filled, batch), load_of(loads, order)), capacity):
                batch += 1
            set_load(filled, batch, plus(load_of(filled, batch), load_of(loads, order)))
            labels[individual * count + place] = individual * count + batch
    return labels


@hot
def _tournament(fitness: Floats, stream: Keys) -> int:
    best = below(stream, len(fitness))
    for _ in range(2):
        other = below(stream, len(fitness))
        best = other if fitness[other] < fitness[best] else best
    return best


@kernel
def _next_generation(population: Ints, fitness: Floats, stream: Keys) -> Ints:
    size, count = population.shape
    children, taken_by, best = np.empty_like(population), np.zeros(count, np.int64), fitness.argmin()
    for place in range(count):
        children[0, place] = population[best, place]
    for child in range(1, size):
        mother, father = population[_tournament(fitness, stream)], population[_tournament(fitness, stream)]
        a, b, place = below(stream, count), below(stream, count), 0
        for kept in range(min(a, b), max(a, b) + 1):
            children[child, kept], taken_by[mother[kept]] = mother[kept], child
        for gene in father:
            if taken_by[gene] != child:
                place = max(a, b) + 1 if place == min(a, b) else place
                children[child, place], place = gene, place + 1
        a, b = below(stream, count), below(stream, count)
        children[child, a], children[child, b] = children[child, b], children[child, a]
    return children


@kernel
def _route_genetically(metric: Metric, stops: Ragged, stream: Keys) -> Floats:
    lengths, fitness = np.empty(len(stops.start) - 1), np.empty(INNER_POPULATION)
    for row in range(len(lengths)):
        matrix = distance_matrix(metric, np.append(stops.items[stops.start[row] : stops.start[row + 1]], DEPOT))
        population = _nearest_neighbour_tours(matrix, stream)
        for _ in range(INNER_GENERATIONS):
            for individual, tour in enumerate(population):
                fitness[individual] = 0
                for place in range(len(tour)):
                    fitness[individual] += matrix[tour[place - 1], tour[place]]
            population = _next_generation(population, fitness, stream)
        lengths[row] = fitness.min()
    return lengths


@kernel
def _nearest_neighbour_tours(matrix: Floats, stream: Keys) -> Ints:
    """Give the inner algorithm the same head start as BSA has."""
    tours = np.empty((INNER_POPULATION, len(matrix)), np.int64)
    for tour in tours:
        tour[:] = np.arange(len(matrix))
        shuffle(stream, tour)
        for place in range(1, len(tour)):
            nearest = place + matrix[tour[place - 1]][tour[place:]].argmin()
            tour[place], tour[nearest] = tour[nearest], tour[place]
    return tours
