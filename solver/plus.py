"""The default algorithm: the paper's stages on a small share of the budget, then a search with exact routes."""

from time import perf_counter

import numpy as np

from solver.arrays import Ints, Ragged, cut, from_sizes, join, ragged, row_count
from solver.batching.cwdp import CIRCLE_ORDERS, cwdp_batches
from solver.batching.fcfs import fcfs_batches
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
from solver.search.timed import TimedSearch
from solver.shift import exhaustive as shift_exhaustive
from solver.shift.timing import periods
from solver.solution import Solution

CWDP_SHARE, PAPER_SHARE, POLISH_SHARE = 0.25, 0.03, 0.1
LOOSE_SHARE = 0.7
FEW_DUE_SHARE = 0.05
BUSY_BATCHES_PER_AGV = 1.5
GENERATIONS, ROUNDS = 10, 1
MOST_ORDERS_ANNEALED_WHOLE = 350
# Tracing a tour back takes about this many times as long as measuring it in a vector lane.
TOUR_TO_LENGTH_TIME = 25
POLISH_KICKS = 100
# The last steps may run this long past a limit or a stop: without them, the plan would be far longer.
GRACE_S = 0.25


def cwdp_bsa_plus(run: Run) -> Solution:
    is_tiny = (run.is_timed or run.work.timing.urgency.any()) and len(run.work.orders) <= shift_exhaustive.MOST_ORDERS
    if is_tiny and (best := shift_exhaustive.best_plan(run, run.budget.share(0.5))):
        return run.record("refine", _on_shortest_routes(run, best, proven=True))
    fallbacks = _first_plans(run)
    began = perf_counter()
    starts = _costed(run, [solution.batches for solution in fallbacks])
    if not starts:
        return min(fallbacks, key=run.cost_m)
    measuring_s = (perf_counter() - began) / len(starts)
    tours_s = measuring_s * (TOUR_TO_LENGTH_TIME if run.router.exact else 2)
    budget = run.budget.less(min(tours_s, run.budget.remaining_s / 2)).share(
        1 if run.router.exact else 1 - POLISH_SHARE
    )

    batches, proven = (_refine_timed if run.is_timed else _refine)(run, starts, budget)
    solution = _on_shortest_routes(run, batches, proven)
    if solution.routing != "exact" and not run.is_timed:
        solution = min(solution, *fallbacks, key=run.cost_m)
    return run.record("refine", solution)


def _first_plans(run: Run) -> list[Solution]:
    work, budget = run.work, run.budget.share(CWDP_SHARE)
    if run.previous is not None:
        added = cwdp_batches(work, run.router, budget, _by_time(run, run.previous.rest))
        return [run.on_s_shapes(join([run.previous.batches, added]))]
    first = route_and_collaborate(run, cwdp_stage(run, budget), GENERATIONS, ROUNDS, run.budget.share(PAPER_SHARE))
    return [first, run.baseline]


def _new_team(run: Run, starts: list[Costed], budget: Budget, ranked: Ints) -> Team:
    return Team(run, min(starts, key=lambda plan: plan.total), budget, ranked)


def _refine(run: Run, starts: list[Costed], budget: Budget) -> tuple[Ragged, bool]:
    """Return the batches with the least total time, and whether that is proven."""
    team = _new_team(run, starts, budget, run.work.by_group(run.router.by_nearness))
    if not run.is_timed:
        run.end_stage("reroute", team.distance_m)
    batches = _provably_best(run, budget)
    if batches is None:
        (search_small if len(run.work.orders) <= MOST_ORDERS_ANNEALED_WHOLE else search_large)(team)
    return batches or team.best.batches, batches is not None


def _refine_timed(run: Run, starts: list[Costed], budget: Budget) -> tuple[Ragged, bool]:
    """Where the times are loose or few, the search that ignores them goes first, since it finds shorter plans."""
    work, ranked = run.work, _by_time(run, np.arange(len(run.work.orders)))
    team = _new_team(run, starts, budget, ranked)
    run.end_stage("reroute", team.distance_m)
    search, gently = TimedSearch(team), run.previous is not None
    for start in starts if search.best.is_late or run.for_makespan else ():
        search.offer(search.ranked(start))
    fallback, urgent = search.best, np.flatnonzero(np.isfinite(work.timing.due))
    few_are_due = len(urgent) <= FEW_DUE_SHARE * len(work.orders)
    has_idle_agvs = row_count(team.best.batches) < BUSY_BATCHES_PER_AGV * np.isfinite(work.timing.available).sum()
    needs_other_batches = run.for_makespan and (has_idle_agvs or work.timing.release.any())
    if not (gently or needs_other_batches) and (few_are_due or not fallback.is_late):
        batches, proven = _refine(run, starts, budget.share(LOOSE_SHARE))
        for plan in map(search.ranked, _costed(run, [batches])):
            if proven and not (plan.is_late or run.for_makespan):
                return plan.plan.batches, True
            if few_are_due or not plan.is_late:
                search.best, gently = plan, True

    others = []
    if not gently:
        by_due = np.lexsort((np.argsort(ranked), work.timing.release, work.timing.due))
        others = [fcfs_batches(work, by_due), cwdp_batches(work, run.router, budget.share(CWDP_SHARE / 2), ranked)]
    elif search.best.is_late and few_are_due:
        others = _with_batches_of_their_own(run, search.best.plan.batches, urgent)
    for other in _costed(run, others):
        search.offer(search.ranked(other))
    search.search(gently=gently)
    return min(search.best, fallback, key=lambda plan: plan.rank).plan.batches, False


def _with_batches_of_their_own(run: Run, batches: Ragged, urgent: Ints) -> list[Ragged]:
    """Return the plan with those orders taken out and sent first: each alone, and together."""
    stays = ~np.isin(batches.items, urgent)
    counts = np.add.reduceat(stays, batches.start[:-1], dtype=np.int64)
    rest, urgent = from_sizes(counts[counts > 0], batches.items[stays]), _by_time(run, urgent)
    return [join([own, rest]) for own in (from_sizes(np.ones_like(urgent), urgent), fcfs_batches(run.work, urgent))]


def _by_time(run: Run, orders: Ints) -> Ints:
    """List the orders by group, then roughly by due and release time, and then by nearness."""
    size = CIRCLE_ORDERS if len(run.work.orders) > MOST_ORDERS_ANNEALED_WHOLE else 1
    keys = np.argsort(run.router.by_nearness), periods(run.work.timing, size), run.work.groups
    return orders[np.lexsort([key[orders] for key in keys])]


def _with_grace(budget: Budget) -> Budget:
    ends_at = np.inf

    def stop() -> bool:
        nonlocal ends_at
        if ends_at == np.inf and budget.expired:
            ends_at = perf_counter() + GRACE_S
        return perf_counter() > ends_at

    return Budget(stop=stop)


def _costed(run: Run, candidates: list[Ragged]) -> list[Costed]:
    """Return those that can be measured in time."""
    budget, charge = _with_grace(run.budget), run.router.charge(run.work.trip_charge_m)
    measured = [(batches, run.router.lengths(batches, budget)) for batches in candidates]
    return [Costed(batches, lengths + charge) for batches, lengths in measured if lengths is not None]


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
