"""The search for small windows: rounds in which each thread reworks the best plan in its own way."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, cycle

import numpy as np

from solver.core.arrays import ragged, row_count
from solver.search.annealing.annealer import Annealer
from solver.search.annealing.metropolis import MOVES_PER_STEP
from solver.search.restart import Restart
from solver.search.set_partitioning import Partitioner
from solver.search.threads import SearchThreads

FIRST_MOVES_PER_PAIR, MOVES_PER_PAIR = 200, 800
FIRST_SHARE = 0.25
STALL_ROUNDS = 6
# With more orders in a batch, or a wider gap to the relaxation, its fractions say little about whole plans.
MOST_ORDERS_FOR_DIVING = 10
WIDEST_GAP_FOR_DIVING = 0.018
Way = Callable[[Restart, Annealer], None]
WAYS: tuple[Way, ...] = (Restart.dive, Restart.anneal_whole)


def search_small(threads: SearchThreads) -> None:
    orders = len(threads.context.instance.orders)
    singles = threads.setting.costed(ragged([[order] for order in range(orders)]), threads.budget)
    if singles is None:
        return
    partitioner, random = Partitioner(threads.setting, singles), np.random.default_rng(threads.context.options.seed)
    ways, stalled = cycle(WAYS), 0
    for number in count():
        if threads.spent >= 1 or (threads.may_end_early and stalled == STALL_ROUNDS):
            break
        size = threads.size
        wanted = size * orders**2 * (MOVES_PER_PAIR if number else FIRST_MOVES_PER_PAIR) // MOVES_PER_STEP
        steps = -(-threads.take_steps(wanted, 1 if number else FIRST_SHARE) // size)
        budget = threads.budget.share(1 if number else FIRST_SHARE)
        restarts = [
            Restart(threads.setting, partitioner.twin(), threads.best, threads.units_per_order, steps, budget, stream)
            for stream in random.spawn(size)
        ]
        chosen = [_next_way(ways, threads, partitioner) if number else Restart.anneal_whole for _ in restarts]
        threads.run_tasks([partial(way, restart) for way, restart in zip(chosen, restarts, strict=True)], size)

        stalled = 0 if sum(threads.offer(restart.best) for restart in restarts) else stalled + 1
        if threads.spent < 1 and _suits_diving(threads):
            for restart in restarts:
                partitioner.learn_from(restart.partitioner, restart.found)


def _suits_diving(threads: SearchThreads) -> bool:
    return len(threads.context.instance.orders) <= MOST_ORDERS_FOR_DIVING * row_count(threads.best.batches)


def _next_way(ways: Iterator[Way], threads: SearchThreads, partitioner: Partitioner) -> Way:
    close = (
        partitioner.bound is None
        or threads.best.total - partitioner.bound <= WIDEST_GAP_FOR_DIVING * threads.best.total
    )
    return next(way for way in ways if way is not Restart.dive or (close and _suits_diving(threads)))
