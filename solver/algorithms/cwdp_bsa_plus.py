"""The default algorithm: the paper's stages on a small share of the budget, then a search with exact routes."""

from time import perf_counter

import numpy as np

from solver.algorithms.cwdp_bsa import cwdp_stage, route_and_collaborate
from solver.batching.cwdp import CIRCLE_ORDERS, cwdp_batches
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ints, Ragged, cut, from_sizes, join, ragged, row_count
from solver.core.budget import Budget
from solver.floors.racks.router import stops_of
from solver.floors.racks.s_shape import s_shape_tours, stops_only
from solver.floors.tsp import polish_tours
from solver.instance.batch_costs import CostedBatches
from solver.instance.order_times import periods
from solver.instance.solution import Solution
from solver.search import exact_partition as exhaustive
from solver.search import exact_schedule as shift_exhaustive
from solver.search.context import SolveContext
from solver.search.decomposition import search_large
from solver.search.joint_scheduling import TimedSearch
from solver.search.multi_start import search_small
from solver.search.threads import SearchThreads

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


def cwdp_bsa_plus(context: SolveContext) -> Solution:
    is_tiny = (context.is_timed or context.instance.times.urgency.any()) and len(
        context.instance.orders
    ) <= shift_exhaustive.MOST_ORDERS
    if is_tiny and (best := shift_exhaustive.best_plan(context, context.budget.share(0.5))):
        return context.record("refine", _on_shortest_routes(context, best, proven=True))
    fallbacks = _first_plans(context)
    began = perf_counter()
    starts = _costed(context, [solution.batches for solution in fallbacks])
    if not starts:
        return min(fallbacks, key=context.cost_m)
    measuring_s = (perf_counter() - began) / len(starts)
    tours_s = measuring_s * (TOUR_TO_LENGTH_TIME if context.router.exact else 2)
    budget = context.budget.less(min(tours_s, context.budget.remaining_s / 2)).share(
        1 if context.router.exact else 1 - POLISH_SHARE
    )

    batches, proven = (_refine_timed if context.is_timed else _refine)(context, starts, budget)
    solution = _on_shortest_routes(context, batches, proven)
    if solution.routing != "exact" and not context.is_timed:
        solution = min(solution, *fallbacks, key=context.cost_m)
    return context.record("refine", solution)


def _first_plans(context: SolveContext) -> list[Solution]:
    instance, budget = context.instance, context.budget.share(CWDP_SHARE)
    if context.previous is not None:
        added = cwdp_batches(instance, context.router, budget, _by_time(context, context.previous.rest))
        return [context.on_s_shapes(join([context.previous.batches, added]))]
    first = route_and_collaborate(
        context, cwdp_stage(context, budget), GENERATIONS, ROUNDS, context.budget.share(PAPER_SHARE)
    )
    return [first, context.baseline]


def _new_threads(context: SolveContext, starts: list[CostedBatches], budget: Budget, ranked: Ints) -> SearchThreads:
    return SearchThreads(context, min(starts, key=lambda plan: plan.total), budget, ranked)


def _refine(context: SolveContext, starts: list[CostedBatches], budget: Budget) -> tuple[Ragged, bool]:
    """Return the batches with the least total time, and whether that is proven."""
    threads = _new_threads(context, starts, budget, context.instance.by_group(context.router.by_nearness))
    if not context.is_timed:
        context.end_stage("reroute", threads.distance_m)
    batches = _provably_best(context, budget)
    if batches is None:
        (search_small if len(context.instance.orders) <= MOST_ORDERS_ANNEALED_WHOLE else search_large)(threads)
    return batches or threads.best.batches, batches is not None


