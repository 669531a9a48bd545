"""Find out which batches have started, and when: by the floor's reports, or else by the clock."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from app.intake.faults import Faults, Path
from app.intake.times import instant
from app.planning.clock import Clock
from app.plans import Batch, Reported
from app.replanning.basis import Parent, Traffic
from app.replanning.retiming import starting_at, stretched, with_times
from app.schemas.replan import Replan, Report


class Seen(NamedTuple):
    """A report that can be true, in seconds."""

    path: Path
    start_s: float
    end_s: float | None
    picks_done: int
    expected_end_s: float | None


class Progress:
    def __init__(self, request: Replan, parent: Parent, clock: Clock, faults: Faults) -> None:
        """Raises `InvalidInputError` for times and reports that cannot be true."""
        self._clock, self._faults, self._parent = clock, faults, parent
        self._zone = ZoneInfo(parent.window.timezone) if parent.window.timezone else None
        self._batches = {batch.id: batch for batch in parent.plan.batches}
        self.at_s = self._time_of_replan(request)
        self.planned_times = dict(parent.basis.planned_times) if parent.basis else {}
        self.planned_traffic = dict(parent.basis.planned_traffic) if parent.basis else {}
        self._seen: dict[int, Seen] = {}
        for index, report in enumerate(request.progress or ()):
            self._take(report, ("progress", index))
        faults.raise_any()
        self._check_aborted(request.aborted_batches)
        ids = {*self._seen, *(batch.id for batch in (parent.basis.started if parent.basis else ()))}
        if request.progress is None:
            ids |= {key for key, batch in self._batches.items() if batch.start_s < self.at_s}
        ids -= set(request.aborted_batches)
        self.started = self._in_turn([self._as_reported(b) for key, b in self._batches.items() if key in ids])
        keys = {batch.id for batch in self.started}
        self.planned_times = {key: times for key, times in self.planned_times.items() if key in keys}
        self.planned_traffic = {key: own for key, own in self.planned_traffic.items() if key in keys}

    def _time_of_replan(self, request: Replan) -> float:
        at_s, earlier = self._seconds(request, "at_s", "at", ()), self._parent.basis
        if request.at_s is None and request.at is None:
            self._faults.add(("at_s",), "is missing. Give it, or a clock time as at.")
        at_s = math.ceil(round(1000 * (at_s or 0), 3)) / 1000
        if earlier and at_s < earlier.at_s and not self._faults.count:
            complaint = f"is {at_s:.15g}{' s' * bool(request.at)}, before the parent's own at_s of {earlier.at_s:.15g}."
            self._faults.add(("at" if request.at else "at_s",), complaint)
        self._faults.raise_any()
        return at_s

    def _seconds(self, owner: Replan | Report, in_seconds: str, by_clock: str, path: Path) -> float | None:
        seconds, text = getattr(owner, in_seconds), getattr(owner, by_clock)
        if text is None:
            return seconds
        if seconds is not None:
            self._faults.add((*path, by_clock), f"stands beside {in_seconds}. Give one of the two.")
        elif moment := instant(text, (*path, by_clock), self._zone, self._faults):
            if 0 <= (seconds := self._clock.seconds(moment)) <= 1e9:
                return seconds
            self._faults.add((*path, by_clock), f"is {moment}, and the window starts at {self._clock.at(0)}.")
        return None

    def _take(self, report: Report, path: Path) -> None:
        key, faults, count = report.batch_id, self._faults, self._faults.count
        if key not in self._batches:
            return faults.add((*path, "batch_id"), f"is {key}, and the plan has no such batch.")
        if key in self._seen:
            return faults.add((*path, "batch_id"), f"is {key}, which is reported twice.")
        with faults.about(f"batch {key}"):
            times = [self._seconds(report, f"{n}_s", f"{n}_at", path) for n in ("start", "end", "expected_end")]
            start_s, end_s, expected_s = (seconds and round(seconds, 3) for seconds in times)
            if start_s is None and faults.count == count:
                faults.add((*path, "start_s"), "is missing. Give it, or start_at.")
            if start_s is not None:
                self._seen[key] = seen = Seen(path, start_s, end_s, report.picks_done or 0, expected_s)
                self._check(seen, report, len(self._batches[key].picks))
        return None

    def _check(self, seen: Seen, report: Report, picks: int) -> None:
        for name in ("start", "end", "expected_end"):
            seconds, field = getattr(seen, f"{name}_s"), f"{name}_at" if getattr(report, f"{name}_at") else f"{name}_s"
            if seconds is not None and seconds < seen.start_s:
                self._faults.add(
                    (*seen.path, field), f"is {seconds:.15g} s, before its start at {seen.start_s:.15g} s."
                )
            elif seconds is not None and seconds > self.at_s and name != "expected_end":
                self._faults.add((*seen.path, field), f"is {seconds:.15g} s, after the replan's {self.at_s:.15g} s.")
        if seen.picks_done > picks:
            self._faults.add((*seen.path, "picks_done"), f"is {seen.picks_done}, and the batch has {picks} picks.")

    def _check_aborted(self, aborted: list[int]) -> None:
        for index, key in enumerate(aborted):
            batch, seen, path = self._batches.get(key), self._seen.get(key), ("aborted_batches", index)
            if batch is None:
                self._faults.add(path, f"is {key}, and the plan has no such batch.")
            elif seen.end_s is not None if seen else batch.has_ended:
                self._faults.add(path, f"is {key}, which is reported as ended. Report what it lacks as stockouts.")
            elif not seen and batch.end_s <= self.at_s:
                self._faults.warn(
                    "aborted_after_end",
                    f"aborted_batches has batch {key}, which was to end at {batch.end_s:.15g} s. "
                    "Its orders are picked again. If it has ended, replan the parent without it.",
                )
        self._faults.raise_any()

    def _as_reported(self, batch: Batch) -> Batch:
        """Give the batch its reported times. Its picks so far are spread until now, and the others over the rest."""
        if (seen := self._seen.get(batch.id)) is None:
            return batch
        planned = self.planned_times.setdefault(batch.id, batch.times())
        if seen.end_s is not None:
            times, done = stretched(planned, seen.start_s, seen.end_s), len(batch.picks)
        else:
            done, left = seen.picks_done, planned[2 * seen.picks_done :]
            end_s = self.at_s + left[-1] - left[0] if seen.expected_end_s is None else seen.expected_end_s
            now_s = min(self.at_s, end_s)
            so_far = stretched(planned[: 2 * done + 1], seen.start_s, now_s) if done else [seen.start_s]
            times = so_far + stretched(left, now_s, end_s)[1:]
        return self._retimed(batch, times, Reported(planned[0], planned[-1], seen.end_s is not None, done))

    def _in_turn(self, started: list[Batch]) -> list[Batch]:
        """Keep each AGV's batches from overlapping. An unreported one is moved, and two reports are refused."""
        settled: list[Batch] = []
        in_order = sorted(started, key=lambda batch: (batch.agv, batch.start_s, batch.end_s))
        for own in (list(group) for _, group in groupby(in_order, lambda batch: batch.agv)):
            reported = [batch for batch in own if batch.is_reported]
            reported[:-1] = map(self._ended_before, reported, reported[1:])
            self._faults.raise_any()
            settled += [*reported, *self._between(reported, [batch for batch in own if not batch.is_reported])]
        return sorted(settled, key=lambda batch: batch.start_s)

    def _ended_before(self, first: Batch, second: Batch) -> Batch:
        if first.end_s <= second.start_s:
            return first
        if first.id not in self._seen and not first.has_ended:
            return self._squeezed(first, first.start_s, second.start_s)
        seen = self._seen.get(second.id) or self._seen[first.id]
        until = f"until {first.end_s:.15g} s" if first.has_ended else "and has not ended"
        self._faults.add(
            seen.path,
            f"puts two batches on AGV {first.agv} at once: batch {first.id} runs from {first.start_s:.15g} s "
            f"{until}, and batch {second.id} starts at {second.start_s:.15g} s.",
        )
        return first

    def _between(self, reported: list[Batch], guessed: list[Batch]) -> Iterator[Batch]:
        """Fit the unreported batches into the gaps between the reported. One that finds no gap has not started."""
        ahead, free_s = deque(reported), 0.0
        for batch in guessed:
            start_s = max(free_s, batch.start_s)
            while ahead and ahead[0].start_s <= start_s:
                start_s = max(start_s, ahead.popleft().end_s)
            if start_s >= self.at_s and start_s > batch.start_s:
                return
            batch = starting_at(batch, start_s, self._clock)
            if ahead and ahead[0].start_s < batch.end_s:
                batch = self._squeezed(batch, start_s, ahead[0].start_s)
            free_s = batch.end_s
            yield batch

    def _squeezed(self, batch: Batch, start_s: float, end_s: float) -> Batch:
        """Return the batch fitted between these times, to make room for one that is reported."""
        planned = self.planned_times.setdefault(batch.id, batch.times())
        reported = Reported(planned[0], planned[-1], False, len(batch.picks), is_guess=not batch.is_reported)
        return self._retimed(batch, stretched(planned, start_s, end_s), reported)

    def _retimed(self, batch: Batch, times: list[float], reported: Reported) -> Batch:
        if batch.stays:  # An earlier report may have squeezed some of them to nothing.
            traffic = self.planned_traffic.setdefault(batch.id, Traffic(batch.waits, batch.stays))
            batch = with_times(batch, self.planned_times[batch.id], self._clock)
            batch = replace(batch, waits=traffic.waits, stays=traffic.stays)
        return replace(with_times(batch, times, self._clock), reported=reported)
