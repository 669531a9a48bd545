"""The search for large windows: long coolings, in rounds that deal the batches into disjoint groups."""

from functools import partial
from time import perf_counter

import numpy as np

from solver.core.arrays import Ints, Keys, row_count, sizes
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches, joined
from solver.search.annealing.annealer import Annealer, cool, present
from solver.search.annealing.metropolis import MOVES_PER_STEP
from solver.search.threads import SearchThreads

# Temperatures, as shares of the first plan's cost for an order.
HOT, COLD = 0.12, 0.02
# A group's sketches then stay in the CPU's second-level cache.
GROUP_ORDERS = 4_000
ROUND_MOVES_PER_ORDER = 20
FEWEST_ROUNDS = 25
SCAN_REACH = 4
STALL_ROUNDS = 10


def search_large(threads: SearchThreads) -> None:
    random = np.random.default_rng(threads.context.options.seed)
    for budget in threads.stages():
        _cool_once(threads, budget, random)


def _cool_once(threads: SearchThreads, budget: Budget, random: np.random.Generator) -> None:
    orders = len(threads.context.instance.orders)
    current, unit, stalled = threads.best, threads.units_per_order, 0
    round_s = budget.remaining_s / FEWEST_ROUNDS
    while (spent := threads.spent_of(budget)) < 1 and not (threads.may_end_early and stalled == STALL_ROUNDS):
        size = threads.size
        count = min(size * -(-orders // (size * GROUP_ORDERS)), max(1, row_count(current.batches) // 2))
        steps = threads.take_steps(orders * ROUND_MOVES_PER_ORDER // MOVES_PER_STEP, 1 / FEWEST_ROUNDS)
        anneal_group = partial(
            _anneal_group,
            threads,
            unit * HOT * (COLD / HOT) ** spent,
            -(-steps // count),
            round_s * min(1, size / count),
        )
        groups = _deal(current, threads.setting.rank, count, random)
        results = threads.run_tasks([partial(anneal_group, group, threads.new_stream()) for group in groups], size)
        before = current.total
        current = joined(results)
        stalled = stalled + 1 if current.total == before else 0
        threads.offer(current)


def _deal(plan: CostedBatches, rank: Ints, count: int, random: np.random.Generator) -> list[CostedBatches]:
    """Group batches by the nearness of one random order each, so that groups are related but never the same."""
    member = plan.batches.items[plan.batches.start[:-1] + random.integers(sizes(plan.batches))]
    in_a_ring = np.roll(np.argsort(rank[member]), random.integers(len(member)))
    return [plan.only(group) for group in np.array_split(in_a_ring, count)]


def _anneal_group(
    threads: SearchThreads,
    temperature: float,
    steps: int,
    seconds: float,
    group: CostedBatches,
    stream: Keys,
    annealer: Annealer,
) -> CostedBatches:
    if threads.budget.expired:
        return group
    chain = annealer.new_chain(group, stream, reach=SCAN_REACH)
    budget = Budget(min(threads.budget.deadline, perf_counter() + seconds), threads.budget.stop)
    cool(chain, temperature, temperature, steps, budget)
    return present(chain)
