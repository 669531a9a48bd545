"""The search for small windows: rounds in which each thread restarts from the best plan in its own way."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, cycle

import numpy as np

from solver.core.arrays import row_count
from solver.instance.batch_costs import costed_alone
from solver.search.annealing.annealer import Annealer
from solver.search.parameters import MOVES_PER_STEP
from solver.search.restart import Restart
from solver.search.set_partitioning import Partitioner
from solver.search.threads import SearchThreads

Way = Callable[[Restart, Annealer], None]
WAYS: tuple[Way, ...] = (Restart.dive, Restart.anneal_whole)


def search_by_restarts(threads: SearchThreads) -> None:
    instance, effort, parameters = threads.instance, threads.effort, threads.context.parameters.multi_start
    singles = costed_alone(instance, np.arange(len(instance.orders)), effort.budget)
    if singles is None:
        return
    partitioner = Partitioner(instance, singles, parameters)
    random, ways, stalled = np.random.default_rng(threads.context.options.seed), cycle(WAYS), 0
    for number in count():
        if effort.spent >= 1 or effort.gives_up(stalled, parameters.stall_rounds):
            break
        # On open floor, an order can cost little and a way out of a local optimum much.
        heat = 1 if threads.best.tours is None else 1 + stalled % parameters.most_reheats
        restarts = _new_restarts(threads, partitioner, random, heat, is_first=number == 0)
        chosen = [_next_way(ways, threads, partitioner) if number else Restart.anneal_whole for _ in restarts]
        threads.run_tasks([partial(way, restart) for way, restart in zip(chosen, restarts, strict=True)], len(restarts))

        stalled = 0 if sum(threads.offer(restart.best) for restart in restarts) else stalled + 1
        if effort.spent < 1 and _suits_diving(threads):
            for restart in restarts:
                partitioner.learn_from(restart.partitioner, restart.found)


def _new_restarts(
    threads: SearchThreads, partitioner: Partitioner, random: np.random.Generator, heat: int, *, is_first: bool
) -> list[Restart]:
    instance, size, parameters = threads.instance, threads.size, threads.context.parameters.multi_start
    parameters = replace(parameters, hot=heat * parameters.hot)
    moves_per_pair = parameters.first_moves_per_pair if is_first else parameters.moves_per_pair
    share = parameters.first_share if is_first else 1
    wanted = size * len(instance.orders) ** 2 * moves_per_pair // MOVES_PER_STEP
    steps, budget = -(-threads.effort.take_steps(wanted, share) // size), threads.effort.budget.share(share)
    return [
        Restart(instance, parameters, partitioner.twin(), threads.best, threads.units_per_order, steps, budget, stream)
        for stream in random.spawn(size)
    ]


def _suits_diving(threads: SearchThreads) -> bool:
    most_orders = threads.context.parameters.multi_start.most_orders_for_diving
    return len(threads.instance.orders) <= most_orders * row_count(threads.best.batches)


def _next_way(ways: Iterator[Way], threads: SearchThreads, partitioner: Partitioner) -> Way:
    total, widest_gap = threads.best.total, threads.context.parameters.multi_start.widest_gap_for_diving
    may_dive = _suits_diving(threads) and (partitioner.bound is None or total - partitioner.bound <= widest_gap * total)
    return next(way for way in ways if way is not Restart.dive or may_dive)
