"""The search for small windows: each thread takes the population's next job, until the effort is spent."""

from functools import partial
from threading import Event, Lock

import numpy as np

from solver.evaluation.batch_costs import costed_alone
from solver.search.annealing.annealer import Annealer
from solver.search.population.population import Population
from solver.search.prover import Prover
from solver.search.threads import SearchThreads


def search_by_restarts(threads: SearchThreads, prover: Prover) -> None:
    singles = costed_alone(threads.instance, np.arange(len(threads.instance.orders)), threads.effort.budget)
    if singles is None:
        return
    search = _Search(threads, prover, Population(threads, singles))
    while search.goes_on():
        (search.in_step if threads.effort.is_reproducible else search.freely)(threads.size)


class _Search:
    def __init__(self, threads: SearchThreads, prover: Prover, population: Population) -> None:
        self._threads, self._prover, self._population, self._lock = threads, prover, population, Lock()

    def goes_on(self) -> bool:
        effort, prover, population = self._threads.effort, self._prover, self._population
        prover.collect()
        prover.go_on(has_a_good_plan=population.is_founded)
        patience = self._threads.context.parameters.population.stall_restarts
        return effort.spent < 1 and (prover.is_busy or not effort.gives_up(population.stalled, patience))

    def in_step(self, size: int) -> None:
        """Run one job on each thread, so that nothing depends on which ends first."""
        jobs = [self._population.next_job(self._prover.listing) for _ in range(size)]
        for result in self._threads.run_tasks(jobs, size):
            self._population.take(result)

    def freely(self, size: int) -> None:
        """Let no thread wait for another, for as long as the solve has that many."""
        is_over = Event()
        self._threads.run_tasks([partial(self._work, number, size, is_over) for number in range(size)], size)

    def _work(self, number: int, size: int, is_over: Event, annealer: Annealer) -> None:
        try:
            while not is_over.is_set() and self._threads.size == size:
                with self._lock:
                    if not self.goes_on():
                        return
                    lends_its_core = number == 1 and self._prover.is_busy
                    job = None if lends_its_core else self._population.next_job(self._prover.listing)
                if job is None:
                    self._prover.wait()
                    continue
                result = job(annealer)
                with self._lock:
                    self._population.take(result)
        finally:
            is_over.set()
