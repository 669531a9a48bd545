"""Between clock times and seconds from the window's start. Both run on through a daylight-saving change."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from app.schemas.window import Window

LAST_MS = int(datetime(9999, 12, 30, tzinfo=UTC).timestamp()) * 1000


class Clock:
    def __init__(self, window: Window) -> None:
        start = datetime.fromisoformat(window.starts_at) if window.starts_at else datetime.now(UTC)
        self._start_ms = round(start.timestamp() * 1000)
        self._zone = ZoneInfo(window.timezone) if window.timezone else start.tzinfo
        self._minute = cache(self._format_minute)

    def seconds(self, moment: str) -> float:
        return (round(datetime.fromisoformat(moment).timestamp() * 1000) - self._start_ms) / 1000

    def at(self, seconds: float) -> str:
        minute, ms = divmod(min(LAST_MS, self._start_ms + round(seconds * 1000)), 60_000)
        before, after = self._minute(minute)
        return f"{before}{ms / 1000:06.3f}{after}"

    def at_each(self, seconds: Sequence[float]) -> list[str]:
        """As `at`, for very many."""
        moments = np.minimum(LAST_MS, self._start_ms + np.rint(np.multiply(seconds, 1000))).astype(np.int64)
        (minutes, minute), (marks, mark) = (np.unique(part, return_inverse=True) for part in divmod(moments, 60_000))
        before, after = np.array(list(map(self._minute, minutes.tolist())), object).reshape(-1, 2).T
        within = np.array([f"{ms / 1000:06.3f}" for ms in marks.tolist()], object)
        return (before[minute] + within[mark] + after[minute]).tolist()

    def _format_minute(self, minute: int) -> tuple[str, str]:
        """A large plan has half a million times, and few minutes."""
        text = datetime.fromtimestamp(60 * minute, self._zone).isoformat()
        return text[:17], text[19:]
