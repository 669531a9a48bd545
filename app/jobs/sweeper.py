"""The thread that queues again the jobs whose workers have gone silent, and prunes old ones."""

import logging
import time
from collections.abc import Callable
from threading import Event, Thread

from sqlalchemy.exc import SQLAlchemyError

from app.jobs.queue import JobQueue

SWEEP_S = 1.0
# A lease also runs out while its worker cannot write. So once writes work, workers get this long to renew theirs.
GRACE_S, GRACE_AFTER_OUTAGE_S = 1.5, 5.0
DAY_S = 86_400
logger = logging.getLogger(__name__)


class Sweeper:
    def __init__(self, queue: JobQueue, retention_days: float | None, on_recovered: Callable[[], None]) -> None:
        self._queue, self._retention_days, self._on_recovered = queue, retention_days, on_recovered
        self._closing, self._thread = Event(), Thread(target=self._run, name="sweeper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(SWEEP_S)

    def _run(self) -> None:
        away = False
        while not self._closing.wait(SWEEP_S):
            try:
                if away:
                    self._queue.try_writing()
                    logger.info("the database answers again")
                    self._closing.wait(GRACE_AFTER_OUTAGE_S)
                self._sweep()
                away = False
            except SQLAlchemyError as error:
                if not away:
                    logger.error("the database does not answer", extra={"cause": str(getattr(error, "orig", error))})
                away = True

    def _sweep(self) -> None:
        if self._queue.orphans() and self._writes_worked_for(GRACE_S):
            for job_id in self._queue.recover():
                logger.warning("lease ran out", extra={"job_id": job_id})
                self._on_recovered()
        if self._retention_days is not None:
            for job_id in self._queue.prune(self._retention_days * DAY_S):
                logger.info("job pruned", extra={"job_id": job_id})

    def _writes_worked_for(self, seconds: float) -> bool:
        self._queue.try_writing()
        began = time.monotonic()
        if self._closing.wait(seconds):
            return False
        self._queue.try_writing()
        return time.monotonic() - began < seconds + SWEEP_S
