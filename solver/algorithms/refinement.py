"""The searches for batches in which only the total time counts."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import ragged
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches
from solver.exact import partition
from solver.search.context import SolveContext
from solver.search.final_routes import Refined
from solver.search.large_windows import search_by_groups
from solver.search.population.search import search_by_restarts
from solver.search.prover import Prover
from solver.search.threads import SearchThreads


class Task(NamedTuple):
    """What a search for batches is given."""

    context: SolveContext
    starts: Sequence[CostedBatches]
    budget: Budget
    is_warm: bool = False  # whether the first start is a good plan already, near which the search should stay


def if_obvious(task: Task) -> Refined | None:
    """Return the best batches if all the orders fit one, or no two do."""
    instance, orders = task.context.instance, range(len(task.context.instance.orders))
    if len(orders) == 1 or (instance.fewest_batches() <= 1 and instance.floor.way_home.ends_at_depot):
        return Refined(ragged([orders]), None, proven=True)  # One round trip is never longer than several.
    if (np.partition(instance.loads, 1, axis=0)[:2].sum(axis=0) > instance.capacity).any():
        return Refined(ragged([[order] for order in orders]), None, proven=True)
    return None


def by_every_partition(task: Task) -> Refined | None:
    if (plan := partition.shortest_plan(task.context.instance, task.budget)) is None:
        return None
    task.context.lower_bound = plan.total
    return Refined(plan.batches, None, proven=True)


def by_a_population(task: Task) -> Refined:
    return _annealed(task, search_by_restarts)


def by_groups(task: Task) -> Refined:
    return _annealed(task, search_by_groups)


def _annealed(task: Task, search: Callable[[SearchThreads, Prover], None]) -> Refined:
    instance = task.context.instance
    threads = SearchThreads(task.context, task.starts, task.budget, instance.by_group(instance.router.by_nearness))
    with Prover(threads) as prover:
        search(threads, prover)
    if batches := prover.proven_batches:  # The search's own tours may not be the shortest, on which a proof rests.
        return Refined(batches, None, proven=True)
    return Refined(threads.best.batches, threads.best.tours)
