"""One round of the paper's third stage: a solution's routes go through `collaborate`, a group at a time."""

import numpy as np

from solver.batching.collaborate import MOST_VISITS, OrderArrays, collaborate
from solver.core.arrays import Ragged, cut, distinct, from_sizes, join, row_count, row_of_items, sizes, take, to_labels
from solver.core.budget import Budget
from solver.instance.instance import Instance
from solver.instance.solution import Solution

# Routes exchange orders within groups of about this many visits, so the work grows linearly.
GROUP_VISITS = 1_500


def exchange_orders(instance: Instance, solution: Solution, seed: int, budget: Budget) -> Solution:
    """Give every order one chance to move to a route that passes it."""
    visits = _to_visits(instance, solution)
    short = sizes(visits) <= MOST_VISITS
    movable, done = take(visits, np.flatnonzero(short)), [take(visits, np.flatnonzero(~short))]
    orders = OrderArrays(
        instance.stops, instance.loads, instance.groups, instance.capacity, float(instance.trip_charge_m)
    )
    # The groups' borders move with the seed, so that later rounds bring other routes together.
    shift = np.random.default_rng(seed).integers(GROUP_VISITS) if len(movable.items) > GROUP_VISITS else 0
    borders = np.flatnonzero(np.diff((movable.start[:-1] + shift) // GROUP_VISITS, prepend=-1)).tolist()
    for first, end in zip(borders, [*borders[1:], row_count(movable)], strict=False):
        group = cut(movable, first, end)
        done.append(group if budget.expired else collaborate(instance.floor.metric, orders, group, seed))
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
