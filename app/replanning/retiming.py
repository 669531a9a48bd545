"""Move a batch's document in time. Times are whole milliseconds."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.planning.clock import Clock
from app.schemas.plan import Document

if TYPE_CHECKING:  # The server reads reports with this module, and must not load the solver.
    from solver import Break

# Times are rounded, so a schedule that is run again drifts by about this.
SAME_S = 0.01


def unloaded_s(batch: Document) -> float:
    return batch["unloaded_s" if "unloaded_s" in batch else "end_s"]


def duration_s(batch: Document) -> float:
    return round(batch["end_s"] - batch["start_s"], 3)


def times_of(batch: Document) -> list[float]:
    """Return its start, each pick's start and end, the end of its unloading, and its end."""
    of_picks = (pick[name] for pick in batch["picks"] for name in ("start_s", "end_s"))
    return [batch["start_s"], *of_picks, unloaded_s(batch), batch["end_s"]]


def with_times(batch: Document, times: Sequence[float], clock: Clock) -> Document:
    def span(start_s: float, end_s: float) -> Document:
        return {"start_s": start_s, "end_s": end_s, "start_at": clock.at(start_s), "end_at": clock.at(end_s)}

    start_s, *of_picks, unloaded, end_s = (round(seconds, 3) for seconds in times)
    picks = [pick | span(*of_picks[2 * number : 2 * number + 2]) for number, pick in enumerate(batch["picks"])]
    return batch | span(start_s, end_s) | {"unloaded_s": unloaded, "picks": picks} | _traffic_between(batch, times)


def _traffic_between(batch: Document, times: Sequence[float]) -> Document:
    """Waits and stays keep their places between the batch's other times."""

    def moved(entries: list[Document]) -> list[Document]:
        spans = np.interp([(entry["start_s"], entry["end_s"]) for entry in entries], times_of(batch), times).round(3)
        return [entry | {"start_s": a, "end_s": b} for entry, (a, b) in zip(entries, spans.tolist(), strict=True)]

    return {name: moved(batch[name]) for name in ("waits", "stays") if batch.get(name)}


def starting_at(batch: Document, start_s: float, clock: Clock) -> Document:
    if (delay_s := round(start_s - batch["start_s"], 3)) == 0:
        return batch
    return with_times(batch, [seconds + delay_s for seconds in times_of(batch)], clock)


def stretched(times: Sequence[float], start_s: float, end_s: float) -> list[float]:
    """Spread the times in proportion, with the first and the last at these."""
    return [start_s, *np.interp(times[1:-1], (times[0], times[-1]), (start_s, end_s)).tolist(), end_s]


def first_start(batch: Document, earliest_s: float, breaks: Sequence["Break"]) -> float:
    """Return the first time from then on at which no break of its AGV is in the batch's way."""
    start_s = earliest_s
    for pause in sorted((b for b in breaks if b.agv in (None, batch["agv"])), key=lambda pause: pause.start_s):
        if round(start_s + duration_s(batch), 3) > pause.start_s + SAME_S / 5:
            start_s = max(start_s, pause.end_s)
    return start_s
