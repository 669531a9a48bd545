"""Compile the kernels ahead of any clock, by solving tiny problems that reach every one of them."""

from functools import cache

from solver.floors.factory import is_routed_as_racks
from solver.model.layout import Layout, Location
from solver.model.options import Options
from solver.model.problem import Fleet, Line, Order, Problem
from solver.model.roadmap import Roadmap
from solver.pipeline import run_pipeline


def warm_up(layout: Layout | Roadmap | None = None) -> None:
    """Compile the kernels, or load them from their cache. `solve` does this before it starts its clock.

    Roadmaps have kernels of their own, as do racks with one-way or closed aisles or with drop-offs. Those come only
    when such a `layout` is given.
    """
    _warm_up_racks()
    if layout is not None and not is_routed_as_racks(layout):
        _warm_up_roadmaps()


@cache
def _warm_up_racks() -> None:
    _solve_samples(Layout(blocks=(5,)))
    _solve(Layout(blocks=(5,) * 5), 20, None)


@cache
def _warm_up_roadmaps() -> None:
    _solve_samples(Layout(blocks=(5,), aisle_directions=("up", *("both",) * 9)))


def _solve_samples(layout: Layout) -> None:
    for count in (6, 20):
        for due_s in (None, 1):
            _solve(layout, count, due_s)
    _solve(layout, 9, 1)


def _solve(layout: Layout, count: int, due_s: float | None) -> None:
    orders = [Order(str(n), [Line(Location(1, 1 + n % 7, 1 + n % 5))], due_s=due_s) for n in range(count)]
    run_pipeline(Problem(orders, Fleet(max_totes=4), layout), Options(max_iterations=1))
