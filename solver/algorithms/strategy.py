"""Which window takes which search. The default algorithm and the warm-up of its kernels both read it from here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from solver.algorithms import refinement
from solver.algorithms.refinement import Task
from solver.algorithms.timed_refinement import by_every_list, with_times
from solver.exact import partition, schedule
from solver.floors.factory import kind_of
from solver.model.options import Options
from solver.model.problem import Problem
from solver.search.context import SolveContext
from solver.search.final_routes import Refined
from solver.search.parameters import SearchParameters


@dataclass(frozen=True)
class Traits:
    """All that the choice of a search depends on."""

    orders: int  # Each part of a split order counts.
    is_small: bool
    is_timed: bool  # whether it has due times that can bind, the objective `makespan`, or a previous plan
    has_priorities: bool
    is_routed_exactly: bool  # for batches of any size
    has_bins_to_choose: bool  # If so, the search for bins follows the one for batches.
    has_traffic: bool  # If so, the search for less waiting comes last.

    @classmethod
    def of(cls, context: SolveContext) -> Self:
        instance, problem = context.instance, context.instance.problem
        return cls(
            orders=len(instance.orders),
            is_small=context.is_small,
            is_timed=context.is_timed,
            has_priorities=bool(instance.times.urgency.any()),
            is_routed_exactly=instance.router.is_exact,
            has_bins_to_choose=instance.bins is not None,
            has_traffic=problem.has_zones and bool(np.isfinite(instance.times.available).sum() > 1 or problem.occupied),
        )

    @classmethod
    def possible(cls, problem: Problem, options: Options) -> Iterator[Self]:
        """Yield those that the problem may turn out to have, once its orders are set aside or split."""
        orders, may_grow = problem.orders, options.oversize == "split" or any(o.has_begun for o in problem.orders)
        is_timed = options.objective == "makespan" or bool(problem.previous) or any(o.due_s is not None for o in orders)
        for count in (1, 10**9 if may_grow else len(orders)):
            yield cls(
                orders=count,
                is_small=count <= SearchParameters().most_orders_small,
                is_timed=is_timed,
                has_priorities=any(order.priority > 1 for order in orders),
                is_routed_exactly=kind_of(problem.layout) == "racks",
                has_bins_to_choose=bool(problem.stock),
                has_traffic=problem.has_zones,
            )


class Search(NamedTuple):
    suits: Callable[[Traits], bool]
    run: Callable[[Task], Refined | None]  # None passes the window on to the next search that suits it
    kernels: tuple[str, ...]  # the groups of `solver/samples.py` that compile it


def _is_tiny(window: Traits) -> bool:
    return window.orders <= partition.MOST_ORDERS


# A window takes the first search that suits it.
SEARCHES = (
    Search(
        lambda window: window.orders <= schedule.MOST_ORDERS and (window.is_timed or window.has_priorities),
        by_every_list,
        ("lists",),
    ),
    Search(
        lambda window: window.is_timed,
        lambda task: with_times(task, _ignoring_times),
        ("search", "rest", "timelines"),
    ),
    Search(lambda window: True, refinement.if_obvious, ()),
    Search(_is_tiny, refinement.by_every_partition, ()),
    Search(
        lambda window: window.is_small and not (_is_tiny(window) and window.is_routed_exactly),
        refinement.by_a_population,
        ("search", "rest"),
    ),
    Search(lambda window: not window.is_small, refinement.by_groups, ("search", "rest")),
)


def search_for_batches(task: Task, window: Traits | None = None) -> Refined:
    """If the time is up before any search has a plan, the shortest start is the result."""
    window = window or Traits.of(task.context)
    found = (search.run(task) for search in SEARCHES if search.suits(window))
    start = min(task.starts, key=lambda plan: plan.total)
    return next(filter(None, found), Refined(start.batches, start.tours))


def _ignoring_times(task: Task) -> Refined:
    return search_for_batches(task, replace(Traits.of(task.context), is_timed=False, has_priorities=False))


def kernels_for(window: Traits) -> set[str]:
    kernels = {name for search in SEARCHES if search.suits(window) for name in search.kernels}
    return kernels | ({"stock"} if window.has_bins_to_choose else set())
