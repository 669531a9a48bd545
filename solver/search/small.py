"""The search for small windows: rounds in which each thread reworks the best plan in its own way."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, cycle

import numpy as np

from solver.arrays import ragged, row_count
from solver.search.anneal import MOVES_PER_STEP
from solver.search.annealer import Annealer
from solver.search.partition import Partitioner
from solver.search.rework import Rework
from solver.search.team import Team

FIRST_MOVES_PER_PAIR, MOVES_PER_PAIR = 200, 800
FIRST_SHARE = 0.25
STALL_ROUNDS = 6
# With more orders in a batch, or a wider gap to the relaxation, its fractions say little about whole plans.
MOST_ORDERS_FOR_DIVING = 10
WIDEST_GAP_FOR_DIVING = 0.018
Way = Callable[[Rework, Annealer], None]
WAYS: tuple[Way, ...] = (Rework.dive, Rework.anneal_whole)


def search_small(team: Team) -> None:
    orders = len(team.run.work.orders)
    singles = team.setting.costed(ragged([[order] for order in range(orders)]), team.budget)
    if singles is None:
        return
    partitioner, random = Partitioner(team.setting, singles), np.random.default_rng(team.run.options.seed)
    ways, stalled = cycle(WAYS), 0
    for number in count():
        if team.spent >= 1 or (team.may_end_early and stalled == STALL_ROUNDS):
            break
        size = team.size
        wanted = size * orders**2 * (MOVES_PER_PAIR if number else FIRST_MOVES_PER_PAIR) // MOVES_PER_STEP
        steps = -(-team.take_steps(wanted, 1 if number else FIRST_SHARE) // size)
        budget = team.budget.share(1 if number else FIRST_SHARE)
        reworks = [
            Rework(team.setting, partitioner.twin(), team.best, team.units_per_order, steps, budget, stream)
            for stream in random.spawn(size)
        ]
        chosen = [_next_way(ways, team, partitioner) if number else Rework.anneal_whole for _ in reworks]
        team.run_tasks([partial(way, rework) for way, rework in zip(chosen, reworks, strict=True)], size)

        stalled = 0 if sum(team.offer(rework.best) for rework in reworks) else stalled + 1
        if team.spent < 1 and _suits_diving(team):
            for rework in reworks:
                partitioner.learn_from(rework.partitioner, rework.found)


def _suits_diving(team: Team) -> bool:
    return len(team.run.work.orders) <= MOST_ORDERS_FOR_DIVING * row_count(team.best.batches)


def _next_way(ways: Iterator[Way], team: Team, partitioner: Partitioner) -> Way:
    close = partitioner.bound is None or team.best.total - partitioner.bound <= WIDEST_GAP_FOR_DIVING * team.best.total
    return next(way for way in ways if way is not Rework.dive or (close and _suits_diving(team)))
