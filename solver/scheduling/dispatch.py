"""Schedule finished batches under release times, due times and priorities."""

from collections.abc import Iterator

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged
from solver.instance.order_times import OrderTimes
from solver.instance.previous_plan import PreviousPlan, inherited_rows, kept_rows
from solver.scheduling.dispatching_rules import candidate_lists
from solver.scheduling.list_scheduling import Board, Score, Trips, by_batch, improve_list, is_better, run_list

# The search for a better list stops after about this many steps of its inner loop: some hundredths of a second.
LIST_WORK = 8_000_000
TRIES_PER_PAIR = 30
# An earlier plan's times are rounded to milliseconds.
DRIFT_S = 0.002


class Dispatch:
    def __init__(self, times: OrderTimes, batches: Ragged, durations: Floats, for_makespan: bool) -> None:
        self._times, self._for_makespan = times, for_makespan
        release, urgency = (by_batch(np.maximum, values, batches) for values in (times.release, times.urgency))
        self._trips = Trips(batches, durations, release, urgency)
        self._unfixed = np.full(len(durations), -1)
        self.board = Board(
            np.empty(len(durations)), self._unfixed.copy(), times.available.copy(), np.empty(len(times.due))
        )

    def run(self, sequence: Ints, fixed_agv: Ints | None = None) -> Score:
        """Write the list's schedule to `board`."""
        return run_list(
            self._times, self._trips, sequence, self._unfixed if fixed_agv is None else fixed_agv, self.board
        )

    @property
    def ends(self) -> Floats:
        return self.board.start + self._trips.duration

    def good_list(self) -> Ints:
        """Take the best of the batches' own order and the dispatching rules, and improve it."""
        times, trips, count = self._times, self._trips, len(self._unfixed)
        best = np.arange(count)
        score = self.run(best)
        for sequence in candidate_lists(times, trips):
            if is_better(found := self.run(sequence), score, self._for_makespan):
                best, score = sequence, found
        tries = min(TRIES_PER_PAIR * count**2, LIST_WORK // (count * (4 + len(times.available)) + 2 * len(times.due)))
        improve_list(times, trips, best, self.board, self._for_makespan, tries)
        return best

    def schedule(self, previous: PreviousPlan | None) -> tuple[Ints, Floats]:
        """Return each batch's AGV and start. Unchanged batches keep their AGV and turn, where that costs nothing."""
        best = self.good_list()
        score = self.run(best)
        for sequence, agvs in self._like_before(previous, best) if previous and len(previous.agv) else ():
            if self._costs_nothing(self.run(sequence, agvs), score):
                return self.board.agv, self.board.start
        self.run(best)
        return self.board.agv, self.board.start

    def _like_before(self, previous: PreviousPlan, best: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Yield lists with fixed AGVs that keep to the previous schedule, the most faithful first."""
        for rows in (find(previous, self._trips.members) for find in (inherited_rows, kept_rows)):
            agvs = np.where(rows >= 0, previous.agv[rows], -1)
            agvs[np.isinf(self._times.available[agvs])] = -1
            in_old_order, is_old = np.argsort(rows)[(rows < 0).sum() :], rows[best] >= 0
            yield np.concatenate((in_old_order, best[~is_old])), agvs
            new_ones_between = best.copy()
            new_ones_between[is_old] = in_old_order
            yield new_ones_between, agvs

    def _costs_nothing(self, kept: Score, best: Score) -> bool:
        # Where the makespan is not the objective, ending a batch's time sooner is not worth a new schedule.
        leeway_s = DRIFT_S if self._for_makespan else float(self._trips.duration.mean())
        return (
            kept.lateness <= best.lateness + DRIFT_S
            and kept.makespan <= best.makespan + leeway_s
            and kept.urgent_wait <= best.urgent_wait + DRIFT_S * self._trips.urgency.sum()
        )
