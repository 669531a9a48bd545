"""Fit a batch that keeps its route between its AGV's breaks, and clear of the zones that other batches hold."""

from collections.abc import Iterable, Sequence

import numpy as np
from msgspec.structs import replace

import solver
from app.planning.clock import Clock
from app.plans import Batch, Stay, Wait
from app.replanning.retiming import DRIFT_S, starting_at, with_times
from solver.evaluation.vehicles import Vehicle, advance
from solver.search.traffic.timing import waits_among


def first_start(batch: Batch, earliest_s: float, breaks: Sequence[solver.Break]) -> float:
    """Return the first time from then on at which no break of its AGV is in the batch's way, but for rounding."""
    own = np.reshape(sorted((b.start_s, b.end_s) for b in breaks if b.agv in (None, batch.agv)), (1, -1, 2))
    return float(advance(own, Vehicle(0, earliest_s), 0, max(0, batch.duration_s - DRIFT_S / 5))[0])


def stays_of(batches: Iterable[Batch]) -> list[solver.Stay]:
    return [solver.Stay(s.zone, s.start_s, s.end_s, s.path_index) for batch in batches for s in batch.stays]


def fitted_in(
    batch: Batch, earliest_s: float, occupied: Sequence[solver.Stay], breaks: Sequence[solver.Break], clock: Clock
) -> Batch:
    """Start the batch as soon as it can. It keeps its own waits if they still do, and else gets new ones."""
    start_s = first_start(batch, earliest_s, breaks)
    moved = batch if 0 <= batch.start_s - start_s < DRIFT_S else starting_at(batch, start_s, clock)
    has_moved_its_waits = moved is not batch and batch.waits
    if not batch.stays or not (has_moved_its_waits or any(waits_among(stays_of([moved]), occupied))):
        return moved
    free = _delayed(batch, {w.path_index: w.start_s - w.end_s for w in batch.waits}, clock)
    start_s = first_start(free, earliest_s, breaks)
    while True:
        free = starting_at(free, start_s, clock)
        waits = zip(free.stays, waits_among(stays_of([free]), occupied), strict=True)
        timed = _delayed(free, {stay.path_index: round(wait_s, 3) for stay, wait_s in waits if wait_s}, clock)
        if first_start(timed, start_s, breaks) == start_s:
            return timed
        ends_s = (pause.end_s for pause in breaks if pause.agv in (None, batch.agv) and pause.end_s > start_s)
        start_s = first_start(free, min(ends_s), breaks)


def _delayed(batch: Batch, waits_s: dict[int, float], clock: Clock) -> Batch:
    """Return the batch with those waits, by path index. Negative ones take its own waits out."""

    def before(index: int) -> float:
        return sum(seconds for at, seconds in waits_s.items() if at < index)

    def later(stay: Stay) -> Stay:
        delay_s = before(stay.path_index + 1)
        return replace(stay, start_s=round(stay.start_s + delay_s, 3), end_s=round(stay.end_s + delay_s, 3))

    of_picks = (seconds + before(pick.path_index) for pick in batch.picks for seconds in (pick.start_s, pick.end_s))
    ends = batch.done_s + before(batch.drop_index), batch.end_s + before(len(batch.path))
    stays = list(map(later, batch.stays))
    waits = [
        Wait(stay.path_index, round(stay.start_s - wait_s, 3), stay.start_s)
        for stay in stays
        if (wait_s := waits_s.get(stay.path_index, 0)) > 0
    ]
    return replace(with_times(batch, [batch.start_s, *of_picks, *ends], clock), waits=waits, stays=stays)
