"""CWDP-BSA and its three baselines, as Zhang et al. (2024) compare them."""

import numpy as np

from solver.batching.collaborate import MOST_VISITS, Orders, collaborate
from solver.batching.cwdp import cwdp_batches
from solver.core.arrays import Ragged, cut, distinct, from_sizes, join, row_count, row_of_items, sizes, take, to_labels
from solver.core.budget import Budget
from solver.floors.bsa import bsa_tours
from solver.floors.racks.s_shape import stops_only
from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.search.context import SolveContext

# Routes exchange orders within groups of about this many visits, so the work grows linearly.
GROUP_VISITS = 1_500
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
    return context.record("cwdp", context.on_s_shapes(cwdp_batches(context.instance, context.router, budget)))


def route_and_collaborate(
    context: SolveContext, solution: Solution, generations: int, rounds: int, budget: Budget
) -> Solution:
    """Run the second stage, and then the third until a round gains nothing."""
    solution = context.record("bsa", _route_by_bsa(context, solution, generations, budget.share(0.4)))
    for number in range(rounds):
        if budget.expired:
            break
        before = solution.distance_m(context.instance.grid), row_count(solution.batches)
        solution = _exchange_orders(context.instance, solution, context.options.seed ^ number, budget.share(0.6))
        solution = _route_by_bsa(context, solution, generations, budget)
        distance_m = solution.distance_m(context.instance.grid)
        context.report("collaborate", distance_m)
        if distance_m > before[0] - 1e-6 and row_count(solution.batches) == before[1]:
            break
    return context.record("collaborate", solution)


def _route_by_bsa(context: SolveContext, solution: Solution, generations: int, budget: Budget) -> Solution:
    """Search from each batch's present tour. Those that the budget does not reach keep their order of stops."""
    grid, most = context.instance.grid, context.options.max_iterations
    tours = stops_only(grid, solution.tours)
    for first, end in budget.slices(row_count(tours)):
        bsa_tours(
            grid, cut(tours, first, end), generations if most is None else min(generations, most), context.options.seed
        )
        context.report("bsa", np.inf)
    return Solution(solution.batches, tours, "bsa")


def _exchange_orders(instance: Instance, solution: Solution, seed: int, budget: Budget) -> Solution:
    """Give every order one chance to move to a route that passes it."""
    visits = _to_visits(instance, solution)
    short = sizes(visits) <= MOST_VISITS
    movable, done = take(visits, np.flatnonzero(short)), [take(visits, np.flatnonzero(~short))]
    orders = Orders(instance.stops, instance.loads, instance.groups, instance.capacity, float(instance.trip_charge_m))
    # The groups' borders move with the seed, so that later rounds bring other routes together.
    shift = np.random.default_rng(seed).integers(GROUP_VISITS) if len(movable.items) > GROUP_VISITS else 0
    borders = np.flatnonzero(np.diff((movable.start[:-1] + shift) // GROUP_VISITS, prepend=-1)).tolist()
    for first, end in zip(borders, [*borders[1:], row_count(movable)], strict=False):
        group = cut(movable, first, end)
        done.append(group if budget.expired else collaborate(instance.grid, orders, group, seed))
    visits = join(done)
    return _from_visits(take(visits, np.flatnonzero(sizes(visits))))


def _to_visits(instance: Instance, solution: Solution) -> Ragged:
    order = row_of_items(instance.stops)
    batch = to_labels(solution.batches)[order]
    in_sequence = np.argsort(solution.places_in_tours(batch, instance.stops.items), kind="stable")
    return from_sizes(np.bincount(batch), (order << 32 | instance.stops.items)[in_sequence])


def _from_visits(visits: Ragged) -> Solution:
    batch, point = row_of_items(visits), visits.items & 0xFFFFFFFF
    first_calls = np.sort(np.unique(batch << 32 | point, return_index=True)[1])
    tours = from_sizes(np.bincount(batch[first_calls]), point[first_calls])
    return Solution(distinct(batch, visits.items >> 32, row_count(visits)), tours, "bsa")
