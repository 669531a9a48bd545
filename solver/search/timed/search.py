"""The search where batches and schedule depend on each other, or a previous plan is to be kept.

Each thread anneals the whole plan. Lateness and makespan have a price while it does, but plans are only ever
compared by their rank.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count, cycle, islice

from solver.core.arrays import Floats
from solver.core.budget import Budget
from solver.search.annealing.constants import MOVES_PER_STEP
from solver.search.ranking import RankedPlan, in_good_order, reachable_due_times
from solver.search.threads import SearchThreads
from solver.search.timed import rounds
from solver.search.timed.chain import TimedChain
from solver.search.timed.rounds import Round


class TimedSearch:
    def __init__(self, threads: SearchThreads) -> None:
        self._threads, self._context, self._effort = threads, threads.context, threads.effort
        self._parameters, self._unit = threads.context.parameters.timed, threads.units_per_order
        self.best = in_good_order(threads.context, threads.best)

    def offer(self, found: RankedPlan) -> None:
        if found.rank < self.best.rank:
            self.adopt(found)

    def adopt(self, found: RankedPlan) -> None:
        """Go on from this plan, whatever its rank."""
        self.best, self._threads.best = found, found.plan

    def search(self, *, gently: bool) -> None:
        """A gentle search stays near its start, unless the window is small enough to try both ways."""
        effort, stalled = self._effort, 0
        if effort.spent >= 1 or (due := reachable_due_times(self._context.instance, effort.budget)) is None:
            return
        coolings, cooling = self._threads.coolings(), effort.budget
        for round in self._rounds(gently, due):
            if effort.spent >= 1 or effort.gives_up(stalled, self._parameters.stall_rounds):
                break
            if round.role == "main" and not self._context.is_small:
                cooling = next(coolings, effort.budget)
            before = self.best.rank
            self._run(round, due, cooling.share(round.most_share))
            if self.best.rank[:3] < before[:3]:
                stalled = 0
            elif round.role != "rescue":
                stalled += 1

    def _rounds(self, gently: bool, due: Floats) -> Iterator[Round]:
        """Each round is chosen when its turn comes, by the best plan at that time."""
        if gently:
            yield from self._rescues(due)
            yield rounds.GENTLY
            yield from self._rescues(due)
            yield rounds.POLISH
        for number in count():
            # A lone thread takes the first recipe, so they change places.
            main, polish = (r.reversed() if number % 2 else r for r in (self._main(number, gently, due), rounds.POLISH))
            yield main
            yield from self._rescues(due)
            yield polish

    def _main(self, number: int, gently: bool, due: Floats) -> Round:
        if not self._context.is_small:
            return rounds.GENTLY if gently else rounds.AFRESH
        two_times_in_three = number % 3 < 2
        return rounds.LOOSEN if two_times_in_three and self._few_are_late(due) else rounds.AFRESH

    def _rescues(self, due: Floats) -> Iterator[Round]:
        is_tiny = len(self._context.instance.orders) <= self._parameters.most_orders_for_lateness_alone
        return (round for round in (*rounds.RESCUES, *[rounds.LATENESS_ALONE] * is_tiny) if self._few_are_late(due))

    def _few_are_late(self, due: Floats) -> bool:
        return 0 < len(self.best.late_orders(due)) <= self._parameters.most_late_for_rescue

    def _run(self, round: Round, due: Floats, budget: Budget) -> None:
        threads, size, segments = self._threads, self._threads.size, self._parameters.segments
        steps = self._steps_for_each_thread(round, size)
        chains = [
            TimedChain(self._context, self._unit, due, round, recipe, threads.new_stream())
            for recipe in islice(cycle(round.recipes), size)
        ]
        threads.run_tasks([partial(chain.start, self.best) for chain in chains], size)
        for segment in range(segments):
            part = budget.share(1 / (segments - segment))
            part_steps = steps * (segment + 1) // segments - steps * segment // segments
            for found in threads.run_tasks([partial(chain.cool, segment, part_steps, part) for chain in chains], size):
                self.offer(found)
            if budget.expired:
                return

    def _steps_for_each_thread(self, round: Round, size: int) -> int:
        parameters, orders = self._parameters, len(self._context.instance.orders)
        orders = min(orders, parameters.rescue_orders) if round.role == "rescue" else orders
        moves = round.effort * size * max(parameters.fewest_moves, orders**2 * parameters.moves_per_pair)
        return -(-self._effort.take_steps(int(moves) // MOVES_PER_STEP, round.most_share) // size)
