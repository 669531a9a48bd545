"""Move a batch in time. Times are whole milliseconds."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from app.planning.clock import Clock
from app.plans import Batch, Pick, Stay, Wait

# Times are rounded, so a schedule that is run again drifts by about this.
DRIFT_S = 0.01
Timed = TypeVar("Timed", Batch, Pick)
Span = TypeVar("Span", Wait, Stay)


def with_times(batch: Batch, times: Sequence[float], clock: Clock) -> Batch:
    """Return the batch with these in place of its `times()`. Its waits and stays keep their places between them."""

    def timed(part: Timed, start_s: float, end_s: float) -> Timed:
        return replace(part, start_s=start_s, end_s=end_s, start_at=clock.at(start_s), end_at=clock.at(end_s))

    def moved(spans: Sequence[Span]) -> Sequence[Span]:
        if not spans:
            return spans
        ends = np.interp([(span.start_s, span.end_s) for span in spans], batch.times(), times).round(3).tolist()
        return [replace(span, start_s=a, end_s=b) for span, (a, b) in zip(spans, ends, strict=True)]

    start_s, *of_picks, unloaded_s, end_s = (round(seconds, 3) for seconds in times)
    picks = [timed(pick, *of_picks[2 * number : 2 * number + 2]) for number, pick in enumerate(batch.picks)]
    waits, stays = moved(batch.waits), moved(batch.stays)
    return replace(timed(batch, start_s, end_s), unloaded_s=unloaded_s, picks=picks, waits=waits, stays=stays)


def starting_at(batch: Batch, start_s: float, clock: Clock) -> Batch:
    if (delay_s := round(start_s - batch.start_s, 3)) == 0:
        return batch
    return with_times(batch, [seconds + delay_s for seconds in batch.times()], clock)


def stretched(times: Sequence[float], start_s: float, end_s: float) -> list[float]:
    """Spread the times in proportion, with the first and the last at these."""
    return [start_s, *np.interp(times[1:-1], (times[0], times[-1]), (start_s, end_s)).tolist(), end_s]
