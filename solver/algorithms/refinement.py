"""The default algorithm's last stage, where only the total time counts."""

from collections.abc import Sequence

import numpy as np

from solver.core.arrays import Ragged, ragged
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches
from solver.instance.instance import Instance
from solver.search import exact_partition
from solver.search.context import SolveContext
from solver.search.decomposition import search_by_groups
from solver.search.final_routes import Refined
from solver.search.multi_start import search_by_restarts
from solver.search.prover import Prover
from solver.search.threads import SearchThreads


def refine(context: SolveContext, starts: Sequence[CostedBatches], budget: Budget) -> Refined:
    instance = context.instance
    threads = SearchThreads(context, starts, budget, instance.by_group(instance.router.by_nearness))
    if not context.is_timed:
        context.end_stage("reroute", threads.distance_m)
    if batches := _provably_best(instance, budget):
        return Refined(batches, None, proven=True)
    with Prover(threads) as prover:
        (search_by_restarts if context.is_small else search_by_groups)(threads, prover)
    if batches := prover.proven_batches:  # The search's own tours may not be the shortest, on which a proof rests.
        return Refined(batches, None, proven=True)
    return Refined(threads.best.batches, threads.best.tours)


def _provably_best(instance: Instance, budget: Budget) -> Ragged | None:
    """Return the best batches where no search is needed to find them."""
    orders = range(len(instance.orders))
    if len(orders) == 1 or (instance.fewest_batches() <= 1 and instance.floor.way_home.ends_at_depot):
        return ragged([orders])  # one round trip through everything is never longer than several
    if (np.partition(instance.loads, 1, axis=0)[:2].sum(axis=0) > instance.capacity).any():
        return ragged([[order] for order in orders])
    return exact_partition.best_batches(instance, budget) if len(orders) <= exact_partition.MOST_ORDERS else None
