"""The search for large windows: long coolings, in rounds that deal the batches into disjoint groups."""

from functools import partial
from time import perf_counter

import numpy as np

from solver.arrays import Ints, Keys, row_count, sizes
from solver.budget import Budget
from solver.search.anneal import MOVES_PER_STEP
from solver.search.annealer import Annealer, cool, present
from solver.search.setting import Costed, joined
from solver.search.team import Team

# Temperatures, as shares of the first plan's cost for an order.
HOT, COLD = 0.12, 0.02
# A group's sketches then stay in the CPU's second-level cache.
GROUP_ORDERS = 4_000
ROUND_MOVES_PER_ORDER = 20
FEWEST_ROUNDS = 25
SCAN_REACH = 4
STALL_ROUNDS = 10


def search_large(team: Team) -> None:
    random = np.random.default_rng(team.run.options.seed)
    for budget in team.stages():
        _cool_once(team, budget, random)


def _cool_once(team: Team, budget: Budget, random: np.random.Generator) -> None:
    orders = len(team.run.work.orders)
    current, unit, stalled = team.best, team.units_per_order, 0
    round_s = budget.remaining_s / FEWEST_ROUNDS
    while (spent := team.spent_of(budget)) < 1 and not (team.may_end_early and stalled == STALL_ROUNDS):
        size = team.size
        count = min(size * -(-orders // (size * GROUP_ORDERS)), max(1, row_count(current.batches) // 2))
        steps = team.take_steps(orders * ROUND_MOVES_PER_ORDER // MOVES_PER_STEP, 1 / FEWEST_ROUNDS)
        anneal_group = partial(
            _anneal_group, team, unit * HOT * (COLD / HOT) ** spent, -(-steps // count), round_s * min(1, size / count)
        )
        groups = _deal(current, team.setting.rank, count, random)
        results = team.run_tasks([partial(anneal_group, group, team.new_stream()) for group in groups], size)
        before = current.total
        current = joined(results)
        stalled = stalled + 1 if current.total == before else 0
        team.offer(current)


def _deal(plan: Costed, rank: Ints, count: int, random: np.random.Generator) -> list[Costed]:
    """Group batches by the nearness of one random order each, so that groups are related but never the same."""
    member = plan.batches.items[plan.batches.start[:-1] + random.integers(sizes(plan.batches))]
    in_a_ring = np.roll(np.argsort(rank[member]), random.integers(len(member)))
    return [plan.only(group) for group in np.array_split(in_a_ring, count)]


def _anneal_group(
    team: Team, temperature: float, steps: int, seconds: float, group: Costed, stream: Keys, annealer: Annealer
) -> Costed:
    if team.budget.expired:
        return group
    chain = annealer.new_chain(group, stream, reach=SCAN_REACH)
    budget = Budget(min(team.budget.deadline, perf_counter() + seconds), team.budget.stop)
    cool(chain, temperature, temperature, steps, budget)
    return present(chain)
