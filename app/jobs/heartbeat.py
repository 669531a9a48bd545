"""The thread that ties a running solve to its job's row."""

from dataclasses import asdict
from threading import Event, Thread
from typing import Self

from sqlalchemy.exc import SQLAlchemyError

import solver
from app.jobs.queue import JobQueue, Lease, Renewal

BEAT_S = 0.25


class Heartbeat:
    """Renews the lease, writes the progress, and learns of a stop, a cancel and the machine's other jobs."""

    def __init__(self, queue: JobQueue, lease: Lease, machine_cores: int) -> None:
        self._queue, self._lease, self._machine_cores = queue, lease, machine_cores
        self._progress: solver.Progress | None = None
        self._renewal = Renewal(stop_requested=False, place=0, neighbours=1)
        self._ended, self._thread = Event(), Thread(target=self._run, name="heartbeat", daemon=True)
        self.lease_lost = False

    def __enter__(self) -> Self:
        self._beat()
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()
        self._thread.join()

    @property
    def stop_requested(self) -> bool:
        return self._renewal.stop_requested

    def note(self, progress: solver.Progress) -> None:
        self._progress = progress

    def cores(self) -> int:
        """Return this job's share of the machine. The older jobs get what does not divide evenly."""
        share, spare = divmod(self._machine_cores, self._renewal.neighbours)
        return max(1, share + (self._renewal.place < spare))

    def _run(self) -> None:
        while not self.lease_lost and not self._ended.wait(BEAT_S):
            self._beat()

    def _beat(self) -> None:
        try:
            renewal = self._queue.renew(self._lease, asdict(self._progress) if self._progress else None)
        except SQLAlchemyError:
            return  # The solve goes on: its plan is written when the database is back.
        self._renewal, self.lease_lost = renewal or self._renewal, renewal is None
