"""Run the search for batches that suits the window, and give its result the shortest routes."""

from collections.abc import Sequence
from time import perf_counter

from solver.algorithms.refinement import Task
from solver.algorithms.starting_plans import costed_in_time
from solver.algorithms.strategy import search_for_batches
from solver.core.budget import Budget
from solver.evaluation.batch_costs import costed_on, metres_of
from solver.instance.solution import Solution
from solver.search.context import SolveContext
from solver.search.final_routes import on_shortest_routes

# How many times as long as measuring a batch it takes to trace its tour, and to polish that.
EXACT_TOUR_TO_LENGTH_TIME, HEURISTIC_TOUR_TO_LENGTH_TIME = 25, 2
POLISH_TO_LENGTH_TIME = 400


def with_better_batches(context: SolveContext, solutions: Sequence[Solution], *, is_warm: bool = False) -> Solution:
    """Search from the solutions within the context's budget. `is_warm` says that the first is a good plan already."""
    instance, began = context.instance, perf_counter()
    starts = costed_in_time(context, [solution.batches for solution in solutions])
    if not starts:
        return min(solutions, key=context.total_time_s)
    budget = _leaving_time_for_routes(context, measuring_s=(perf_counter() - began) / len(starts))
    if is_warm and starts[0].tours:  # The router's quick tours may be longer than those that it came with.
        starts.append(costed_on(instance, solutions[0].batches, instance.floor.stops_only(solutions[0].tours)))
    instance.router.learn_from(starts[0].batches, budget.share(context.parameters.stages.learning_share))
    context.end_stage("reroute", metres_of(instance, min(starts, key=lambda plan: plan.total)))
    solution = on_shortest_routes(context, search_for_batches(Task(context, starts, budget, is_warm)), context.budget)
    if solution.routing != "exact" and not (context.is_timed or instance.tolls):
        solution = min(solution, *solutions, key=context.total_time_s)
    return context.record("refine", solution)


def _leaving_time_for_routes(context: SolveContext, measuring_s: float) -> Budget:
    is_exact = context.instance.router.is_exact
    tracing_s = measuring_s * (EXACT_TOUR_TO_LENGTH_TIME if is_exact else HEURISTIC_TOUR_TO_LENGTH_TIME)
    budget = context.budget.less(min(tracing_s, context.budget.remaining_s / 2))
    most_polishing_s = context.parameters.stages.polish_share * budget.remaining_s
    return budget.less(0 if is_exact else min(most_polishing_s, POLISH_TO_LENGTH_TIME * measuring_s)).share(1)
