"""Three ways for one thread to look for a better plan of a small window, in one round."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Floats, Ragged, ragged, row_count, to_lists
from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.instance.batch_costs import CostedBatches, costed, joined
from solver.instance.instance import Instance
from solver.search.annealing.annealer import Annealer, best_seen, cool, visited
from solver.search.annealing.constants import MOVES_PER_STEP
from solver.search.elite import crossed
from solver.search.parameters import MultiStartParameters
from solver.search.set_partitioning import Partitioner


@dataclass
class Restart:
    """One thread's round: it spends `steps` or `budget`, and leaves its finds in `plans` and `found`."""

    instance: Instance
    parameters: MultiStartParameters
    partitioner: Partitioner
    best: CostedBatches
    unit: float  # of temperatures
    steps: int
    budget: Budget
    random: np.random.Generator
    elite: list[CostedBatches]
    plans: list[CostedBatches] = field(default_factory=list)
    found: list[CostedBatches] = field(default_factory=list)

    def anneal_whole(self, annealer: Annealer) -> None:
        count = row_count(self.best.batches) - (self.random.random() < self.parameters.squeeze_share)
        self._anneal(annealer, self._nothing, self.best.batches, count, self.steps, self.parameters.hot)

    def cross(self, annealer: Annealer) -> None:
        """Join the batches of two good plans, and anneal that gently."""
        parameters, orders = self.parameters, len(self.instance.orders)
        while self._goes_on():
            one, other = (
                self.elite[int(index)].batches for index in self.random.choice(len(self.elite), 2, replace=False)
            )
            child, steps = (
                crossed(one, other, self._share, self.random),
                orders**2 * parameters.moves_per_pair_after_cross,
            )
            self._anneal(annealer, self._nothing, child, row_count(one), steps // MOVES_PER_STEP, parameters.warm)

    def dive(self, annealer: Annealer) -> None:
        """Let the relaxation choose most batches, and anneal the rest."""
        instance, partitioner = self.instance, self.partitioner
        while self._goes_on():
            dive = partitioner.dive(
                min(self.parameters.orders_after_dive, len(instance.orders) // 2), self.random, self.budget
            )
            fixed = dive and costed(instance, dive.fixed.batches, self.budget, goals=dive.fixed.costs)
            if dive is None or fixed is None:
                return
            rest = fcfs_batches(instance, dive.rest)
            count = int(dive.rest_batches + self.random.uniform(0.3, 0.7))
            self._anneal(annealer, fixed, rest, count, self._steps_after_dive(rest), self.parameters.hot)
            self.steps -= (
                self._steps_after_dive(self.best.batches) // 4
            )  # the dive itself, so that a count of steps bounds it
            partitioner.add(*self.found)
            self.found.clear()

    @property
    def _nothing(self) -> CostedBatches:
        return self.best.only(np.zeros(0, np.int64))

    @cached_property
    def _share(self) -> Floats:
        return (self.instance.loads / self.instance.capacity).max(axis=1)

    def _steps_after_dive(self, part: Ragged) -> int:
        return len(part.items) ** 2 * self.parameters.moves_per_pair_after_dive // MOVES_PER_STEP

    def _goes_on(self) -> bool:
        return self.steps > 0 and not self.budget.expired

    def _anneal(
        self, annealer: Annealer, kept: CostedBatches, part: Ragged, count: int, steps: int, hot: float
    ) -> None:
        """Anneal the part in `count` batches, and take the plan if it is no worse than the best."""
        steps = max(1, min(steps, self.steps))
        self.steps -= steps
        if not len(part.items):
            self._offer(kept)
            return
        count = max(count, 1, self.instance.fewest_batches(part.items))
        squeezed = count < row_count(part)
        start = costed(self.instance, self._squeeze(part, count) if squeezed else part, self.budget)
        if start is None:
            return
        stream = new_stream(int(self.random.integers(2**63)), 0)
        chain = annealer.new_chain(
            start, stream, pooling=True, spare=0 if squeezed and count > self.instance.fewest_batches(part.items) else 1
        )
        chain.status["feasible_share"] = self.parameters.feasible_share
        chain.status["overflow_price"] = self.parameters.first_overflow_price * start.costs.mean()
        chain.status["pool_below"] = self.unit * self.parameters.pooling
        cool(chain, self.unit * hot, self.unit * self.parameters.cold, steps, self.budget.share(1))
        self.found.append(visited(chain))
        if found := best_seen(self.instance, chain):
            self._offer(joined([kept, found]))

    def _offer(self, plan: CostedBatches) -> None:
        self.found.append(plan)
        self.plans.append(plan)
        if plan.total <= self.best.total:
            self.best = plan

    def _squeeze(self, batches: Ragged, count: int) -> Ragged:
        """Keep the fullest batches, and overfill them with the others' orders, the largest first."""
        instance, share = self.instance, self._share
        rows = sorted(to_lists(batches), key=lambda row: -share[row].sum())
        kept = rows[:count]
        for order in sorted((order for row in rows[count:] for order in row), key=lambda order: -share[order]):
            if hosts := [row for row in kept if instance.groups[row[0]] == instance.groups[order]]:
                min(hosts, key=lambda row: share[row].sum()).append(order)
            else:
                kept.append([order])
        return ragged(kept)
