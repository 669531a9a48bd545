"""Batches with their costs: what every part of the search works with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Ints, Ragged, join, take
from solver.core.budget import Budget
from solver.instance.instance import Instance


class CostedBatches(NamedTuple):
    """Batches, each with its route's length plus its trip charge, in the router's units."""

    batches: Ragged
    costs: Ints

    @property
    def total(self) -> int:
        return int(self.costs.sum())

    def only(self, rows: Ints) -> "CostedBatches":
        return CostedBatches(take(self.batches, rows), self.costs[rows])


def joined(parts: Sequence[CostedBatches]) -> CostedBatches:
    return CostedBatches(join(part.batches for part in parts), np.concatenate([part.costs for part in parts]))


def costed(instance: Instance, batches: Ragged, budget: Budget) -> CostedBatches | None:
    """Return None if the budget ends first."""
    lengths = instance.router.lengths(batches, budget)
    return None if lengths is None else CostedBatches(batches, lengths + instance.trip_charge)


def costed_alone(instance: Instance, orders: Ints, budget: Budget) -> CostedBatches | None:
    """Return a batch for each of the orders."""
    return costed(instance, Ragged(np.arange(len(orders) + 1), orders), budget)


def distinct_rows(instance: Instance, batches: Ragged) -> Ints:
    """Return the first row of each set of orders, in their order."""
    keys = np.bitwise_xor.reduceat(instance.order_keys[batches.items], batches.start[:-1])
    return np.sort(np.unique(keys, return_index=True)[1])
