"""Give finished batches their AGVs and starts."""

from collections.abc import Iterator

import numpy as np

from solver.core.arrays import NONE, Floats, Ints, Ragged
from solver.evaluation.batch_costs import by_batch
from solver.evaluation.rank import Objective, Rank, Totals, rank_of
from solver.instance.order_times import OrderTimes, is_still
from solver.instance.previous_plan import PreviousPlan, inherited_rows, kept_rows
from solver.scheduling.dispatching_rules import candidate_lists
from solver.scheduling.list_scheduling import Board, Jobs, improve_list, run_list
from solver.scheduling.load_balancing import assign_agvs

# The search for a better list stops after about this many steps of its inner loop: some hundredths of a second.
LIST_WORK = 8_000_000
TRIES_PER_PAIR = 30
# An earlier plan's times are rounded to milliseconds.
LEEWAY_S = 0.002


class Dispatch:
    """Tries lists of one plan's batches. The schedule of the last list that was run is on `board`."""

    def __init__(self, times: OrderTimes, batches: Ragged, durations: Floats, objective: Objective) -> None:
        self._times, self._objective = times, objective
        release, urgency = (by_batch(np.maximum, values, batches) for values in (times.release, times.urgency))
        self._jobs = Jobs(batches, durations, release, urgency)
        self._unfixed, self.as_given = np.full(len(durations), NONE), np.arange(len(durations))
        self.board = Board(
            np.empty(len(durations)), self._unfixed.copy(), times.available.copy(), np.empty(len(times.due))
        )

    def run(self, sequence: Ints, fixed_agv: Ints | None = None) -> Totals:
        agvs = self._unfixed if fixed_agv is None else fixed_agv
        return run_list(self._times, self._jobs, sequence, agvs, self.board)

    def rank(self, sequence: Ints, fixed_agv: Ints | None = None) -> Rank:
        return rank_of(self._objective, self.run(sequence, fixed_agv))

    @property
    def ends(self) -> Floats:
        return self.board.start + self._jobs.duration

    def good_list(self) -> Ints:
        """Take the best of the batches' own order, the dispatching rules and an even load, and improve it."""
        times, count = self._times, len(self._unfixed)
        best = min(self.as_given, *candidate_lists(times, self._jobs), *self._with_an_even_load(), key=self.rank)
        tries = min(TRIES_PER_PAIR * count**2, LIST_WORK // (count * (4 + len(times.available)) + 2 * len(times.due)))
        improve_list(times, self._jobs, best := best.copy(), self.board, self._objective, tries)
        return best

    def schedule(self, previous: PreviousPlan | None, agv: Ints | None = None) -> tuple[Ints, Floats]:
        """Return each batch's AGV and start. `agv` has the AGVs that a search has chosen, if it has.

        Batches of a previous plan keep their AGVs and their turns, where that costs nothing.
        """
        if is_still(self._times) and not (previous or self._objective.for_makespan):
            by_arrival = np.argsort(
                by_batch(np.minimum, np.arange(len(self._times.due), dtype=float), self._jobs.members)
            )
            self.run(by_arrival, assign_agvs(self._jobs.duration, len(self._times.available)))
            return self.board.agv, self.board.start
        best = min((self.good_list(), None), (self.as_given, agv), key=lambda listed: self.rank(*listed))
        totals = self.run(*best)
        like_before = self._like_before(previous, best[0]) if previous else ()
        self.run(*next((listed for listed in like_before if self._costs_nothing(self.run(*listed), totals)), best))
        return self.board.agv, self.board.start

    def _with_an_even_load(self) -> Iterator[Ints]:
        in_service = np.flatnonzero(np.isfinite(self._times.available))
        if self._objective.for_makespan:
            self.run(self.as_given, in_service[assign_agvs(self._jobs.duration, len(in_service))])
            yield np.argsort(self.board.start, kind="stable")

    def _like_before(self, previous: PreviousPlan, best: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Yield lists with fixed AGVs that keep to the previous schedule, the most faithful first."""
        for rows in (find(previous, self._jobs.members) for find in (inherited_rows, kept_rows)):
            agvs = np.where(rows >= 0, previous.agv[rows], NONE)
            agvs[np.isinf(self._times.available[agvs])] = NONE
            in_old_order, is_old = np.argsort(rows)[(rows < 0).sum() :], rows[best] >= 0
            yield np.concatenate((in_old_order, best[~is_old])), agvs
            new_ones_between = best.copy()
            new_ones_between[is_old] = in_old_order
            yield new_ones_between, agvs

    def _costs_nothing(self, kept: Totals, best: Totals) -> bool:
        # Where the makespan is not the objective, ending a batch's time sooner is not worth a new schedule.
        longer_s = LEEWAY_S if self._objective.for_makespan else float(self._jobs.duration.mean())
        return (
            kept.lateness <= best.lateness + LEEWAY_S
            and kept.makespan <= best.makespan + longer_s
            and kept.urgent_wait <= best.urgent_wait + LEEWAY_S * self._jobs.urgency.sum()
        )
