"""The shortest plan of a small window, found by routing every set of orders that fits, and trying every partition.

Here and in the other exact searches, a set of orders is a number whose bits are its orders.
"""

import numpy as np

from solver.core.arrays import Ints, Ragged, from_sizes
from solver.core.budget import Budget
from solver.core.jit import hot
from solver.evaluation.batch_costs import CostedBatches
from solver.instance.instance import Instance

MOST_ORDERS = 15
_DOES_NOT_FIT = 1 << 58


def orders_in(sets: Ints) -> Ragged:
    holds = sets[:, None] >> np.arange(int(sets.max(initial=0)).bit_length()) & 1
    return from_sizes(holds.sum(axis=1), np.nonzero(holds)[1])


def fitting_sets(instance: Instance) -> Ints:
    every = np.arange(1, 1 << len(instance.orders))
    return every[instance.allows(orders_in(every))]


def shortest_plan(instance: Instance, budget: Budget) -> CostedBatches | None:
    """Return the plan with the least total time, or None if the shortest routes cannot all be had in the budget."""
    fitting, left = fitting_sets(instance), (1 << len(instance.orders)) - 1
    if (lengths := instance.router.shortest_lengths(candidates := orders_in(fitting), budget)) is None:
        return None
    costs, chosen = lengths + instance.charges(candidates), []
    _, first_batch = cheapest_partitions(left + 1, fitting, costs)
    while left:
        chosen.append(first_batch[left])
        left ^= first_batch[left]
    return CostedBatches(candidates, costs).only(np.searchsorted(fitting, chosen))


def cheapest_partitions(sets: int, fitting: Ints, costs: Ints) -> tuple[Ints, Ints]:
    """Return, for each set, the least that it costs in batches from `fitting`, and the first of those batches."""
    cost_of, cheapest, first_batch = np.full(sets, _DOES_NOT_FIT), np.zeros(sets, np.int64), np.zeros(sets, np.int64)
    cost_of[fitting] = costs
    _partition_every_subset(cost_of, cheapest, first_batch)
    return cheapest, first_batch


@hot
def _partition_every_subset(costs: Ints, cheapest: Ints, first_batch: Ints) -> None:
    """For each subset, find the batch with its lowest order that leaves the cheapest rest."""
    for subset in range(1, len(costs)):
        lowest = subset & -subset
        others = mates = subset ^ lowest
        best = 2 * _DOES_NOT_FIT
        while mates >= 0:
            cost = costs[mates | lowest] + cheapest[others ^ mates]
            if cost < best:
                best, first_batch[subset] = cost, mates | lowest
            mates = (mates - 1) & others if mates else -1
        cheapest[subset] = best
