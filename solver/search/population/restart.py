"""One cooling of a whole small window, from a start that may overfill its batches."""

from dataclasses import dataclass
from typing import NamedTuple

from solver.core.arrays import Keys, Ragged, ragged, row_count, to_lists
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, costed
from solver.instance.instance import Instance
from solver.search.annealing.annealer import Annealer, best_seen, cool, visited
from solver.search.parameters import PopulationParameters


class Finds(NamedTuple):
    plan: CostedBatches | None  # the best within the limits, if there was one
    batches: list[CostedBatches]


@dataclass(frozen=True, kw_only=True)
class Restart:
    start: Ragged
    batch_count: int  # the start is squeezed into so many batches
    hot: float
    cold: float
    unit: float  # of temperatures
    steps: int
    budget: Budget
    stream: Keys
    parameters: PopulationParameters

    def __call__(self, annealer: Annealer) -> Finds:
        instance, parameters, fewest = annealer.instance, self.parameters, annealer.instance.fewest_batches()
        count = max(self.batch_count, fewest, 1)
        start = costed(instance, _squeezed(instance, self.start, count), self.budget)
        if start is None:
            return Finds(None, [])
        # A spare batch would undo the squeeze, but the fewest batches that the loads allow may hold no plan.
        spare = int(count == fewest or count >= row_count(self.start))
        chain = annealer.new_chain(start, self.stream, pooling=True, spare=spare)
        chain.status["feasible_share"] = parameters.feasible_share
        chain.status["overflow_price"] = parameters.first_overflow_price * start.costs.mean()
        chain.status["pool_below"] = self.unit * parameters.pooling
        cool(chain, self.unit * self.hot, self.unit * self.cold, self.steps, self.budget.share(1))
        plan = best_seen(instance, chain)
        return Finds(plan, [visited(chain), *([plan] if plan else [])])


def _squeezed(instance: Instance, batches: Ragged, count: int) -> Ragged:
    """Keep the fullest batches, and overfill them with the others' orders, the largest first."""
    shares, groups = instance.order_shares().tolist(), instance.groups.tolist()

    def load_of(row: list[int]) -> float:
        return sum(shares[order] for order in row)

    rows = sorted(to_lists(batches), key=load_of, reverse=True)
    kept = rows[:count]
    for order in sorted((order for row in rows[count:] for order in row), key=lambda order: -shares[order]):
        if hosts := [row for row in kept if groups[row[0]] == groups[order]]:
            min(hosts, key=load_of).append(order)
        else:
            kept.append([order])
    return ragged(kept)
