"""`pickwave worker`: a Celery worker whose processes each run one job at a time."""

import ctypes
import logging
import multiprocessing
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

from app.db.engine import open_database
from app.db.migrate import migrate
from app.jobs.broker import TASK, BrokerDispatcher, celery_app
from app.jobs.dispatcher import worker_count
from app.jobs.pool_worker import HAND_BACK_S
from app.jobs.queue import JobQueue
from app.jobs.sweeper import Sweeper
from app.logs import configure_logging
from app.settings import Settings

logger = logging.getLogger(__name__)


def run_worker(settings: Settings, health_file: Path | None) -> None:
    celery = celery_app(settings)
    from celery import signals

    import solver

    configure_logging(settings)
    engine = open_database(settings.database_url)
    migrate(engine)
    engine.dispose()
    # The processes are forked from this one, so each starts with its kernels loaded.
    solver.warm_up()

    process = _Process(settings, health_file)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # or Celery would replace our log format
    signals.worker_process_init.connect(lambda **_: process.start(), weak=False)
    signals.worker_ready.connect(lambda **_: logger.info("worker ready"), weak=False)
    signals.worker_shutting_down.connect(lambda **_: process.drain_all(), weak=False)

    @celery.task(name=TASK)
    def run_next_job() -> None:
        process.runner.run_next()

    celery.set_current()
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = celery.Worker(concurrency=worker_count(settings), quiet=True, redirect_stdouts=False, **alone)
    worker.start()
    if worker.exitcode:
        raise SystemExit(worker.exitcode)


class _Process:
    """Made in Celery's main process, and started in each of its children."""

    def __init__(self, settings: Settings, health_file: Path | None) -> None:
        self._settings, self._health_file, self._parent = settings, health_file, os.getpid()
        # Shared memory with no lock, since a killed child would keep a lock for ever.
        self._draining = multiprocessing.RawValue(ctypes.c_bool, False)

    def drain_all(self) -> None:
        self._draining.value = True

    def start(self) -> None:
        from billiard import current_process

        from app.jobs.runner import JobRunner

        settings, leaving = self._settings, Event()
        queue = JobQueue(open_database(settings.database_url), settings.lease_s)
        self.runner = JobRunner(queue, uuid.uuid4().hex, settings.max_time_limit_s, leaving)
        Thread(target=self._follow_parent, args=(leaving,), daemon=True).start()
        if current_process().index == 0:
            # Jobs are then recovered and run while no server is up. The parent forks, so it must have no threads.
            dispatcher = BrokerDispatcher(settings, queue)
            dispatcher.start()
            Sweeper(queue, settings.retention_days, dispatcher.wake).start()

    def _follow_parent(self, leaving: Event) -> None:
        while os.getppid() == self._parent:
            if self._draining.value:
                leaving.set()
            elif self._health_file:
                with suppress(OSError):
                    self._health_file.touch()
            time.sleep(0.25)
        leaving.set()
        time.sleep(HAND_BACK_S)
        os._exit(1)
