"""The threads of one search, and the best batches that they have found."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from solver.core.arrays import Ints, Keys
from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.evaluation.batch_costs import CostedBatches, metres_of, route_units
from solver.search.annealing.annealer import Annealer
from solver.search.context import SolveContext
from solver.search.effort import Effort

Result = TypeVar("Result")
Task = Callable[[Annealer], Result]

# A reproducible plan must not depend on the cores, so its work is always dealt to this many annealers.
REPRODUCIBLE_ANNEALERS = 2
REPORT_EVERY_S = 0.1


class SearchThreads:
    def __init__(self, context: SolveContext, starts: Sequence[CostedBatches], budget: Budget, ranked: Ints) -> None:
        """`ranked` lists the orders so that neighbours in it are likely partners."""
        self.context, self.instance = context, context.instance
        self.best = min(starts, key=lambda plan: plan.total)
        self.effort = Effort(context.options, budget)
        self.rank: Ints = np.argsort(ranked)
        self._streams = 0
        self._annealers: list[Annealer] = []

    @property
    def size(self) -> int:
        """How many tasks can run side by side. It may change from round to round, as other solves come and go."""
        if self.effort.is_reproducible:
            return REPRODUCIBLE_ANNEALERS
        return min(self.context.parameters.most_threads, self.context.cores())

    @property
    def units_per_order(self) -> float:
        """The scale of a move's gain or loss, and so of the temperature."""
        return max(1.0, route_units(self.instance, self.best) / len(self.instance.orders))

    def coolings(self) -> Iterator[Budget]:
        parameters, orders = self.context.parameters, len(self.instance.orders)
        return self.effort.coolings(max(parameters.shortest_cooling_s, orders / parameters.orders_cooled_a_second))

    def new_stream(self) -> Keys:
        self._streams += 1
        return new_stream(self.context.options.seed, self._streams)

    def offer(self, found: CostedBatches) -> bool:
        """Keep the plan if it is the best so far, and tell whether it is."""
        is_better = found.total < self.best.total
        if is_better:
            self.best = found
        return is_better

    def run_tasks(self, tasks: Sequence[Task[Result]], size: int) -> list[Result]:
        """Deal the tasks to `size` annealers in turn, and report progress until all are done."""
        while len(self._annealers) < size:
            self._annealers.append(Annealer(self.instance, self.rank, self.context.parameters))

        def run_share(number: int) -> list[Result]:
            return [task(self._annealers[number]) for task in tasks[number::size]]

        with ThreadPoolExecutor(min(size, self.context.cores())) as executor:
            try:
                shares = [executor.submit(run_share, number) for number in range(size)]
                self._report()
                while wait(shares, REPORT_EVERY_S).not_done:
                    self._report()
            except BaseException:
                self.effort.abandon()  # or Ctrl-C would wait for the threads' whole budget
                raise
        return [shares[index % size].result()[index // size] for index in range(len(tasks))]

    def _report(self) -> None:
        self.context.report("refine", metres_of(self.instance, self.best), self.effort.spent)
