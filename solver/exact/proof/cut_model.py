"""Set partitioning over a list of batches, solved to the end: cuts, then branching, on HiGHS's simplex.

Of any three orders, at most one batch of a plan holds two or more (Jepsen et al., 2008). A relaxation often breaks
that. Each round of these cuts raises the bound, and so rules out more batches. HiGHS's own branch and bound finds few
of them, and branches on single batches, which takes several times as long as branching on pairs of orders.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import Flags, Floats, Ints, Ragged, row_count, row_of_items
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, joined
from solver.instance.instance import Instance

MOST_ROUNDS, CUTS_A_ROUND, CUTS_AN_ORDER, LEAST_VIOLATION = 40, 40, 6, 0.05
MOST_ORDERS_SEARCHED = 100
# Cutting ends once three rounds together have closed less than this share of the gap.
LEAST_PROGRESS = 0.04
# Depth first keeps the simplex warm. Now and then it jumps to the lowest bound, where a better plan is most likely.
PLUNGES_PER_JUMP = 8
WHOLE = 1e-5  # a share this near to 0 or 1 is that


class Branch(NamedTuple):
    allowed: Flags  # by batch
    fewest: int  # batches in a plan, like the next
    most: int
    bound: float


class CutModel:
    def __init__(self, instance: Instance, known: CostedBatches, rivals: CostedBatches, step: float) -> None:
        """A better plan is at least `step` cheaper. The known plan's batches stay in, so that the model is feasible."""
        self.best, self._known, self._step, self._scale = known, len(known.costs), step, instance.router.scale
        self._columns, self._orders = joined([known, rivals]), len(instance.orders)
        self._fewest, self._sizes = instance.fewest_batches(), 1e-3 + instance.order_shares()
        orders, count, (start, items) = self._orders, len(self._columns.costs), self._columns.batches
        self._model = model = highspy.Highs()
        model.silent()
        self._set(threads=1, presolve="off")
        lower, none = np.append(np.ones(orders), self._fewest), np.zeros(0, np.int32)
        model.addRows(orders + 1, lower, np.append(np.ones(orders), orders), 0, none, none, np.zeros(0))
        rows, first = np.insert(items, start[1:], orders), start[:-1] + np.arange(count)
        entries = len(rows), first.astype(np.int32), rows.astype(np.int32), np.ones(len(rows))
        model.addCols(count, self._columns.costs / self._scale, np.zeros(count), np.full(count, np.inf), *entries)

    def tighten(self, budget: Budget) -> bool:
        """Add cuts while they pay. Tell whether that has proven `best` optimal."""
        model, bounds = self._model, []
        for _ in range(MOST_ROUNDS):
            if budget.expired or self._solve(budget) != highspy.HighsModelStatus.kOptimal:
                return False
            solution = model.getSolution()
            shares, reduced = np.array(solution.col_value), np.array(solution.col_dual) * self._scale
            self._offer(shares)
            bounds.append(model.getObjectiveValue() * self._scale)
            if (gap := self.best.total - self._step - bounds[-1]) < 0:
                return True
            triples = self._violated(shares)
            self._drop(np.flatnonzero(reduced > gap + 1e-6 * self._scale), np.array(solution.row_value))
            if not len(triples) or (len(bounds) > 3 and bounds[-1] - bounds[-4] < LEAST_PROGRESS * gap):
                break
            self._add_cuts(triples)
        return False

    def branch(self, most_nodes: int | None, latest: Callable[[], CostedBatches], budget: Budget) -> bool:
        """Tell whether `best` is now proven optimal. `latest` gives the best plan that other threads have found."""
        model, allowed = self._model, np.ones(len(self._columns.costs), bool)
        waiting, nodes, is_plunging = [Branch(allowed, self._fewest, self._orders, -np.inf)], 0, True
        while waiting:
            if not is_plunging and nodes % PLUNGES_PER_JUMP == 0:
                waiting.append(waiting.pop(min(range(len(waiting)), key=lambda index: waiting[index].bound)))
            node, nodes, is_plunging = waiting.pop(), nodes + 1, False
            self.best = min(self.best, latest(), key=lambda plan: plan.total)
            if node.bound > self.best.total - self._step:
                continue
            if budget.expired or nodes > (most_nodes or np.inf):
                return False
            changed, allowed = np.flatnonzero(allowed != node.allowed).astype(np.int32), node.allowed
            model.changeColsBounds(len(changed), changed, np.zeros(len(changed)), np.where(allowed[changed], np.inf, 0))
            model.changeRowBounds(self._orders, node.fewest, node.most)
            self._set(objective_bound=(self.best.total - self._step) / self._scale)
            status = self._solve(budget)
            if status == highspy.HighsModelStatus.kOptimal:
                waiting += (children := self._children(node))
                is_plunging = bool(children)
            elif status not in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kObjectiveBound):
                return False
        return True

    def _children(self, node: Branch) -> list[Branch]:
        """Branch on the number of batches, or else on whether two orders share one (Ryan and Foster, 1981)."""
        solution, bound = self._model.getSolution(), self._model.getObjectiveValue() * self._scale
        shares, reduced = np.array(solution.col_value), np.array(solution.col_dual) * self._scale
        self._offer(shares)
        if (gap := self.best.total - self._step - bound) < 0:
            return []
        node, count = (
            node._replace(allowed=node.allowed & (reduced <= gap + 1e-6 * self._scale), bound=bound),
            shares.sum(),
        )
        if abs(count - round(count)) > WHOLE:
            return [node._replace(fewest=int(count) + 1), node._replace(most=int(count))]
        partial = np.flatnonzero((shares > WHOLE) & (shares < 1 - WHOLE))
        batches = self._columns.only(partial).batches
        orders = np.unique(batches.items)
        holds = self._holding(batches, orders).astype(np.float64)
        together = np.einsum("ab,cb->ac", holds * shares[partial], holds)
        # Large orders decide the most.
        doubt = np.minimum(together, 1 - together).round(6) * np.outer(self._sizes[orders], self._sizes[orders])
        one, other = self._holding(self._columns.batches, orders[list(divmod(int(doubt.argmax()), len(orders)))]) > 0
        return [node._replace(allowed=node.allowed & ~barred) for barred in (one & other, one ^ other)]

    def _solve(self, budget: Budget) -> highspy.HighsModelStatus:
        self._set(time_limit=self._model.getRunTime() + budget.remaining_s)
        self._model.run()
        return self._model.getModelStatus()

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._model.setOptionValue(name, value)

    def _offer(self, shares: Floats) -> bool:
        """Tell whether the batches with the larger shares make a plan."""
        chosen = self._columns.only(np.flatnonzero(shares > 0.5))
        is_a_plan = np.array_equal(np.sort(chosen.batches.items), np.arange(self._orders))
        if is_a_plan and chosen.total < self.best.total:
            self.best = chosen
        return is_a_plan

    def _drop(self, columns: Ints, row_values: Floats) -> None:
        """Drop those batches, and the cuts that are slack."""
        columns, first_cut = columns[columns >= self._known].astype(np.int32), self._orders + 1
        self._model.deleteCols(len(columns), columns)
        self._columns = self._columns.only(np.delete(np.arange(len(self._columns.costs)), columns))
        slack = (first_cut + np.flatnonzero(row_values[first_cut:] < 0.9)).astype(np.int32)
        self._model.deleteRows(len(slack), slack)

    def _violated(self, shares: Floats) -> Ints:
        """Return the triples of orders whose cuts are broken most, with no order in too many."""
        partial = np.flatnonzero((shares > 1e-6) & (shares < 1 - 1e-6))
        batches = self._columns.only(partial).batches
        orders = batches.items[np.sort(np.unique(batches.items, return_index=True)[1])][:MOST_ORDERS_SEARCHED]
        holds = self._holding(batches, orders).astype(np.float32)
        weighted = holds * shares[partial].astype(np.float32)
        pairs = np.einsum("ab,cb->ac", weighted, holds)
        a, b, c = np.nonzero(pairs[:, :, None] + pairs[:, None, :] + pairs > 1 + LEAST_VIOLATION)
        a, b, c = (index[(a < b) & (b < c)] for index in (a, b, c))
        used = pairs[a, b] + pairs[a, c] + pairs[b, c] - 2 * (weighted[a] * holds[b] * holds[c]).sum(axis=1)
        by_violation = np.argsort(-used.round(4), kind="stable")[: min(2_000, int((used > 1 + LEAST_VIOLATION).sum()))]
        chosen, uses = list[list[int]](), [0] * len(orders)
        for triple in np.column_stack((a, b, c))[by_violation].tolist():
            if len(chosen) < CUTS_A_ROUND and all(uses[order] < CUTS_AN_ORDER for order in triple):
                chosen.append(triple)
                for order in triple:
                    uses[order] += 1
        return orders[np.array(chosen, np.int64).reshape(-1, 3)]

    def _add_cuts(self, triples: Ints) -> None:
        orders, places = np.unique(triples, return_inverse=True)
        holds = self._holding(self._columns.batches, orders)
        cut, column = np.nonzero(holds[places.reshape(-1, 3)].sum(axis=1, dtype=np.int8) >= 2)
        first, count = np.searchsorted(cut, np.arange(len(triples))).astype(np.int32), len(triples)
        self._model.addRows(
            count, np.full(count, -np.inf), np.ones(count), len(cut), first, column.astype(np.int32), np.ones(len(cut))
        )

    def _holding(self, batches: Ragged, orders: Ints) -> NDArray[np.int8]:
        """Return, for each of those orders and each batch, whether it holds it."""
        place, holds = np.full(self._orders, len(orders)), np.zeros((len(orders) + 1, row_count(batches)), np.int8)
        place[orders] = np.arange(len(orders))
        holds[place[batches.items], row_of_items(batches)] = 1
        return holds[:-1]
