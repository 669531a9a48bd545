"""The default algorithm: the paper's stages on a small share of the budget, then a search on the shortest routes."""

from time import perf_counter

from solver.algorithms.refinement import refine
from solver.algorithms.starting_plans import costed_in_time, first_solutions
from solver.algorithms.timed_refinement import refine_with_times
from solver.algorithms.traffic_refinement import with_less_waiting
from solver.core.budget import Budget
from solver.instance.solution import Solution
from solver.search import exact_schedule
from solver.search.context import SolveContext
from solver.search.final_routes import on_shortest_routes

# How many times as long as measuring a batch it takes to trace its tour, and to polish that.
EXACT_TOUR_TO_LENGTH_TIME, HEURISTIC_TOUR_TO_LENGTH_TIME = 25, 2
POLISH_TO_LENGTH_TIME = 400


def cwdp_bsa_plus(context: SolveContext) -> Solution:
    problem, whole = context.instance.problem, context.budget
    if not (problem.has_zones and (problem.fleet.agvs > 1 or problem.occupied)):
        return on_a_free_floor(context)
    context.budget = whole.share(1 - context.parameters.traffic.share)
    solution, context.budget = on_a_free_floor(context), whole
    return with_less_waiting(context, solution)


def on_a_free_floor(context: SolveContext) -> Solution:
    if _can_try_every_list(context) and (best := exact_schedule.best_plan(context, context.budget.share(0.5))):
        return context.record("refine", on_shortest_routes(context, best, context.budget))
    fallbacks = first_solutions(context)
    began = perf_counter()
    starts = costed_in_time(context, [solution.batches for solution in fallbacks])
    if not starts:
        return min(fallbacks, key=context.cost_m)
    budget = _leaving_time_for_routes(context, measuring_s=(perf_counter() - began) / len(starts))
    context.instance.router.learn_from(starts[0].batches, budget.share(context.parameters.stages.learning_share))
    refined = (refine_with_times if context.is_timed else refine)(context, starts, budget)
    solution = on_shortest_routes(context, refined, context.budget)
    if solution.routing != "exact" and not context.is_timed:
        solution = min(solution, *fallbacks, key=context.cost_m)
    return context.record("refine", solution)


def _can_try_every_list(context: SolveContext) -> bool:
    sequence_matters = context.is_timed or context.instance.times.urgency.any()
    is_tiny = len(context.instance.orders) <= exact_schedule.MOST_ORDERS
    return bool(sequence_matters) and is_tiny and not context.instance.times.breaks.size


def _leaving_time_for_routes(context: SolveContext, measuring_s: float) -> Budget:
    is_exact = context.instance.router.is_exact
    tracing_s = measuring_s * (EXACT_TOUR_TO_LENGTH_TIME if is_exact else HEURISTIC_TOUR_TO_LENGTH_TIME)
    budget = context.budget.less(min(tracing_s, context.budget.remaining_s / 2))
    most_polishing_s = context.parameters.stages.polish_share * budget.remaining_s
    return budget.less(0 if is_exact else min(most_polishing_s, POLISH_TO_LENGTH_TIME * measuring_s)).share(1)