def _refine_timed(context: SolveContext, starts: list[CostedBatches], budget: Budget) -> tuple[Ragged, bool]:
    """Where the times are loose or few, the search that ignores them goes first, since it finds shorter plans."""
    instance, ranked = context.instance, _by_time(context, np.arange(len(context.instance.orders)))
    threads = _new_threads(context, starts, budget, ranked)
    context.end_stage("reroute", threads.distance_m)
    search, gently = TimedSearch(threads), context.previous is not None
    for start in starts if search.best.is_late or context.for_makespan else ():
        search.offer(search.ranked(start))
    fallback, urgent = search.best, np.flatnonzero(np.isfinite(instance.times.due))
    few_are_due = len(urgent) <= FEW_DUE_SHARE * len(instance.orders)
    has_idle_agvs = row_count(threads.best.batches) < BUSY_BATCHES_PER_AGV * np.isfinite(instance.times.available).sum()
    needs_other_batches = context.for_makespan and (has_idle_agvs or instance.times.release.any())
    if not (gently or needs_other_batches) and (few_are_due or not fallback.is_late):
        batches, proven = _refine(context, starts, budget.share(LOOSE_SHARE))
        for plan in map(search.ranked, _costed(context, [batches])):
            if proven and not (plan.is_late or context.for_makespan):
                return plan.plan.batches, True
            if few_are_due or not plan.is_late:
                search.best, gently = plan, True

    others = []
    if not gently:
        by_due = np.lexsort((np.argsort(ranked), instance.times.release, instance.times.due))
        others = [
            fcfs_batches(instance, by_due),
            cwdp_batches(instance, context.router, budget.share(CWDP_SHARE / 2), ranked),
        ]
    elif search.best.is_late and few_are_due:
        others = _with_batches_of_their_own(context, search.best.plan.batches, urgent)
    for other in _costed(context, others):
        search.offer(search.ranked(other))
    search.search(gently=gently)
    return min(search.best, fallback, key=lambda plan: plan.rank).plan.batches, False


def _with_batches_of_their_own(context: SolveContext, batches: Ragged, urgent: Ints) -> list[Ragged]:
    """Return the plan with those orders taken out and sent first: each alone, and together."""
    stays = ~np.isin(batches.items, urgent)
    counts = np.add.reduceat(stays, batches.start[:-1], dtype=np.int64)
    rest, urgent = from_sizes(counts[counts > 0], batches.items[stays]), _by_time(context, urgent)
    return [
        join([own, rest]) for own in (from_sizes(np.ones_like(urgent), urgent), fcfs_batches(context.instance, urgent))
    ]


def _by_time(context: SolveContext, orders: Ints) -> Ints:
    """List the orders by group, then roughly by due and release time, and then by nearness."""
    size = CIRCLE_ORDERS if len(context.instance.orders) > MOST_ORDERS_ANNEALED_WHOLE else 1
    keys = np.argsort(context.router.by_nearness), periods(context.instance.times, size), context.instance.groups
    return orders[np.lexsort([key[orders] for key in keys])]


def _with_grace(budget: Budget) -> Budget:
    ends_at = np.inf

    def stop() -> bool:
        nonlocal ends_at
        if ends_at == np.inf and budget.expired:
            ends_at = perf_counter() + GRACE_S
        return perf_counter() > ends_at

    return Budget(stop=stop)


def _costed(context: SolveContext, candidates: list[Ragged]) -> list[CostedBatches]:
    """Return those that can be measured in time."""
    budget, charge = _with_grace(context.budget), context.router.charge(context.instance.trip_charge_m)
    measured = [(batches, context.router.lengths(batches, budget)) for batches in candidates]
    return [CostedBatches(batches, lengths + charge) for batches, lengths in measured if lengths is not None]


def _provably_best(context: SolveContext, budget: Budget) -> Ragged | None:
    """Return the best batches where no search is needed to find them."""
    instance, orders = context.instance, range(len(context.instance.orders))
    if instance.fewest_batches() <= 1:
        return ragged([orders])  # one tour through everything is never longer than several
    if (np.partition(instance.loads, 1, axis=0)[:2].sum(axis=0) > instance.capacity).any():
        return ragged([[order] for order in orders])
    return exhaustive.best_batches(instance, context.router, budget) if len(orders) <= exhaustive.MOST_ORDERS else None


def _on_shortest_routes(context: SolveContext, batches: Ragged, proven: bool) -> Solution:
    grid, stops = context.instance.grid, stops_of(context.instance.stops, batches)
    tours = context.router.tours(stops, _with_grace(context.budget))
    exact = context.router.exact and row_count(tours) == row_count(stops)
    if row_count(tours) < row_count(stops):
        tours = join([tours, stops_only(grid, s_shape_tours(grid, cut(stops, row_count(tours), row_count(stops))))])
    if not context.router.exact:
        for first, end in context.budget.slices(row_count(tours)):
            polish_tours(grid, cut(tours, first, end), POLISH_KICKS, context.options.seed)
    return Solution(batches, tours, "exact" if exact else "heuristic", optimal=proven and exact)
