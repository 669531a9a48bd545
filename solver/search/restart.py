"""Two ways for one thread to look for a better plan of a small window, in one round."""

from dataclasses import dataclass, field

import numpy as np

from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ragged, ragged, row_count, to_lists
from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.instance.batch_costs import CostedBatches, Setting, joined
from solver.search.annealing.annealer import Annealer, best_seen, cool, visited
from solver.search.annealing.metropolis import MOVES_PER_STEP
from solver.search.set_partitioning import Partitioner

# Temperatures, as shares of the best plan's length for an order.
HOT, POOLING, COLD = 0.1, 0.06, 0.018
FEASIBLE_SHARE = 0.2
FIRST_OVERFLOW_PRICE = 2  # in mean batch costs
# Annealing hardly ever empties a batch by itself, so this share of runs starts with one batch fewer.
SQUEEZE_SHARE = 0.3
PART_ORDERS = 45
PART_MOVES_PER_PAIR = 250


@dataclass
class Restart:
    """One thread's round: it spends `steps` or `budget`, and leaves its finds in `best` and `found`."""

    setting: Setting
    partitioner: Partitioner
    best: CostedBatches
    unit: float
    steps: int
    budget: Budget
    random: np.random.Generator
    found: list[CostedBatches] = field(default_factory=list)

    def anneal_whole(self, annealer: Annealer) -> None:
        count = row_count(self.best.batches) - (self.random.random() < SQUEEZE_SHARE)
        self._anneal(annealer, self.best.only(np.zeros(0, np.int64)), self.best.batches, count, self.steps)

    def dive(self, annealer: Annealer) -> None:
        """Let the relaxation choose most batches, and anneal the rest."""
        instance, partitioner = self.setting.instance, self.partitioner
        while self._goes_on():
            dive = partitioner.dive(min(PART_ORDERS, len(instance.orders) // 2), self.random, self.budget)
            if dive is None:
                return
            rest = fcfs_batches(instance, dive.rest)
            count = int(dive.rest_batches + self.random.uniform(0.3, 0.7))
            self._anneal(annealer, dive.fixed, rest, count, _part_steps(rest))
            self.steps -= _part_steps(self.best.batches) // 4  # the dive itself, so that a count of steps bounds it
            partitioner.add(*self.found)
            self.found.clear()

    def _goes_on(self) -> bool:
        return self.steps > 0 and not self.budget.expired

    def _anneal(self, annealer: Annealer, kept: CostedBatches, part: Ragged, count: int, steps: int) -> None:
        """Anneal the part in `count` batches, and take the plan if it is no worse than the best."""
        steps = max(1, min(steps, self.steps))
        self.steps -= steps
        if not len(part.items):
            self._offer(kept)
            return
        count = max(count, 1, self.setting.instance.fewest_batches(part.items))
        squeezed = count < row_count(part)
        start = self.setting.costed(self._squeeze(part, count) if squeezed else part, self.budget)
        if start is None:
            return
        stream = new_stream(int(self.random.integers(2**63)), 0)
        chain = annealer.new_chain(start, stream, pooling=True, spare=0 if squeezed else 1)
        chain.status["feasible_share"] = FEASIBLE_SHARE
        chain.status["overflow_price"] = FIRST_OVERFLOW_PRICE * start.costs.mean()
        chain.status["pool_below"] = self.unit * POOLING
        cool(chain, self.unit * HOT, self.unit * COLD, steps, self.budget.share(1))
        self.found.append(visited(chain))
        if (batches := best_seen(chain)) and (costed := self.setting.costed(batches, Budget())):
            self._offer(joined([kept, costed]))

    def _offer(self, plan: CostedBatches) -> None:
        self.found.append(plan)
        if plan.total <= self.best.total:
            self.best = plan

    def _squeeze(self, batches: Ragged, count: int) -> Ragged:
        """Keep the fullest batches, and overfill them with the others' orders, the largest first."""
        instance = self.setting.instance
        share = (instance.loads / instance.capacity).max(axis=1)
        rows = sorted(to_lists(batches), key=lambda row: -share[row].sum())
        kept = rows[:count]
        for order in sorted((order for row in rows[count:] for order in row), key=lambda order: -share[order]):
            if hosts := [row for row in kept if instance.groups[row[0]] == instance.groups[order]]:
                min(hosts, key=lambda row: share[row].sum()).append(order)
            else:
                kept.append([order])
        return ragged(kept)


def _part_steps(part: Ragged) -> int:
    return len(part.items) ** 2 * PART_MOVES_PER_PAIR // MOVES_PER_STEP
