"""The default algorithm: the paper's stages on a small share of the budget, then a search on the shortest routes."""

from time import perf_counter

from solver.algorithms.refinement import Refined, refine
from solver.algorithms.starting_plans import costed_in_time, first_solutions
from solver.algorithms.timed_refinement import refine_with_times
from solver.core.arrays import cut, join, row_count
from solver.core.budget import Budget
from solver.floors.tours import stops_of
from solver.instance.solution import Solution
from solver.search import exact_schedule
from solver.search.context import SolveContext

# How many times as long as measuring a batch it takes to trace its tour.
EXACT_TOUR_TO_LENGTH_TIME, HEURISTIC_TOUR_TO_LENGTH_TIME = 25, 2


def cwdp_bsa_plus(context: SolveContext) -> Solution:
    if _can_try_every_list(context) and (best := exact_schedule.best_plan(context, context.budget.share(0.5))):
        return context.record("refine", _on_shortest_routes(context, Refined(best, proven=True)))
    fallbacks = first_solutions(context)
    began = perf_counter()
    starts = costed_in_time(context, [solution.batches for solution in fallbacks])
    if not starts:
        return min(fallbacks, key=context.cost_m)
    budget = _leaving_time_for_routes(context, measuring_s=(perf_counter() - began) / len(starts))
    solution = _on_shortest_routes(
        context, (refine_with_times if context.is_timed else refine)(context, starts, budget)
    )
    if solution.routing != "exact" and not context.is_timed:
        solution = min(solution, *fallbacks, key=context.cost_m)
    return context.record("refine", solution)


def _can_try_every_list(context: SolveContext) -> bool:
    sequence_matters = context.is_timed or context.instance.times.urgency.any()
    return bool(sequence_matters) and len(context.instance.orders) <= exact_schedule.MOST_ORDERS


def _leaving_time_for_routes(context: SolveContext, measuring_s: float) -> Budget:
    is_exact = context.instance.router.is_exact
    tracing_s = measuring_s * (EXACT_TOUR_TO_LENGTH_TIME if is_exact else HEURISTIC_TOUR_TO_LENGTH_TIME)
    budget = context.budget.less(min(tracing_s, context.budget.remaining_s / 2))
    return budget.share(1 if is_exact else 1 - context.parameters.stages.polish_share)


def _on_shortest_routes(context: SolveContext, refined: Refined) -> Solution:
    """Batches that there is no time to route get the baseline's order of stops."""
    floor, router = context.instance.floor, context.instance.router
    stops = stops_of(context.instance.stops, refined.batches)
    tours = router.tours(stops, context.with_grace())
    is_exact = router.is_exact and row_count(tours) == row_count(stops)
    if row_count(tours) < row_count(stops):
        tours = join([tours, floor.stops_only(floor.baseline_tours(cut(stops, row_count(tours), row_count(stops))))])
    router.polish(tours, context.budget, context.options.seed)
    return Solution(refined.batches, tours, "exact" if is_exact else "heuristic", optimal=refined.proven and is_exact)
