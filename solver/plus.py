"""The default algorithm: the paper's stages on a small share of the budget, then a search with exact routes."""

from time import perf_counter

import numpy as np

from solver.arrays import Ragged, cut, join, ragged, row_count
from solver.budget import Budget
from solver.paper import cwdp_stage, route_and_collaborate
from solver.routing.heuristic import polish_tours
from solver.routing.router import stops_of
from solver.routing.s_shape import s_shape_tours, stops_only
from solver.run import Run
from solver.search import exhaustive
from solver.search.large import search_large
from solver.search.setting import Costed
from solver.search.small import search_small
from solver.search.team import Team
from solver.solution import Solution

CWDP_SHARE, PAPER_SHARE, POLISH_SHARE = 0.25, 0.03, 0.1
GENERATIONS, ROUNDS = 10, 1
MOST_ORDERS_ANNEALED_WHOLE = 350
# Tracing a tour back takes about this many times as long as measuring it in a vector lane.
TOUR_TO_LENGTH_TIME = 25
POLISH_KICKS = 100
# The last steps may run this long past a limit or a stop: without them, the plan would be far longer.
GRACE_S = 0.25


def cwdp_bsa_plus(run: Run) -> Solution:
    first = cwdp_stage(run, run.budget.share(CWDP_SHARE))
    first = route_and_collaborate(run, first, GENERATIONS, ROUNDS, run.budget.share(PAPER_SHARE))
    began = perf_counter()
    start = _cheapest(run, first.batches, run.baseline.batches)
    if start is None:
        return min(first, run.baseline, key=run.cost_m)
    tours_s = (perf_counter() - began) / 2 * TOUR_TO_LENGTH_TIME if run.router.exact else perf_counter() - began
    budget = run.budget.less(min(tours_s, run.budget.remaining_s / 2)).share(
        1 if run.router.exact else 1 - POLISH_SHARE
    )
    team = Team(run, start, budget)
    run.end_stage("reroute", team.distance_m)

    batches = _provably_best(run, budget)
    if batches is None:
        (search_small if len(run.work.orders) <= MOST_ORDERS_ANNEALED_WHOLE else search_large)(team)
    solution = _on_shortest_routes(run, batches or team.best.batches, proven=batches is not None)
    return run.record(
        "refine", solution if solution.routing == "exact" else min(solution, first, run.baseline, key=run.cost_m)
    )


def _with_grace(budget: Budget) -> Budget:
    ends_at = np.inf

    def stop() -> bool:
        nonlocal ends_at
        if ends_at == np.inf and budget.expired:
            ends_at = perf_counter() + GRACE_S
        return perf_counter() > ends_at

    return Budget(stop=stop)


def _cheapest(run: Run, *candidates: Ragged) -> Costed | None:
    budget, charge = _with_grace(run.budget), run.router.charge(run.work.trip_charge_m)
    measured = [(batches, run.router.lengths(batches, budget)) for batches in candidates]
    costed = [Costed(batches, lengths + charge) for batches, lengths in measured if lengths is not None]
    return min(costed, key=lambda plan: plan.total, default=None)


def _provably_best(run: Run, budget: Budget) -> Ragged | None:
    """Return the best batches where no search is needed to find them."""
    work, orders = run.work, range(len(run.work.orders))
    if work.fewest_batches() <= 1:
        return ragged([orders])  # one tour through everything is never longer than several
    if (np.partition(work.loads, 1, axis=0)[:2].sum(axis=0) > work.capacity).any():
        return ragged([[order] for order in orders])
    return exhaustive.best_batches(work, run.router, budget) if len(orders) <= exhaustive.MOST_ORDERS else None


def _on_shortest_routes(run: Run, batches: Ragged, proven: bool) -> Solution:
    grid, stops = run.work.grid, stops_of(run.work.stops, batches)
    tours = run.router.tours(stops, _with_grace(run.budget))
    exact = run.router.exact and row_count(tours) == row_count(stops)
    if row_count(tours) < row_count(stops):
        tours = join([tours, stops_only(grid, s_shape_tours(grid, cut(stops, row_count(tours), row_count(stops))))])
    if not run.router.exact:
        for first, end in run.budget.slices(row_count(tours)):
            polish_tours(grid, cut(tours, first, end), POLISH_KICKS, run.options.seed)
    return Solution(batches, tours, "exact" if exact else "heuristic", optimal=proven and exact)
