"""What every part of the search works with: batches with their costs, and the facts of the window."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Ints, Keys, Ragged, join, take
from solver.core.budget import Budget
from solver.floors.racks.router import Router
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


class Setting:
    def __init__(self, instance: Instance, router: Router, ranked: Ints) -> None:
        """`ranked` lists the orders so that neighbours in it are likely partners."""
        self.instance, self.router = instance, router
        self.keys: Keys = np.random.default_rng(0).integers(1, 2**64, len(instance.orders), np.uint64)
        self.rank: Ints = np.argsort(ranked)
        self.trip_charge = router.charge(instance.trip_charge_m)

    def costed(self, batches: Ragged, budget: Budget) -> CostedBatches | None:
        lengths = self.router.lengths(batches, budget)
        return None if lengths is None else CostedBatches(batches, lengths + self.trip_charge)

    def keys_of(self, batches: Ragged) -> Keys:
        return np.bitwise_xor.reduceat(self.keys[batches.items], batches.start[:-1])

    def distinct_rows(self, batches: Ragged) -> Ints:
        """Return the first row of each set of orders, in their order."""
        return np.sort(np.unique(self.keys_of(batches), return_index=True)[1])
