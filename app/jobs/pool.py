"""Solving processes on this machine. It is the default dispatcher, and a Celery worker has one too.

`ProcessPoolExecutor` will not do: one dead child fails every pending job and breaks that pool for good.
"""

import ctypes
import logging
import multiprocessing
import socket
import time
import uuid
from contextlib import suppress
from multiprocessing.connection import wait
from threading import Event, Thread

from sqlalchemy.exc import SQLAlchemyError

from app.jobs.dispatcher import worker_count
from app.jobs.pool_worker import HAND_BACK_S, work
from app.jobs.queue import JobQueue
from app.settings import Settings

POLL_S = 0.5
FAILED_STARTS_TO_TELL = 2
LONGEST_START_S = 600
logger = logging.getLogger(__name__)


def longest_silence_s(settings: Settings) -> float:
    """Well above the lease, since a process that has only lost its job may still come back by itself."""
    return 2 * settings.lease_s + 10


class Worker:
    def __init__(self, settings: Settings) -> None:
        context = multiprocessing.get_context("spawn")
        self.name, self.warm, self.idle = uuid.uuid4().hex, False, False
        self.pipe, theirs = context.Pipe()
        # Shared memory with no lock, since a killed child would keep a lock for ever.
        self._pulse, self._silent_s = context.RawValue(ctypes.c_bool, False), 0.0
        self.process = context.Process(target=work, args=(settings, self.name, theirs, self._pulse), daemon=True)
        self.process.start()
        theirs.close()

    def run_next_job(self) -> None:
        self.idle = False
        self.pipe.send(None)

    def silence_after(self, seconds: float) -> float:
        """Count that much more time, and return for how long there has been no pulse."""
        self._silent_s = 0 if self._pulse.value else self._silent_s + seconds
        self._pulse.value = False
        return self._silent_s


class ProcessPool:
    def __init__(self, settings: Settings, queue: JobQueue) -> None:
        self._settings, self._queue, self._size = settings, queue, worker_count(settings)
        self._workers: list[Worker] = []
        self._dead: list[str] = []
        self._has_been_warm, self._failed_starts, self._checked_at = False, 0, time.monotonic()
        self._closing, self._thread = Event(), Thread(target=self._supervise, name="pool", daemon=True)

    def start(self) -> None:
        self._bell, self._ringer = socket.socketpair()
        self._ringer.setblocking(False)
        self._thread.start()

    def wake(self) -> None:
        with suppress(OSError):  # A full bell is ringing already.
            self._ringer.send(b"!")

    def workers(self) -> int:
        return sum(worker.warm for worker in self._workers)

    def not_ready_because(self) -> str | None:
        if self._has_been_warm and self.workers():
            return None
        if self._failed_starts >= FAILED_STARTS_TO_TELL:
            return f"A worker has failed to start {self._failed_starts} times. The log says why."
        return "The workers are starting. The first start compiles the solver, which takes up to a minute."

    def close(self) -> None:
        self._closing.set()
        self.wake()
        self._thread.join()
        for worker in self._workers:
            worker.process.terminate()
        deadline = time.monotonic() + 2 * HAND_BACK_S
        for worker in list(self._workers):
            worker.process.join(max(0, deadline - time.monotonic()))
            self._bury(worker)
        with suppress(SQLAlchemyError):
            self._recover_the_dead()
        self._bell.close()
        self._ringer.close()

    def _supervise(self) -> None:
        while not self._closing.is_set():
            try:
                self._grow()
                self._listen()
                self._end_the_hung()
                self._recover_the_dead()
                self._hand_out()
            except SQLAlchemyError:
                pass  # The sweeper reports it.
            except OSError:
                logger.exception("a worker could not be started or reached")
                self._closing.wait(POLL_S)

    def _grow(self) -> None:
        # The first worker fills the kernel cache alone, and the others then only read it.
        wanted = self._size if self.workers() else 1
        while len(self._workers) < wanted:
            self._workers.append(Worker(self._settings))

    def _listen(self) -> None:
        ringing = wait([self._bell, *(worker.pipe for worker in self._workers)], POLL_S)
        if self._bell in ringing:
            self._bell.recv(4096)
        for worker in [worker for worker in self._workers if worker.pipe in ringing]:
            try:
                worker.pipe.recv()
                self._failed_starts = self._failed_starts if worker.warm else 0
                worker.warm = worker.idle = True
            except (EOFError, OSError):
                self._bury(worker)
                logger.warning("worker ended", extra={"exit_code": worker.process.exitcode})
                if not worker.warm:
                    self._failed_starts += 1
                    self._closing.wait(1)  # A worker that cannot start must not be restarted in a tight loop.
        self._has_been_warm |= self.workers() == self._size

    def _end_the_hung(self) -> None:
        # A long gap means that this process stood still too, which is not the workers' fault.
        passed_s, self._checked_at = min(time.monotonic() - self._checked_at, 2 * POLL_S), time.monotonic()
        for worker in list(self._workers):
            if worker.silence_after(passed_s) > (longest_silence_s(self._settings) if worker.warm else LONGEST_START_S):
                logger.error("worker hangs, and is replaced", extra={"cause": f"process {worker.process.pid}"})
                self._bury(worker)

    def _bury(self, worker: Worker) -> None:
        worker.process.kill()
        worker.process.join()
        worker.pipe.close()
        self._workers = [other for other in self._workers if other is not worker]
        self._dead.append(worker.name)

    def _recover_the_dead(self) -> None:
        while self._dead:
            for job_id in self._queue.recover(self._dead[-1]):
                logger.warning("job lost its worker", extra={"job_id": job_id})
            self._dead.pop()

    def _hand_out(self) -> None:
        idle = [worker for worker in self._workers if worker.idle]
        if idle and not self._closing.is_set():
            for worker in idle[: len(self._queue.waiting(len(idle)))]:
                worker.run_next_job()
