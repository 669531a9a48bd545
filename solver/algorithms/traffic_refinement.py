"""The default algorithm's last stage on a floor with zones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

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


def with_less_waiting(context: SolveContext, shortest: Solution) -> TrafficSearch:
    """Schedule the shortest plan through the zones, and any others that may do better there. Improve the best."""
    search = _begun(context, context.instance, shortest)
    free, best, parameters = search.unhindered.rank, search.best.rank, context.parameters.traffic
    is_hindered = best.lateness > free.lateness or best.cost > free.cost * (1 + parameters.loss_for_other_batches)
    for instance, other in _out_of_the_busy_zones(context, shortest) if is_hindered else ():
        search = min(search, _begun(context, instance, other), key=_rank)
    if unchanged := _as_before(context, shortest):
        before = _begun(context, context.instance, unchanged)
        if is_nearly_as_good(before.best.rank, search.best.rank, parameters.least_gain_on_previous / 2):
            search = before
    search.improve(context.budget)
    return search


def ending_sooner(context: SolveContext, search: TrafficSearch, shortest: Solution) -> TrafficSearch:
    """Go on with the makespan as the objective: from the search's plan, and from batches that are made for it."""
    budget, options = context.budget, context.options
    tries = int(needs_small_batches(context, row_count(shortest.batches)))
    tries = context.parameters.traffic.makespan_tries if context.is_small else tries
    search.aim_at_the_makespan()
    search.improve(budget.share(1 / (tries + 1)))
    for left in takewhile(lambda _: not budget.expired, range(tries, 0, -1)):
        trial = context.aside(budget.share(1 / left), options=replace(options, seed=options.seed ^ left))
        batches = with_better_batches(trial.aside(trial.budget.share(1 - context.parameters.traffic.share)), [shortest])
        other = _begun(trial, context.instance, batches)
        other.improve(trial.budget)
        search = min(other, search, key=_rank)
        if batches.optimal and other.is_settled:
            break
    return search


def _rank(search: TrafficSearch) -> tuple[float, ...]:
    return search.best.rank[:3]


def _begun(context: SolveContext, instance: Instance, solution: Solution) -> TrafficSearch:
    budget, parameters = context.budget, context.parameters.traffic
    search = TrafficSearch(context.aside(budget, instance=instance), solution, budget.share(parameters.twins_share))
    search.learn_steering(budget.share(parameters.steering_share))
    return search


def _out_of_the_busy_zones(context: SolveContext, shortest: Solution) -> Iterator[tuple[Instance, Solution]]:
    """Yield plans with other batches, and with other bins, for as long as there is time."""
    instance, budget, share = context.instance, context.budget, context.parameters.traffic.other_batches_share
    if not budget.expired:
        trial = context.aside(budget.share(share), instance=replace(instance, tolls=tolls_after(context, shortest)))
        yield instance, replace(with_better_batches(trial, [shortest], is_warm=bool(context.previous)), optimal=False)
    for factor in context.parameters.bins.crowding_prices if instance.bins else ():
        if not budget.expired:
            yield with_better_bins(context, shortest, budget.share(share), factor * zone_price_after(context, shortest))


def _as_before(context: SolveContext, solution: Solution) -> Solution | None:
    """Batches that are shorter on a free floor may well take longer than a previous plan's, which fit its traffic."""
    previous = context.previous
    if previous is None or len(previous.rest) or (kept_rows(previous, solution.batches) != NONE).all():
        return None
    if context.budget.expired or not np.all(context.instance.allows(previous.batches)):
        return None
    return on_shortest_routes(context, Refined(previous.batches, None), context.budget.share(0.2))
