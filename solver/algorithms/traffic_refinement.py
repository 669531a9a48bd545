"""The default algorithm's last stage on a floor with zones."""

from dataclasses import replace

from solver.algorithms.refinement import refine
from solver.algorithms.starting_plans import costed_in_time
from solver.algorithms.timed_refinement import refine_with_times
from solver.core.arrays import NONE
from solver.core.budget import Budget
from solver.instance.previous_plan import kept_rows
from solver.instance.solution import Solution
from solver.search.context import SolveContext
from solver.search.final_routes import Refined, on_shortest_routes
from solver.traffic.first_come import tolls_after
from solver.traffic.search import TrafficSearch


def with_less_waiting(context: SolveContext, solution: Solution) -> Solution:
    """Where the best turns and tours still leave much waiting, try batches that keep out of the busy zones too."""
    parameters, budget = context.parameters.traffic, context.budget
    search = _begun(context, solution, budget)
    free, best = search.unhindered.rank, search.best.rank
    is_hindered = best.lateness > free.lateness or best.cost > free.cost * (1 + parameters.loss_for_other_batches)
    if is_hindered and (other := _under_tolls(context, solution, budget.share(parameters.other_batches_share))):
        search = min(search, _begun(context, other, budget), key=lambda found: found.best.rank)
    if unchanged := _as_before(context, solution):
        before = _begun(context, unchanged, budget)
        search = (
            before if before.best.rank.is_within(search.best.rank, parameters.least_gain_on_previous / 2) else search
        )
    search.improve(budget)
    return context.record("traffic", search.solution())


def _begun(context: SolveContext, solution: Solution, budget: Budget) -> TrafficSearch:
    search = TrafficSearch(context, solution, budget.share(context.parameters.traffic.twins_share))
    search.learn_steering(budget.share(context.parameters.traffic.steering_share))
    return search


def _as_before(context: SolveContext, solution: Solution) -> Solution | None:
    """Batches that are shorter on a free floor may well take longer than a previous plan's, which fit its traffic."""
    previous = context.previous
    if previous is None or len(previous.rest) or (kept_rows(previous, solution.batches) != NONE).all():
        return None
    return (
        None
        if context.budget.expired
        else on_shortest_routes(context, Refined(previous.batches, None), context.budget.share(0.2))
    )


def _under_tolls(context: SolveContext, solution: Solution, budget: Budget) -> Solution | None:
    if budget.expired:
        return None
    instance = replace(context.instance, tolls=tolls_after(context, solution))
    tolled = replace(context, instance=instance, budget=budget, stages=[], on_progress=lambda progress: None)
    if not (starts := costed_in_time(tolled, [solution.batches])):
        return None
    refined = (refine_with_times if context.is_timed else refine)(tolled, starts, budget.share(0.85))
    return replace(on_shortest_routes(tolled, refined, budget), optimal=False)
