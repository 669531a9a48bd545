"""What the search for a small window has found, and what it tries next."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ragged, row_count
from solver.evaluation.batch_costs import CostedBatches
from solver.exact.proof.listing import Listing
from solver.search.annealing.annealer import Annealer
from solver.search.annealing.constants import MOVES_PER_STEP
from solver.search.population.fractions import Fractions, KnownBatches, rounded
from solver.search.population.restart import Finds, Restart
from solver.search.threads import SearchThreads

Result = Finds | Fractions | None
Job = Callable[[Annealer], Result]


class Population:
    """Jobs may run side by side, but only one thread at a time may ask for one, or hand in its result."""

    def __init__(self, threads: SearchThreads, singles: CostedBatches) -> None:
        self._threads, self._parameters = threads, threads.context.parameters.population
        self._random = np.random.default_rng(threads.context.options.seed)
        self._shares = threads.instance.order_shares()
        self._known = KnownBatches(threads.instance, singles, self._parameters)
        self._fractions: Fractions | None = None
        self._unpooled = list[CostedBatches]()
        self._begun = self._ended = 0
        self._relaxation_due: float = 0
        self.stalled = 0  # restarts since the best plan was found

    @property
    def is_founded(self) -> bool:
        return self._ended >= (self._parameters.founders if self._has_time_to_found else 2)

    @property
    def _has_time_to_found(self) -> bool:
        return self._threads.effort.spent < self._parameters.founding_share

    def next_job(self, listing: Listing | None) -> Job:
        parameters = self._parameters
        is_founding = self._begun < parameters.founders and self._has_time_to_found
        if not is_founding and self._begun >= self._relaxation_due and self._unpooled:
            found, self._unpooled, self._relaxation_due = self._unpooled, [], math.inf
            return partial(self._relax, found, listing)
        self._begun += 1
        is_stuck = self.stalled >= parameters.founders and self._random.random() < parameters.newcomer_share
        return (
            self._founder(is_stuck) if is_founding or is_stuck or not self._fractions else self._child(self._fractions)
        )

    def take(self, result: Result) -> None:
        if isinstance(result, Finds):
            self._ended, self.stalled = self._ended + 1, self.stalled + 1
            self._unpooled += result.batches
            if result.plan and self._threads.offer(result.plan):
                self.stalled = 0
        else:
            # The pool changes less and less.
            fewest, most = self._parameters.restarts_per_relaxation
            self._fractions = result or self._fractions
            self._relaxation_due = self._begun + min(most, max(fewest, self._begun // 6))

    def _relax(self, found: list[CostedBatches], listing: Listing | None, _: Annealer) -> Fractions | None:
        return self._known.best_fractions(found, listing, self._threads.effort.budget)

    def _founder(self, is_stuck: bool) -> Restart:
        instance, best, parameters = self._threads.instance, self._threads.best, self._parameters
        # On open floor, an order can cost little and a way out of a local optimum much.
        heat = int(self._random.integers(parameters.most_reheats)) + 1 if is_stuck and best.tours else 1
        is_first = self._begun <= self._threads.size
        start = best.batches if is_first else fcfs_batches(instance, self._random.permutation(len(instance.orders)))
        return self._restart(start, row_count(best.batches), heat * parameters.hot, parameters.moves_per_pair)

    def _child(self, fractions: Fractions) -> Restart:
        parameters, count = self._parameters, row_count(self._threads.best.batches)
        weights = fractions.shares * (1 + parameters.rounding_noise * self._random.random(len(fractions.shares)))
        start = rounded(fractions.batches, weights**parameters.rounding_power, self._shares)
        return self._restart(start, count, self._random.uniform(*parameters.warm), parameters.child_moves_per_pair)

    def _restart(self, start: Ragged, count: int, hot: float, moves_per_pair: int) -> Restart:
        threads, parameters = self._threads, self._parameters
        is_first = self._begun <= threads.size
        orders = len(threads.instance.orders)
        slowness = max(1, orders / row_count(threads.best.batches) / parameters.usual_batch_orders)
        moves = orders**2 * moves_per_pair * slowness
        wanted = int(moves) // (MOVES_PER_STEP * parameters.steps_per_paid_step)
        share = parameters.first_share if is_first else 1 - parameters.first_share
        return Restart(
            start=start,
            batch_count=count,
            hot=hot,
            cold=parameters.cold,
            unit=threads.units_per_order,
            steps=threads.effort.take_steps(max(1, wanted), share / threads.size) * parameters.steps_per_paid_step,
            budget=threads.effort.budget.share(share if is_first else 1),
            stream=threads.new_stream(),
            parameters=parameters,
        )
