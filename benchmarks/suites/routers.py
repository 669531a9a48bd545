"""Our routers beside each other and beside PyVRP, on the same batches."""

from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations

import solver
from benchmarks.generated import generate
from benchmarks.harness import Config, Table, arrival_order, lengths_m, percent, prepare
from benchmarks.public import Window, read_instance
from solver.core.arrays import Ragged, cut, join, ragged, row_count, to_lists
from solver.core.budget import Budget
from solver.floors.interface import DEPOT, Metric
from solver.floors.tours import distance_matrix, stops_of
from solver.floors.tsp import KICKS_BY_ROUND, insertion_tour, polish_tours
from solver.instance.instance import Instance

Value = TypeVar("Value")
PYVRP_ITERATIONS = (20, 200)


def run(config: Config) -> Iterator[Table]:
    solver.warm_up(solver.Layout(blocks=(1,) * 5))
    windows = {
        "one block, 45 slots": generate(500, blocks=(45,), fleet={"max_totes": 8}),
        "the paper's floor": generate(500),
        "three blocks": generate(500, blocks=(10, 10, 10), fleet={"max_totes": 6}),
    }
    if config.instances:
        windows["Foodmart"] = read_instance(config.instances, "foodmart/large_500")
    rows = [
        (name, *found) for name, window in windows.items() for found in _compare(window, 10 if config.quick else 50)
    ]
    rows += [row for blocks in (5, 6) for row in _tall(blocks, 10 if config.quick else 100)]
    yield Table("routers", ("floor", "router", "routes a second", "above the shortest"), rows)


def _tall(blocks: int, count: int) -> Iterator[tuple[str, str, str, str]]:
    """With no exact router, the best of a hundred times as many kicks stands for the shortest."""
    instance = prepare(generate(1_000, blocks=(10,) * blocks, fleet={"max_totes": 6}))
    stops = stops_of(instance.stops, cut(arrival_order(instance), 0, count))
    shortest = _polished(instance, stops, 100 * sum(KICKS_BY_ROUND)).mean()
    for name, kicks in (("our heuristic, first round", KICKS_BY_ROUND[0]), ("both rounds", sum(KICKS_BY_ROUND))):
        timed = _timed(partial(_polished, instance, join([stops] * 10), kicks))
        yield f"{blocks} blocks", name, *_figures(*timed, shortest)


def _polished(instance: Instance, stops: Ragged, kicks: int) -> np.ndarray:
    tours = ragged([insertion_tour(instance.floor.metric, np.array(row)) for row in to_lists(stops)])
    polish_tours(instance.floor.metric, tours, kicks, 0)
    return instance.floor.metres(tours)


def _figures(lengths: np.ndarray, seconds: float, shortest: float) -> tuple[str, str]:
    return f"{float(f'{len(lengths) / seconds:.2g}'):,.0f}", percent(lengths.mean() / shortest - 1)


def _timed(action: Callable[[], Value]) -> tuple[Value, float]:
    began = perf_counter()
    return action(), perf_counter() - began


def _compare(window: Window, count: int) -> Iterator[tuple[str, str, str]]:
    instance = prepare(window)
    batches = cut(arrival_order(instance), 0, count)
    many, stops = join([batches] * 400), stops_of(instance.stops, batches)
    many_stops = stops_of(instance.stops, many)

    shortest = instance.floor.metres(instance.router.tours(stops, Budget())).mean()
    rivals: dict[str, Callable[[], np.ndarray]] = {
        "exact, in vector lanes": lambda: lengths_m(instance, many),
        "exact, scalar, with the tour": lambda: instance.floor.metres(instance.router.tours(many_stops, Budget())),
        "our heuristic for tall floors": lambda: _polished(instance, join([stops] * 10), sum(KICKS_BY_ROUND)),
    }
    for iterations in PYVRP_ITERATIONS:
        rivals[f"PyVRP, {iterations} iterations"] = lambda n=iterations: _pyvrp(instance.floor.metric, stops, n)  # type: ignore[misc]
    for name, route in rivals.items():
        yield name, *_figures(*_timed(route), shortest)


def _pyvrp(metric: Metric, stops: Ragged, iterations: int) -> np.ndarray:
    lengths = np.empty(row_count(stops))
    for row, points in enumerate(to_lists(stops)):
        millimetres: Any = np.rint(1000 * distance_matrix(metric, np.array([DEPOT, *points]))).astype(np.int64)
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in millimetres],
            clients=[pyvrp.Client(location) for location in range(1, len(millimetres))],
            depots=[pyvrp.Depot(0)],
            vehicle_types=[pyvrp.VehicleType(1)],
            distance_matrices=[millimetres],
            duration_matrices=[np.zeros_like(millimetres)],
        )
        lengths[row] = pyvrp.solve(data, MaxIterations(iterations), collect_stats=False).cost() / 1000
    return lengths
