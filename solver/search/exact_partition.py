"""The best batches of a small window, by routing every subset that fits and trying every partition."""

import numpy as np

from solver.core.arrays import Ints, Ragged, from_sizes, ragged, take
from solver.core.budget import Budget
from solver.core.jit import hot
from solver.instance.instance import Instance

MOST_ORDERS = 15
_DOES_NOT_FIT = 1 << 58


def best_batches(instance: Instance, budget: Budget) -> Ragged | None:
    """Return None if the routes cannot all be had in the budget."""
    count = len(instance.orders)
    holds = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    every = from_sizes(holds[1:].sum(axis=1), np.nonzero(holds)[1])
    fitting = 1 + np.flatnonzero(instance.allows(every))
    candidates = take(every, fitting - 1)
    lengths = instance.router.shortest_lengths(candidates, budget)
    if lengths is None:
        return None
    costs, first_batch = np.full(1 << count, _DOES_NOT_FIT), np.zeros(1 << count, np.int64)
    costs[fitting] = lengths + instance.charges(candidates)
    _partition_every_subset(costs, np.zeros(1 << count, np.int64), first_batch)
    batches, left = [], (1 << count) - 1
    while left:
        batches.append(np.flatnonzero(holds[first_batch[left]]))
        left ^= first_batch[left]
    return ragged(batches)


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
