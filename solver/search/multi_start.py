"""The search for small windows: rounds in which each thread restarts from the best plan in its own way."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, cycle

import numpy as np

from solver.core.arrays import row_count
from solver.instance.batch_costs import CostedBatches, costed_alone
from solver.search.annealing.annealer import Annealer
from solver.search.annealing.constants import MOVES_PER_STEP
from solver.search.elite import with_plan
from solver.search.prover import Prover
from solver.search.restart import Restart
from solver.search.set_partitioning import Partitioner
from solver.search.threads import SearchThreads


def search_by_restarts(threads: SearchThreads, prover: Prover) -> None:
    instance, effort, parameters = threads.instance, threads.effort, threads.context.parameters.multi_start
    singles = costed_alone(instance, np.arange(len(instance.orders)), effort.budget)
    if singles is None:
        return
    partitioner, elite = Partitioner(instance, singles, parameters), list[CostedBatches]()
    random, ways, stalled = np.random.default_rng(threads.context.options.seed), cycle(parameters.ways), 0
    for number in count():
        prover.go_on(has_a_good_plan=number > 1)
        if effort.spent >= 1 or (effort.gives_up(stalled, parameters.stall_rounds) and not prover.is_busy):
            break
        if prover.listing and not partitioner.knows_all:
            partitioner.learn_all(prover.listing.columns, prover.listing.prices)
        # On open floor, an order can cost little and a way out of a local optimum much.
        heat = 1 if threads.best.tours is None else 1 + stalled % parameters.most_reheats
        size = max(1, threads.size - prover.is_busy)
        restarts = _new_restarts(threads, size, partitioner, elite, random, heat, is_first=number == 0)
        chosen = [_next_way(ways, threads, partitioner, elite, number) for _ in restarts]
        threads.run_tasks([partial(way, restart) for way, restart in zip(chosen, restarts, strict=True)], size)

        stalled = 0 if sum(threads.offer(restart.best) for restart in restarts) else stalled + 1
        prover.collect()
        for restart in restarts if effort.spent < 1 else ():
            for plan in restart.plans:
                elite = with_plan(elite, plan, parameters)
            if _suits_diving(threads):
                partitioner.learn_from(restart.partitioner, restart.found)


def _new_restarts(
    threads: SearchThreads,
    size: int,
    partitioner: Partitioner,
    elite: list[CostedBatches],
    random: np.random.Generator,
    heat: int,
    *,
    is_first: bool,
) -> list[Restart]:
    instance, parameters = threads.instance, threads.context.parameters.multi_start
    parameters = replace(parameters, hot=heat * parameters.hot)
    moves_per_pair = parameters.first_moves_per_pair if is_first else parameters.moves_per_pair
    share = parameters.first_share if is_first else 1
    wanted = size * len(instance.orders) ** 2 * moves_per_pair // MOVES_PER_STEP
    paid = threads.effort.take_steps(-(-wanted // parameters.steps_per_paid_step), share)
    steps, budget = -(-paid * parameters.steps_per_paid_step // size), threads.effort.budget.share(share)
    return [
        Restart(
            instance,
            parameters,
            partitioner.twin(),
            threads.best,
            threads.units_per_order,
            steps,
            budget,
            stream,
            elite,
        )
        for stream in random.spawn(size)
    ]


def _suits_diving(threads: SearchThreads) -> bool:
    most_orders = threads.context.parameters.multi_start.most_orders_for_diving
    return len(threads.instance.orders) <= most_orders * row_count(threads.best.batches)


def _next_way(
    ways: Iterator[str], threads: SearchThreads, partitioner: Partitioner, elite: list[CostedBatches], number: int
) -> Callable[[Restart, Annealer], None]:
    total, parameters = threads.best.total, threads.context.parameters.multi_start
    is_near = partitioner.bound is None or total - partitioner.bound <= parameters.widest_gap_for_diving * total
    way = next(ways) if number else "afresh"
    if way == "dive" and _suits_diving(threads) and is_near:
        return Restart.dive
    may_cross = way != "afresh" and len(elite) >= parameters.founders
    return Restart.cross if may_cross else Restart.anneal_whole
