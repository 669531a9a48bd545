"""Tiny problems that reach the kernels, in groups that can be compiled side by side.

A group's name is its work and its kind of floor, such as `search-racks`. Run as a module, this compiles those groups
among its arguments that no other process has taken.
"""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.algorithms.pipeline import run_pipeline
from solver.core.arrays import Ragged
from solver.core.budget import Budget
from solver.core.side_by_side import rare_collections, run_unless_taken
from solver.evaluation.batch_costs import CostedBatches
from solver.exact.proof.every_batch import every_batch
from solver.exact.proof.relaxation import Prices
from solver.floors.factory import FloorKind
from solver.instance.instance import build_instance
from solver.model.layout import Layout, Location
from solver.model.options import Options
from solver.model.problem import Fleet, Line, Order, Problem, Stock
from solver.search.annealing.annealer import Annealer, cool
from solver.search.parameters import SearchParameters

FLOORS: dict[FloorKind, Layout] = {
    "racks": Layout(blocks=(5,)),
    "tall": Layout(blocks=(5,) * 5),
    "network": Layout(blocks=(5,), aisle_directions=("up", *("both",) * 9)),
}


def _problem(layout: Layout, count: int, due_s: float | None = None) -> Problem:
    orders = [Order(str(n), [Line(Location(1, 1 + n % 7, 1 + n % 5))], due_s=due_s) for n in range(count)]
    return Problem(orders, Fleet(max_totes=4), layout)


def _search(layout: Layout) -> None:
    """The annealer is half of all the work, so this reaches little else."""
    instance, orders = build_instance(_problem(layout, 2)), np.arange(2)
    alone = CostedBatches(Ragged(np.arange(3), orders), np.ones(2, np.int64), instance.stops)
    chain = Annealer(instance, orders, SearchParameters()).new_chain(alone, np.ones(1, np.uint64), scanning=True)
    cool(chain, 1, 1, 1, Budget())


def _stages(layout: Layout) -> None:
    run_pipeline(_problem(layout, 6), Options(algorithm="cwdp-bsa", max_iterations=1))


def _routes(layout: Layout) -> None:
    run_pipeline(_problem(layout, 6), Options(max_iterations=0))
    batches = every_batch(build_instance(_problem(layout, 1)), 1)
    assert batches is not None
    Prices(np.zeros(1), 0.0).reduced(CostedBatches(batches, np.ones(1, np.int64)))


def _schedules(layout: Layout) -> None:
    run_pipeline(_problem(layout, 20), Options(max_iterations=0, objective="makespan"))


def _lists(layout: Layout) -> None:
    run_pipeline(_problem(layout, 6), Options(max_iterations=0, objective="makespan"))


def _rest(layout: Layout) -> None:
    """Whatever a whole search needs beyond the groups before it."""
    run_pipeline(_problem(layout, 20), Options(max_iterations=1))


def _timelines(layout: Layout) -> None:
    run_pipeline(_problem(layout, 20), Options(max_iterations=1, objective="makespan"))


def _tight_times(layout: Layout) -> None:
    run_pipeline(_problem(layout, 9, due_s=1), Options(max_iterations=1))


def _stock(layout: Layout) -> None:
    stock = [Stock("item", Location(1, aisle, 1)) for aisle in (1, 2)]
    problem = Problem([Order("1", [Line(None, sku="item")])], Fleet(max_totes=1), layout, stock=stock)
    run_pipeline(problem, Options(max_iterations=1))


def _traffic(layout: Layout) -> None:
    orders = [Order(str(n), [Line(Location(1, 1, 1))]) for n in range(2)]
    problem = Problem(orders, Fleet(agvs=2, max_totes=1), replace(layout, narrow_aisles=True))
    run_pipeline(problem, Options(max_iterations=1))


_WORK: dict[str, Callable[[Layout], None]] = {
    work.__name__[1:]: work
    for work in (_search, _stages, _routes, _schedules, _lists, _rest, _timelines, _tight_times, _stock, _traffic)
}


def run_group(name: str) -> None:
    work, kind = name.split("-")
    _WORK[work](next(layout for key, layout in FLOORS.items() if key == kind))


if __name__ == "__main__":
    with rare_collections():
        for group in sys.argv[1:]:
            run_unless_taken(group, run_group)
