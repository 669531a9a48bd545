"""Set partitioning by diving: fix the batches that the relaxation likes best, one after another.

A dive stops while a few dozen orders are left. The pool has too few batches for just those, and annealing
plans so few orders well. HiGHS's own branch and bound rarely improved a 100-order plan within seconds.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Ints
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches, cheapest_rows, joined
from solver.instance.instance import Instance
from solver.search.lp_relaxation import Prices, Relaxation, lowest, within
from solver.search.parameters import MultiStartParameters


class Dive(NamedTuple):
    fixed: CostedBatches
    rest: Ints  # the orders that are left
    rest_batches: float  # how many batches the relaxation gives them


class Partitioner:
    """A pool of known batches, with the prices and the bound of its last relaxation."""

    def __init__(self, instance: Instance, singles: CostedBatches, parameters: MultiStartParameters) -> None:
        self._instance, self._singles, self._parameters = instance, singles._replace(tours=None), parameters
        self.pool = self._singles
        self._prices: Prices | None = None
        self.bound: float | None = None
        self.has_solved = self.knows_all = False

    def learn_all(self, every: CostedBatches, prices: Prices) -> None:
        """Take the best of all batches that there are, by the prices of the relaxation over them."""
        self._prices, self.knows_all = prices, True
        self.add(every.only(lowest(prices.reduced(every), self._parameters.most_columns)))

    def add(self, *found: CostedBatches) -> None:
        pool = joined([self.pool, *found])
        rows = cheapest_rows(self._instance, pool)
        if self._prices is not None:
            rows = np.sort(rows[lowest(self._prices.reduced(pool)[rows], self._parameters.most_columns)])
        self.pool = pool.only(rows)

    def learn_from(self, twin: "Partitioner", found: list[CostedBatches]) -> None:
        """Take over what a copy has learnt in another thread."""
        if twin.has_solved:
            self._prices, self.bound, found = twin._prices, twin.bound, [twin.pool, *found]
        self.add(*found)

    def twin(self) -> "Partitioner":
        twin = copy(self)
        twin.has_solved = False
        return twin

    def dive(self, orders_left: int, random: np.random.Generator, budget: Budget) -> Dive | None:
        relaxation, pool = self._new_relaxation(), self.pool
        prices = self._solve_root(relaxation, budget)
        while prices is not None and relaxation.free.sum() > orders_left:
            shares = relaxation.shares
            relaxation.fix(int((shares * (1 + self._parameters.dive_noise * random.random(len(shares)))).argmax()))
            pool = pool.only(np.flatnonzero(within(pool.batches, relaxation.free)))
            prices = relaxation.solve(pool, budget)
        if prices is None:
            return None
        return Dive(relaxation.fixed, np.flatnonzero(relaxation.free), float(relaxation.shares.sum()))

    def _new_relaxation(self) -> Relaxation:
        first = [self._singles]
        if self._prices is not None:
            first.append(self.pool.only(lowest(self._prices.reduced(self.pool), self._parameters.first_columns)))
        return Relaxation(self._instance, joined(first), self._parameters.entering_columns)

    def _solve_root(self, relaxation: Relaxation, budget: Budget) -> Prices | None:
        prices = relaxation.solve(self.pool, budget)
        if prices is not None:
            self._prices, self.bound, self.has_solved = prices, relaxation.bound, True
        return prices
