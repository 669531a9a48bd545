"""The plans that the default algorithm's searches start from."""

from collections.abc import Sequence

import numpy as np

from solver.algorithms.cwdp_bsa import cwdp_stage, route_and_collaborate
from solver.batching.cwdp import CIRCLE_ORDERS, cwdp_batches
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ints, Ragged, from_sizes, join
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, costed
from solver.instance.order_times import periods
from solver.instance.solution import Solution
from solver.search.context import SolveContext


def first_solutions(context: SolveContext) -> list[Solution]:
    """Return the previous plan with the new orders added; or else the paper's plan, and the baseline."""
    stages = context.parameters.stages
    budget = context.budget.share(stages.cwdp_share)
    if context.previous is not None:
        added = cwdp_batches(context.instance, budget, rank_by_time(context, context.previous.rest))
        return [context.on_baseline_tours(join([context.previous.batches, added]))]
    batched, budget = cwdp_stage(context, budget), context.budget.share(stages.paper_share)
    papers = route_and_collaborate(context, batched, stages.bsa_generations, stages.collaboration_rounds, budget)
    return [papers, context.baseline]


def plans_by_due_time(context: SolveContext, budget: Budget) -> list[Ragged]:
    """Return batches that are filled by due time: strictly, and with savings among orders that are due together."""
    instance = context.instance
    ranked = rank_by_time(context, np.arange(len(instance.orders)))
    by_due = np.lexsort((np.argsort(ranked), instance.times.release, instance.times.due))
    share = context.parameters.stages.cwdp_share / 2
    return [fcfs_batches(instance, by_due), cwdp_batches(instance, budget.share(share), ranked)]


def urgent_first(context: SolveContext) -> list[Ragged]:
    """Return two ways to batch just the orders that have a due time: each alone, and together."""
    urgent = rank_by_time(context, np.flatnonzero(np.isfinite(context.instance.times.due)))
    return [from_sizes(np.ones_like(urgent), urgent), fcfs_batches(context.instance, urgent)]


def sent_first(first: Ragged, batches: Ragged) -> Ragged:
    """Return the first batches, and then what they leave of the others."""
    stays = ~np.isin(batches.items, first.items)
    counts = np.add.reduceat(stays, batches.start[:-1], dtype=np.int64)
    return join([first, from_sizes(counts[counts > 0], batches.items[stays])])


def rank_by_time(context: SolveContext, orders: Ints) -> Ints:
    """List the orders by group, then roughly by due and release time, and then by nearness."""
    instance, size = context.instance, 1 if context.is_small else CIRCLE_ORDERS
    keys = np.argsort(instance.router.by_nearness), periods(instance.times, size), instance.groups
    return orders[np.lexsort([key[orders] for key in keys])]


def costed_in_time(context: SolveContext, plans: Sequence[Ragged]) -> list[CostedBatches]:
    """Return those plans that can be measured before the time is up."""
    budget = context.with_grace()
    return [found for batches in plans if (found := costed(context.instance, batches, budget))]
