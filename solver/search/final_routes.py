"""Give finished batches the best routes that the time allows."""

from typing import NamedTuple

from solver.core.arrays import Ints, Ragged, cut, join, row_count
from solver.core.budget import Budget
from solver.floors.tours import stops_of
from solver.instance.solution import Solution
from solver.search.context import SolveContext


class Refined(NamedTuple):
    """What a search ends with."""

    batches: Ragged
    tours: Ragged | None  # where it has kept them
    proven: bool = False  # to be the best, given that their routes are exact
    agv: Ints | None = None  # see `Solution`


def on_shortest_routes(context: SolveContext, refined: Refined, polishing: Budget) -> Solution:
    """Batches that there is no time to route get the baseline's order of stops."""
    floor, router = context.instance.floor, context.instance.router
    tours, is_exact = refined.tours, False
    if tours is None:
        stops = stops_of(context.instance.stops, refined.batches)
        tours = router.tours(stops, context.with_grace())
        is_exact = row_count(tours) == row_count(stops) and router.is_exact_for(stops)
        if row_count(tours) < row_count(stops):
            tours = join(
                [tours, floor.stops_only(floor.baseline_tours(cut(stops, row_count(tours), row_count(stops))))]
            )
    is_exact = is_exact or router.polish(tours, polishing, context.options.seed)
    return Solution(
        refined.batches, tours, "exact" if is_exact else "heuristic", refined.proven and is_exact, refined.agv
    )
