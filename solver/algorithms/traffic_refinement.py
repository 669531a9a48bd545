"""The default algorithm's last stage on a floor with zones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.algorithms.batch_refinement import with_better_batches
from solver.algorithms.bin_refinement import with_better_bins
from solver.algorithms.timed_refinement import needs_small_batches
from solver.core.arrays import NONE, row_count
from solver.instance.instance import Instance
from solver.instance.previous_plan import kept_rows
from solver.instance.solution import Solution
from solver.search.context import SolveContext
from solver.search.final_routes import Refined, on_shortest_routes
from solver.search.traffic.first_come import tolls_after, zone_price_after
from solver.search.traffic.search import TrafficSearch, is_nearly_as_good


def with_less_waiting(context: SolveContext, shortest: Solution) -> Solution:
    """Schedule the shortest plan through the zones, and any others that may do better there. Improve the best."""
    search = _begun(context, context.instance, shortest)
    free, best, parameters = search.unhindered.rank, search.best.rank, context.parameters.traffic
    is_hindered = best.lateness > free.lateness or best.cost > free.cost * (1 + parameters.loss_for_other_batches)
    for instance, other in _other_plans(context, shortest, is_hindered):
        search = min(_begun(context, instance, other), search, key=lambda found: found.best.rank[:3])
    if unchanged := _as_before(context, shortest):
        before = _begun(context, context.instance, unchanged)
        if is_nearly_as_good(before.best.rank, search.best.rank, parameters.least_gain_on_previous / 2):
            search = before
    search.improve(context.budget)
    context.instance = search.context.instance
    return context.record("traffic", search.solution())


def _begun(context: SolveContext, instance: Instance, solution: Solution) -> TrafficSearch:
    budget, parameters = context.budget, context.parameters.traffic
    search = TrafficSearch(context.aside(budget, instance=instance), solution, budget.share(parameters.twins_share))
    search.learn_steering(budget.share(parameters.steering_share))
    return search


def _other_plans(context: SolveContext, shortest: Solution, is_hindered: bool) -> Iterator[tuple[Instance, Solution]]:
    """Yield plans that are longer on a free floor, for as long as there is time."""
    instance, budget, share = context.instance, context.budget, context.parameters.traffic.other_batches_share
    for_total_time = replace(context.options, objective="total_time")
    may_end_sooner = context.for_makespan and (
        context.is_small or needs_small_batches(context, row_count(shortest.batches))
    )
    if may_end_sooner and not budget.expired:
        yield instance, with_better_batches(context.aside(budget.share(share)), [shortest])
    if is_hindered and not budget.expired:
        tolled = replace(instance, tolls=tolls_after(context, shortest))
        trial = context.aside(budget.share(share), instance=tolled, options=for_total_time)
        yield instance, replace(with_better_batches(trial, [shortest], is_warm=bool(context.previous)), optimal=False)
    for factor in context.parameters.bins.crowding_prices if is_hindered and instance.bins else ():
        if not budget.expired:
            trial = context.aside(budget.share(share), options=for_total_time)
            yield with_better_bins(trial, shortest, trial.budget, factor * zone_price_after(context, shortest))


def _as_before(context: SolveContext, solution: Solution) -> Solution | None:
    """Batches that are shorter on a free floor may well take longer than a previous plan's, which fit its traffic."""
    previous = context.previous
    if previous is None or len(previous.rest) or (kept_rows(previous, solution.batches) != NONE).all():
        return None
    if context.budget.expired or not np.all(context.instance.allows(previous.batches)):
        return None
    return on_shortest_routes(context, Refined(previous.batches, None), context.budget.share(0.2))
