"""The best plan of fractions that the known batches allow.

It joins the good batches of every run so far. Rounding it and annealing the result gains more than a dive or HiGHS's
own branch and bound does in the same time: the pool has too few batches for the last orders of a whole plan.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ragged
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches, cheapest_rows, joined
from solver.instance.instance import Instance
from solver.search.lp_relaxation import Prices, Relaxation, lowest
from solver.search.parameters import MultiStartParameters
from solver.search.proof import Listing

LEAST_SHARE = 1e-4


class Fractions(NamedTuple):
    batches: Ragged
    shares: Floats  # by batch


class Partitioner:
    """A pool of known batches, and the relaxation over it. One thread uses it at a time."""

    def __init__(self, instance: Instance, singles: CostedBatches, parameters: MultiStartParameters) -> None:
        self._instance, self._pool, self._parameters = instance, singles._replace(tours=None), parameters
        self._relaxation = Relaxation(instance, self._pool, parameters.entering_columns)
        self._prices: Prices | None = None
        self._has_listing = False

    def solve(self, found: list[CostedBatches], listing: Listing | None, budget: Budget) -> Fractions | None:
        """Take in those batches, and the best of the list of all. Return None if the budget ends first."""
        if listing and not self._has_listing:
            self._prices, self._has_listing = listing.prices, True
            found = [listing.columns.only(lowest(listing.reduced, self._parameters.most_columns)), *found]
        self._add(found)
        if (prices := self._relaxation.solve(self._pool, budget)) is None:
            return None
        self._prices, shares = prices, self._relaxation.shares
        used = np.flatnonzero(shares > LEAST_SHARE)
        return Fractions(self._relaxation.columns.only(used).batches, shares[used])

    def _add(self, found: list[CostedBatches]) -> None:
        pool = joined([self._pool, *found])
        rows = cheapest_rows(self._instance, pool)
        if self._prices is not None:
            rows = np.sort(rows[lowest(self._prices.reduced(pool)[rows], self._parameters.most_columns)])
        self._pool = pool.only(rows)
