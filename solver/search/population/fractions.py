"""The best plan of fractions that the known batches allow, and whole plans that are rounded from it.

It joins the good batches of every run so far. Rounding it and annealing the result gains more than a dive or HiGHS's
own branch and bound does in the same time: the pool has too few batches for the last orders of a whole plan.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, ragged, row_of_items
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, cheapest_rows, joined
from solver.exact.proof.listing import Listing
from solver.exact.proof.relaxation import Prices, Relaxation, lowest
from solver.instance.instance import Instance
from solver.search.parameters import PopulationParameters

LEAST_SHARE = 1e-4


class Fractions(NamedTuple):
    batches: Ragged
    shares: Floats  # by batch


class KnownBatches:
    """The known batches, and the linear relaxation of choosing among them. One thread uses it at a time."""

    def __init__(self, instance: Instance, singles: CostedBatches, parameters: PopulationParameters) -> None:
        self._instance, self._pool, self._parameters = instance, singles._replace(tours=None), parameters
        self._relaxation = Relaxation(instance, self._pool, parameters.entering_columns)
        self._prices: Prices | None = None
        self._has_listing = False

    def best_fractions(self, found: list[CostedBatches], listing: Listing | None, budget: Budget) -> Fractions | None:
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


def rounded(batches: Ragged, weights: Floats, share: Floats) -> Ragged:
    """Make a plan from batches that overlap: take the one of which most is left, times its weight, until no order is.

    `share` is each order's share of an AGV. The last batches are scraps, which the caller deals to the others.
    """
    # An order that takes no room still counts.
    row_of, left, rows = row_of_items(batches), share + 1e-9, list[Ints]()
    while left.any():
        row = (weights * np.bincount(row_of, left[batches.items])).argmax()
        orders = batches.items[batches.start[row] : batches.start[row + 1]]
        rows.append(orders[left[orders] > 0])
        left[orders] = 0
    return ragged(rows)
