"""The threads of one search, the best batches that they have found, and the effort that is left."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import TypeVar

from solver.core.arrays import Ints, Keys, row_count
from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.instance.batch_costs import CostedBatches, Setting
from solver.search.annealing.annealer import Annealer
from solver.search.context import SolveContext

Result = TypeVar("Result")
Task = Callable[[Annealer], Result]

STEPS_PER_ITERATION = 4
# Without a clock the plan must not depend on the cores, so the work is always dealt to this many annealers.
COUNTED_ANNEALERS = 2
MOST_THREADS = 16
REPORT_EVERY_S = 0.1
SHORTEST_STAGE_S, ORDERS_COOLED_A_SECOND = 0.7, 2_500


class SearchThreads:
    def __init__(self, context: SolveContext, start: CostedBatches, budget: Budget, ranked: Ints) -> None:
        self.context, self.best = context, start
        self.budget = replace(budget, stop=lambda: self._abandoned or budget.stop())
        self.setting = Setting(context.instance, context.router, ranked)
        iterations = context.options.max_iterations
        self._steps = None if iterations is None else iterations * STEPS_PER_ITERATION
        self._steps_taken = self._streams = 0
        self._abandoned = False
        self._annealers: list[Annealer] = []

    @property
    def size(self) -> int:
        """How many tasks can run side by side. It may change from round to round, as other solves come and go."""
        counted = self._steps is not None and self.context.options.time_limit_s is None
        return COUNTED_ANNEALERS if counted else min(MOST_THREADS, self.context.cores())

    @property
    def may_end_early(self) -> bool:
        return self._steps is None and self.context.options.time_limit_s is None

    @property
    def spent(self) -> float:
        return self.spent_of(self.budget)

    def spent_of(self, budget: Budget) -> float:
        counted = 0.0 if self._steps is None else self._steps_taken / self._steps if self._steps else 1.0
        return 1.0 if budget.expired else max(counted, budget.spent)

    @property
    def distance_m(self) -> float:
        return (self.best.total - self.setting.trip_charge * row_count(self.best.batches)) / self.context.router.scale

    @property
    def units_per_order(self) -> float:
        """The scale of a move's gain or loss, and so of the temperature."""
        return max(1.0, self.distance_m * self.context.router.scale / len(self.context.instance.orders))

    def stages(self) -> Iterator[Budget]:
        """An iteration limit paces one cooling by itself."""
        first_s = max(SHORTEST_STAGE_S, len(self.context.instance.orders) / ORDERS_COOLED_A_SECOND)
        return self.budget.stages(first_s if self._steps is None else math.inf)

    def take_steps(self, wanted: int, most_share: float) -> int:
        """Grant steps: no more than that share of the iteration limit, and no more than is left of it."""
        if self._steps is not None:
            wanted = min(wanted, max(1, int(most_share * self._steps)), self._steps - self._steps_taken)
        self._steps_taken += wanted
        return wanted

    def new_stream(self) -> Keys:
        self._streams += 1
        return new_stream(self.context.options.seed, self._streams)

    def offer(self, found: CostedBatches | None) -> bool:
        better = found is not None and found.total < self.best.total
        if found is not None and better:
            self.best = found
        return better

    def run_tasks(self, tasks: Sequence[Task[Result]], size: int) -> list[Result]:
        """Deal the tasks to `size` annealers in turn, and report progress until all are done."""
        self._annealers += [Annealer(self.setting) for _ in range(size - len(self._annealers))]

        def run_share(number: int) -> list[Result]:
            return [task(self._annealers[number]) for task in tasks[number::size]]

        with ThreadPoolExecutor(min(size, self.context.cores())) as executor:
            try:
                shares = [executor.submit(run_share, number) for number in range(size)]
                self.context.report("refine", self.distance_m, self.spent)
                while wait(shares, REPORT_EVERY_S).not_done:
                    self.context.report("refine", self.distance_m, self.spent)
            except BaseException:
                self._abandoned = True  # or Ctrl-C would wait for the threads' whole budget
                raise
        return [shares[index % size].result()[index // size] for index in range(len(tasks))]
