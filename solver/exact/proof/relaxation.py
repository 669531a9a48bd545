"""The linear relaxation of set partitioning, on HiGHS: which known batches would a plan of fractions use?

Its rows ask that each order be covered at least once, which is as good as exactly once, since a route never
gets longer when an order leaves. One more row bounds the number of batches, and tightens it a lot.
"""

from typing import NamedTuple

import highspy
import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, row_count
from solver.core.budget import Budget
from solver.core.jit import hot, unsigned
from solver.evaluation.batch_costs import CostedBatches, joined
from solver.instance.instance import Instance

TOLERANCE = 1e-5
PRIMAL_SIMPLEX = 4


class Prices(NamedTuple):
    """The duals, in the router's units: what covering each order is worth, and what each batch is."""

    order: Floats
    batch: float

    def reduced(self, columns: CostedBatches) -> Floats:
        reduced = columns.costs.astype(np.float64) - self.batch
        _subtract_prices(columns.batches, self.order, reduced)
        return reduced


@hot
def _subtract_prices(batches: Ragged, prices: Floats, reduced: Floats) -> None:
    for row in range(len(reduced)):
        covered = 0.0
        for item in range(batches.start[row], batches.start[row + 1]):
            covered += prices[unsigned(batches.items[unsigned(item)])]
        reduced[row] -= covered


class Relaxation:
    """The model holds only the batches that have once been worth it, and takes `entering` more at a time."""

    def __init__(self, instance: Instance, first: CostedBatches, entering: int) -> None:
        """`first` must hold each order alone, so that the model is feasible."""
        self._orders, self._entering, self._unit = len(instance.orders), entering, max(1.0, float(first.costs.mean()))
        self.columns = first.only(np.zeros(0, np.int64))
        self._model = highspy.Highs()
        self._model.silent()
        self._model.setOptionValue("presolve", "off")
        self._model.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        self._model.setOptionValue("threads", 1)
        lower, none = np.append(np.ones(self._orders), instance.fewest_batches()), np.zeros(0, np.int32)
        self._model.addRows(len(lower), lower, np.full(len(lower), np.inf), 0, none, none, np.zeros(0))
        self._enter(first)

    @property
    def shares(self) -> Floats:
        """How much of each column the solution uses."""
        return np.array(self._model.getSolution().col_value)

    def solve(self, pool: CostedBatches, budget: Budget) -> Prices | None:
        """Solve over all of the pool. Return None if time runs out."""
        while not budget.expired:
            self._model.setOptionValue("time_limit", self._model.getRunTime() + budget.remaining_s)
            self._model.run()
            if self._model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            duals = np.array(self._model.getSolution().row_dual) * self._unit
            prices = Prices(duals[:-1], duals[-1])
            reduced = prices.reduced(pool)
            worthwhile = np.flatnonzero(reduced < -TOLERANCE * self._unit)
            if not len(worthwhile):
                return prices
            self._enter(pool.only(worthwhile[lowest(reduced[worthwhile], self._entering)]))
        return None

    def _enter(self, new: CostedBatches) -> None:
        count, (start, orders) = row_count(new.batches), new.batches
        rows, first = np.insert(orders, start[1:], self._orders), start[:-1] + np.arange(count)
        entries = len(rows), first.astype(np.int32), rows.astype(np.int32), np.ones(len(rows))
        self._model.addCols(count, new.costs / self._unit, np.zeros(count), np.full(count, np.inf), *entries)
        self.columns = joined([self.columns, new])


def lowest(values: Floats, count: int) -> Ints:
    """Return the places of the lowest values. Ties go to the earlier ones, the same on every CPU."""
    if len(values) <= count:
        return np.arange(len(values))
    places = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return places[np.argsort(values[places], kind="stable")[:count]]
