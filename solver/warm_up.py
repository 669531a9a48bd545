"""Compile the kernels ahead of any clock, by solving tiny problems that reach every one of them."""

from dataclasses import replace
from functools import cache

from solver.core.budget import never
from solver.floors.factory import is_routed_as_racks
from solver.model.layout import Layout, Location
from solver.model.options import Options
from solver.model.problem import Fleet, Line, Order, Problem, Stock
from solver.model.roadmap import Roadmap
from solver.pipeline import run_pipeline
from solver.search import on_time
from solver.stock_pipeline import StockPipeline

_RACKS, _ONE_WAY = Layout(blocks=(5,)), Layout(blocks=(5,), aisle_directions=("up", *("both",) * 9))


def warm_up(layout: Layout | Roadmap | None = None) -> None:
    """Compile the kernels, or load them from their cache. `solve` does this before it starts its clock.

    Roadmaps have kernels of their own, as do racks with one-way or closed aisles or with drop-offs. Those come only
    when such a `layout` is given.
    """
    _warm_up_racks()
    if layout is not None and not is_routed_as_racks(layout):
        _warm_up_roadmaps()


def warm_up_for(problem: Problem) -> None:
    """As `warm_up`, with the few seconds' worth of kernels that only some problems need."""
    warm_up(problem.layout)
    if len(problem.orders) <= on_time.MOST_ORDERS and any(order.due_s is not None for order in problem.orders):
        _warm_up_tight_times()
    sample = _RACKS if is_routed_as_racks(problem.layout) else _ONE_WAY
    if problem.stock:
        _warm_up_stock(sample)
    if problem.has_zones:
        _warm_up_traffic(sample)


@cache
def _warm_up_traffic(layout: Layout) -> None:
    orders = [Order(str(n), [Line(Location(1, 1, 1))]) for n in range(2)]
    problem = Problem(orders, Fleet(agvs=2, max_totes=1), replace(layout, narrow_aisles=True))
    run_pipeline(problem, Options(max_iterations=1))


@cache
def _warm_up_tight_times() -> None:
    _solve(_RACKS, 9, 1)


@cache
def _warm_up_stock(layout: Layout) -> None:
    stock = [Stock("item", Location(1, aisle, 1)) for aisle in (1, 2)]
    problem = Problem([Order("1", [Line(None, sku="item")])], Fleet(max_totes=1), layout, stock=stock)
    StockPipeline(Options(max_iterations=1), never, lambda progress: None, lambda: 1).run(problem)


@cache
def _warm_up_racks() -> None:
    _solve_samples(_RACKS)
    _solve(Layout(blocks=(5,) * 5), 20, None)


@cache
def _warm_up_roadmaps() -> None:
    _solve_samples(_ONE_WAY)


def _solve_samples(layout: Layout) -> None:
    for count in (6, 20):
        for due_s in (None, 1):
            _solve(layout, count, due_s)


def _solve(layout: Layout, count: int, due_s: float | None) -> None:
    orders = [Order(str(n), [Line(Location(1, 1 + n % 7, 1 + n % 5))], due_s=due_s) for n in range(count)]
    run_pipeline(Problem(orders, Fleet(max_totes=4), layout), Options(max_iterations=1))
