"""The search for large windows: long coolings, in rounds that deal the batches into disjoint groups."""

from functools import partial
from time import perf_counter

import numpy as np

from solver.core.arrays import Ints, Keys, row_count, sizes
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, joined
from solver.search.annealing.annealer import Annealer, cool, present, screen_swaps
from solver.search.annealing.constants import MOVES_PER_STEP
from solver.search.prover import Prover
from solver.search.threads import SearchThreads


def search_by_groups(threads: SearchThreads, prover: Prover) -> None:
    random = np.random.default_rng(threads.context.options.seed)
    prover.go_on(has_a_good_plan=False)
    for budget in threads.coolings():
        _cool_once(threads, budget, random, prover)


def _cool_once(threads: SearchThreads, budget: Budget, random: np.random.Generator, prover: Prover) -> None:
    effort, parameters, orders = threads.effort, threads.context.parameters.large_windows, len(threads.instance.orders)
    current, unit, stalled = threads.best, threads.units_per_order, 0
    round_s = budget.remaining_s / parameters.fewest_rounds
    round_steps = orders * parameters.round_moves_per_order // MOVES_PER_STEP
    while (spent := effort.spent_of(budget)) < 1 and not effort.gives_up(stalled, parameters.stall_rounds):
        prover.go_on(has_a_good_plan=spent > 0.2)
        size = max(1, threads.size - prover.is_busy)
        count = min(size * -(-orders // (size * parameters.group_orders)), max(1, row_count(current.batches) // 2))
        temperature = unit * parameters.hot * (parameters.cold / parameters.hot) ** spent
        steps = -(-effort.take_steps(round_steps, 1 / parameters.fewest_rounds) // count)
        anneal_group = partial(_anneal_group, effort.budget, temperature, steps, round_s * min(1, size / count))
        groups, before = _deal(current, threads.rank, count, random), current.total
        current = joined(threads.run_tasks([partial(anneal_group, g, threads.new_stream()) for g in groups], size))
        stalled = stalled + 1 if current.total == before else 0
        threads.offer(current)


def _deal(plan: CostedBatches, rank: Ints, count: int, random: np.random.Generator) -> list[CostedBatches]:
    """Group batches by the nearness of one random order each, so that groups are related but never the same."""
    member = plan.batches.items[plan.batches.start[:-1] + random.integers(sizes(plan.batches))]
    in_a_ring = np.roll(np.argsort(rank[member]), random.integers(len(member)))
    return [plan.only(group) for group in np.array_split(in_a_ring, count)]


def _anneal_group(
    whole: Budget,
    temperature: float,
    steps: int,
    seconds: float,
    group: CostedBatches,
    stream: Keys,
    annealer: Annealer,
) -> CostedBatches:
    if whole.expired:
        return group
    chain = annealer.new_chain(group, stream, scanning=True)
    chain.status["best_total"] = 0  # Only the last plan is used, so none is copied on the way.
    # Guesses from kept tours screen better than signatures, and bounds pay where a route is slow to find.
    if group.tours is None and annealer.instance.router.is_exact:
        screen_swaps(chain, annealer.parameters.large_windows.spare_bits)
    cool(chain, temperature, temperature, steps, Budget(min(whole.deadline, perf_counter() + seconds), whole.stop))
    return present(annealer.instance, chain)
