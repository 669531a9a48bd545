"""Long polls: one query a tick serves them all, and none of them holds a thread or a connection."""

import asyncio
from collections import defaultdict
from contextlib import suppress

from sqlalchemy.exc import SQLAlchemyError

from app.jobs.store import JobStore

TICK_S = 0.05


class Watcher:
    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._waiters: defaultdict[str, set[asyncio.Event]] = defaultdict(set)
        self._task: asyncio.Task[None] | None = None
        # Set when the server is asked to stop, so that no poll keeps it waiting.
        self.draining = False

    async def wait_for_end(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended or is gone, or after `seconds`."""
        ended = asyncio.Event()
        self._waiters[job_id].add(ended)
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._watch())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            self._waiters[job_id].discard(ended)
            if not self._waiters[job_id]:
                del self._waiters[job_id]

    async def _watch(self) -> None:
        while self._waiters:
            watched = set(self._waiters)
            with suppress(SQLAlchemyError):  # A poll that outlasts the outage never notices it.
                unfinished = set() if self.draining else await asyncio.to_thread(self._store.unfinished, watched)
                for job_id in watched - unfinished:
                    for ended in self._waiters.get(job_id, ()):
                        ended.set()
            await asyncio.sleep(TICK_S)
