"""The default dispatcher: worker processes on the server's machine.

`ProcessPoolExecutor` will not do: one dead child fails every pending job and breaks that pool for good.
"""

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
logger = logging.getLogger(__name__)


class _Worker:
    def __init__(self, settings: Settings) -> None:
        context = multiprocessing.get_context("spawn")
        self.name, self.warm, self.idle = uuid.uuid4().hex, False, False
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=work, args=(settings, self.name, theirs), daemon=True)
        self.process.start()
        theirs.close()


class ProcessPool:
    def __init__(self, settings: Settings, queue: JobQueue) -> None:
        self._settings, self._queue, self._size = settings, queue, worker_count(settings)
        self._workers: list[_Worker] = []
        self._dead: list[str] = []
        self._has_been_warm = False
        self._closing, self._thread = Event(), Thread(target=self._supervise, name="pool", daemon=True)

    def start(self) -> None:
        self._bell, self._ringer = socket.socketpair()
        self._ringer.setblocking(False)
        self._thread.start()

    def wake(self) -> None:
        with suppress(OSError):  # A full bell is ringing already.
            self._ringer.send(b"!")

    def not_ready_because(self) -> str | None:
        if self._has_been_warm and any(worker.warm for worker in self._workers):
            return None
        return "The workers are starting. The first start compiles the solver, which takes a minute or two."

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
                self._recover_the_dead()
                self._hand_out()
            except SQLAlchemyError:
                pass  # The sweeper reports it.
            except OSError:
                logger.exception("a worker could not be started or reached")
                self._closing.wait(POLL_S)

    def _grow(self) -> None:
        # The first worker fills the kernel cache alone, and the others then only read it.
        wanted = self._size if any(worker.warm for worker in self._workers) else 1
        while len(self._workers) < wanted:
            self._workers.append(_Worker(self._settings))

    def _listen(self) -> None:
        ringing = wait([self._bell, *(worker.pipe for worker in self._workers)], POLL_S)
        if self._bell in ringing:
            self._bell.recv(4096)
        for worker in [worker for worker in self._workers if worker.pipe in ringing]:
            try:
                worker.pipe.recv()
                worker.warm = worker.idle = True
            except (EOFError, OSError):
                self._bury(worker)
                logger.warning("worker ended", extra={"exit_code": worker.process.exitcode})
                if not worker.warm:
                    self._closing.wait(1)  # A worker that cannot start must not be restarted in a tight loop.
        self._has_been_warm |= sum(worker.warm for worker in self._workers) == self._size

    def _bury(self, worker: _Worker) -> None:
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
                worker.idle = False
                worker.pipe.send(None)
