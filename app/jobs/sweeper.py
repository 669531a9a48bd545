"""The thread that queues again the jobs whose workers have gone silent."""

import logging
from collections.abc import Callable
from threading import Event, Thread

from sqlalchemy.exc import SQLAlchemyError

from app.jobs.queue import JobQueue

SWEEP_S = 1.0
logger = logging.getLogger(__name__)


class Sweeper:
    def __init__(self, queue: JobQueue, on_recovered: Callable[[], None]) -> None:
        self._queue, self._on_recovered = queue, on_recovered
        self._closing, self._thread = Event(), Thread(target=self._run, name="sweeper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(SWEEP_S)

    def _run(self) -> None:
        while not self._closing.wait(SWEEP_S):
            try:
                for job_id in self._queue.recover():
                    logger.warning("lease ran out", extra={"job_id": job_id})
                    self._on_recovered()
            except SQLAlchemyError:
                logger.error("the database does not answer")
