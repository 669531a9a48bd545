"""Compile the kernels ahead of any clock, by solving tiny problems that reach every one of them."""

from functools import cache

from solver.model.layout import Layout, Location
from solver.model.options import Options
from solver.model.problem import Fleet, Line, Order, Problem
from solver.pipeline import run_pipeline


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from their cache. `solve` does this before it starts its clock."""
    for blocks, count, due_s in ((1, 6, None), (1, 20, None), (5, 20, None), (1, 6, 1), (1, 20, 1)):
        orders = [Order(str(n), [Line(Location(1, 1 + n % 7, 1 + n % 5))], due_s=due_s) for n in range(count)]
        run_pipeline(Problem(orders, Fleet(max_totes=4), Layout(blocks=(5,) * blocks)), Options(max_iterations=1))
