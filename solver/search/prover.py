"""When a search tries for a proof, and on which thread."""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Self

from solver.core.arrays import Ragged, row_count
from solver.core.budget import Budget
from solver.exact.proof.listing import Listing, Verdict, list_and_bound, settle
from solver.search.threads import SearchThreads

FEWEST_NODES = 10
LONGEST_WAIT_S = 0.05


class Prover:
    """It works beside the search, on one of its threads. Where there is just one, or no clock may matter, in turn."""

    def __init__(self, threads: SearchThreads) -> None:
        self._threads, self._parameters = threads, threads.context.parameters.proof
        iterations = threads.context.options.max_iterations
        self._most_nodes = None if iterations is None else iterations // self._parameters.iterations_per_node
        is_too_short = self._most_nodes is not None and self._most_nodes < FEWEST_NODES
        is_worth_it = len(threads.instance.orders) <= self._parameters.most_orders and not threads.instance.bins
        self._may_list = is_worth_it and not is_too_short
        self._executor, self._is_closing = ThreadPoolExecutor(1), False
        self._running: Future[None] | None = None
        self._verdict: Verdict | None = None
        self.listing: Listing | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closing = True
        self._executor.shutdown()
        self.collect()

    @property
    def is_busy(self) -> bool:
        return self._running is not None and not self._running.done()

    @property
    def proven_batches(self) -> Ragged | None:
        return self._verdict.best.batches if self._verdict and self._verdict.is_proven else None

    def wait(self) -> None:
        """Sleep until the running step ends, but only for a moment."""
        if self._running:
            wait([self._running], LONGEST_WAIT_S)

    def collect(self) -> None:
        """Hand what has been found to the search."""
        if self._running and self._running.done():
            self._running.result()
        if self.listing and not self._threads.instance.tolls:
            self._threads.context.lower_bound = self.listing.bound
        if self._verdict:
            self._threads.offer(self._verdict.best)

    def go_on(self, *, has_a_good_plan: bool) -> None:
        """Start the next step, if there is one."""
        if self.is_busy:
            return
        if self._may_list:
            self._may_list = False
            self._start(self._list, self._parameters.listing_share)
        elif has_a_good_plan and self.listing and not self._verdict and self._is_within_reach(self.listing):
            self._start(self._settle, self._parameters.lone_share)

    def find_a_bound(self, budget: Budget) -> None:
        """Find just the lower bound, on the calling thread."""
        if self._may_list:
            self.listing = list_and_bound(
                self._threads.instance, self._parameters.fewest_batches, self._parameters, budget
            )

    def _start(self, step: Callable[[Budget], None], share_in_turn: float) -> None:
        whole = self._threads.effort.budget
        if self._threads.effort.is_reproducible or self._threads.size == 1:
            step(whole.share(share_in_turn))
        else:
            self._running = self._executor.submit(step, replace(whole, stop=lambda: self._is_closing or whole.stop()))

    def _list(self, budget: Budget) -> None:
        parameters, remaining_s = self._parameters, self._threads.effort.budget.remaining_s
        affordable = 0 if remaining_s == math.inf else parameters.batches_a_second * remaining_s
        most = int(min(parameters.most_batches, max(parameters.fewest_batches, affordable)))
        self.listing = list_and_bound(self._threads.instance, most, parameters, budget)

    def _is_within_reach(self, listing: Listing) -> bool:
        is_short = row_count(listing.columns.batches) <= self._parameters.fewest_batches
        return is_short or len(listing.rivals_of(self._threads.best.total)) <= self._parameters.most_rivals

    def _settle(self, budget: Budget) -> None:
        assert self.listing is not None
        self._verdict = settle(
            self._threads.instance, self.listing, lambda: self._threads.best, self._most_nodes, budget
        )
        if self._verdict.is_proven:
            self._threads.effort.abandon()
