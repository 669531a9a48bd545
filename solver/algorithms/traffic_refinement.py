"""The default algorithm's last stage on a floor with zones."""

from dataclasses import replace

from solver.algorithms.refinement import refine
from solver.algorithms.starting_plans import costed_in_time
from solver.algorithms.timed_refinement import refine_with_times
from solver.core.budget import Budget
from solver.instance.solution import Solution
from solver.search.context import SolveContext
from solver.search.final_routes import on_shortest_routes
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
    search.improve(budget)
    return context.record("traffic", search.solution())


def _begun(context: SolveContext, solution: Solution, budget: Budget) -> TrafficSearch:
    search = TrafficSearch(context, solution, budget.share(context.parameters.traffic.twins_share))
    search.learn_steering(budget.share(context.parameters.traffic.steering_share))
    return search


def _under_tolls(context: SolveContext, solution: Solution, budget: Budget) -> Solution | None:
    if budget.expired:
        return None
    instance = replace(context.instance, tolls=tolls_after(context, solution))
    tolled = replace(context, instance=instance, budget=budget, stages=[], on_progress=lambda progress: None)
    if not (starts := costed_in_time(tolled, [solution.batches])):
        return None
    refined = (refine_with_times if context.is_timed else refine)(tolled, starts, budget.share(0.85))
    return replace(on_shortest_routes(tolled, refined, budget), optimal=False)
