"""CWDP-BSA and its three baselines, as Zhang et al. (2024) compare them."""

import numpy as np

from solver.batching.collaboration_round import exchange_orders
from solver.batching.cwdp import cwdp_batches
from solver.core.arrays import cut, row_count
from solver.core.budget import Budget
from solver.floors.bsa import bsa_tours
from solver.instance.solution import Solution
from solver.search.context import SolveContext

GENERATIONS = 500
ROUNDS = 20


def fcfs_s_shape(context: SolveContext) -> Solution:
    return context.record("fcfs", context.baseline)


def cwdp_s_shape(context: SolveContext) -> Solution:
    return cwdp_stage(context, context.budget)


def fcfs_bsa(context: SolveContext) -> Solution:
    return context.record("bsa", _route_by_bsa(context, fcfs_s_shape(context), GENERATIONS, context.budget))


def cwdp_bsa(context: SolveContext) -> Solution:
    return route_and_collaborate(
        context, cwdp_stage(context, context.budget.share(0.5)), GENERATIONS, ROUNDS, context.budget
    )


def cwdp_stage(context: SolveContext, budget: Budget) -> Solution:
    return context.record("cwdp", context.on_baseline_tours(cwdp_batches(context.instance, budget)))


def route_and_collaborate(
    context: SolveContext, solution: Solution, generations: int, rounds: int, budget: Budget
) -> Solution:
    """Run the second stage, and then the third until a round gains nothing."""
    solution = context.record("bsa", _route_by_bsa(context, solution, generations, budget.share(0.4)))
    for number in range(rounds):
        if budget.expired:
            break
        before = solution.distance_m(context.instance.floor), row_count(solution.batches)
        solution = exchange_orders(context.instance, solution, context.options.seed ^ number, budget.share(0.6))
        solution = _route_by_bsa(context, solution, generations, budget)
        distance_m = solution.distance_m(context.instance.floor)
        context.report("collaborate", distance_m)
        if distance_m > before[0] - 1e-6 and row_count(solution.batches) == before[1]:
            break
    return context.record("collaborate", solution)


def _route_by_bsa(context: SolveContext, solution: Solution, generations: int, budget: Budget) -> Solution:
    """Search from each batch's present tour. Those that the budget does not reach keep their order of stops."""
    floor, most = context.instance.floor, context.options.max_iterations
    tours = floor.stops_only(solution.tours)
    for first, end in budget.slices(row_count(tours)):
        bsa_tours(
            floor.metric,
            cut(tours, first, end),
            generations if most is None else min(generations, most),
            context.options.seed,
        )
        context.report("bsa", np.inf)
    return Solution(solution.batches, tours, "bsa")
