"""`pickwave worker`: Celery takes the broker's messages, and the same pool as a server's runs the jobs.

Celery runs beside the main thread, which keeps the signals. So a broker that hangs cannot delay the way out.
"""

import logging
import signal
import time
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Event

from app.db.engine import open_database
from app.db.migrate import migrate
from app.errors import SetupError
from app.jobs.broker import BrokerDispatcher
from app.jobs.celery_consumer import Consumer
from app.jobs.dispatcher import worker_count
from app.jobs.pool import POLL_S, ProcessPool, Worker
from app.jobs.presence import Presence
from app.jobs.queue import JobQueue
from app.jobs.sweeper import Sweeper
from app.logs import configure_logging
from app.settings import Settings

logger = logging.getLogger(__name__)


def run_worker(settings: Settings, health_file: Path | None) -> None:
    configure_logging(settings)
    engine, leaving = open_database(settings.database_url), Event()
    queue = JobQueue(engine, settings.lease_s)
    # With these of its own, jobs are recovered and run while no server is up.
    dispatcher = BrokerDispatcher(settings, queue)
    sweeper, pool = Sweeper(queue, settings.retention_days, dispatcher.wake), _CalledPool(settings, queue)
    consumer = Consumer(dispatcher.celery, pool.run_next_job, worker_count(settings))
    presence = Presence(engine, lambda: pool.workers() * consumer.is_steady())
    migrate(engine)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: leaving.set())
    with ExitStack() as running:
        for part in (dispatcher, sweeper, consumer, pool, presence):
            part.start()
            running.callback(part.close)
        _watch(consumer, pool, health_file, leaving)


def _watch(consumer: Consumer, pool: ProcessPool, health_file: Path | None, leaving: Event) -> None:
    was_healthy = False
    while not leaving.is_set():
        time.sleep(0.1)  # A wait for the event could deadlock with the signal's handler.
        if not consumer.is_alive():
            raise SetupError("Celery has ended, for the reason in the log.")
        is_healthy = consumer.is_steady() and not pool.not_ready_because()
        if is_healthy != was_healthy:
            logger.log(*((logging.INFO, "worker ready") if is_healthy else (logging.WARNING, "worker takes no jobs")))
        if is_healthy and health_file:
            with suppress(OSError):
                health_file.touch()
        was_healthy = is_healthy


class _CalledPool(ProcessPool):
    """Runs a job for each call, and does not look at the queue by itself."""

    def __init__(self, settings: Settings, queue: JobQueue) -> None:
        super().__init__(settings, queue)
        self._calls, self._served = deque[Event](), dict[Worker, Event]()

    def run_next_job(self) -> None:
        done = Event()
        self._calls.append(done)
        self.wake()
        while not (self._closing.is_set() or done.wait(POLL_S)):
            pass

    def _hand_out(self) -> None:
        for worker in [worker for worker in self._served if worker.idle or worker not in self._workers]:
            self._served.pop(worker).set()
        for worker in self._workers:
            if worker.idle and self._calls and not self._closing.is_set():
                self._served[worker] = self._calls.popleft()
                worker.run_next_job()
