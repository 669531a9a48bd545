"""What the search for a small window has found, and what it tries next."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ragged, row_count
from solver.instance.batch_costs import CostedBatches
from solver.search.annealing.annealer import Annealer
from solver.search.annealing.constants import MOVES_PER_STEP
from solver.search.crossing import crossed, rounded
from solver.search.elite import with_plan
from solver.search.proof import Listing
from solver.search.restart import Finds, Restart
from solver.search.set_partitioning import Fractions, Partitioner
from solver.search.threads import SearchThreads

Result = Finds | Fractions | None
Job = Callable[[Annealer], Result]


class Population:
    """Jobs may run side by side, but only one thread at a time may ask for one, or hand in its result."""

    def __init__(self, threads: SearchThreads, singles: CostedBatches) -> None:
        self._threads, self._parameters = threads, threads.context.parameters.multi_start
        self._random = np.random.default_rng(threads.context.options.seed)
        self._shares = threads.instance.order_shares()
        self._partitioner = Partitioner(threads.instance, singles, self._parameters)
        self._fractions: Fractions | None = None
        self._elite, self._unpooled = list[CostedBatches](), list[CostedBatches]()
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
        if is_founding or len(self._elite) < 2 or is_stuck:
            return self._afresh(is_stuck)
        if self._fractions and self._random.random() < parameters.rounding_share:
            return self._rounding(self._fractions)
        return self._crossing()

    def take(self, result: Result) -> None:
        if isinstance(result, Finds):
            self._ended, self.stalled = self._ended + 1, self.stalled + 1
            self._unpooled += result.batches if self._parameters.rounding_share else []
            if result.plan:
                if self._threads.offer(result.plan):
                    self.stalled = 0
                self._elite = with_plan(self._elite, result.plan, self._parameters)
        else:
            # The pool changes less and less.
            fewest, most = self._parameters.restarts_per_relaxation
            self._fractions, self._relaxation_due = result, self._begun + min(most, max(fewest, self._begun // 6))

    def _relax(self, found: list[CostedBatches], listing: Listing | None, _: Annealer) -> Fractions | None:
        return self._partitioner.solve(found, listing, self._threads.effort.budget)

    def _afresh(self, is_stuck: bool) -> Restart:
        instance, best, parameters = self._threads.instance, self._threads.best, self._parameters
        # On open floor, an order can cost little and a way out of a local optimum much.
        heat = int(self._random.integers(parameters.most_reheats)) + 1 if is_stuck and best.tours else 1
        is_first = self._begun <= self._threads.size
        start = best.batches if is_first else fcfs_batches(instance, self._random.permutation(len(instance.orders)))
        return self._restart(start, row_count(best.batches), heat * parameters.hot, parameters.moves_per_pair)

    def _crossing(self) -> Restart:
        one, other = (self._elite[index].batches for index in self._random.permutation(len(self._elite))[:2])
        return self._child(crossed(one, other, self._shares, self._random), row_count(one))

    def _rounding(self, fractions: Fractions) -> Restart:
        parameters = self._parameters
        weights = fractions.shares * (1 + parameters.rounding_noise * self._random.random(len(fractions.shares)))
        start = rounded(fractions.batches, weights**parameters.rounding_power, self._shares)
        return self._child(start, row_count(self._threads.best.batches))

    def _child(self, start: Ragged, count: int) -> Restart:
        return self._restart(
            start, count, self._random.uniform(*self._parameters.warm), self._parameters.child_moves_per_pair
        )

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
