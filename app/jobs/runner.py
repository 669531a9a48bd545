"""Run one job, from its claim to its result. Every dispatcher ends up here."""

import logging
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from threading import Event, Thread
from typing import TypeVar

from sqlalchemy.exc import SQLAlchemyError

import solver
from app.garbage import without_garbage_collection
from app.jobs.documents import pack_plan, unpack_basis, unpack_window
from app.jobs.heartbeat import Heartbeat
from app.jobs.queue import JobQueue, Lease
from app.planning.plan import plan_window
from app.replanning.merge import replan_window
from app.schemas.job import JobError

Result = TypeVar("Result")
RETRY_S = 0.5
# A solve asks many times a second whether to stop. Only compiling, and the largest plans' ends, take minutes.
STUCK_AFTER_S = 1_200
logger = logging.getLogger(__name__)


class _AbandonedError(Exception):
    """The worker is leaving, or the job is no longer its own."""


class JobRunner:
    def __init__(self, queue: JobQueue, worker: str, longest_solve_s: float, leaving: Event) -> None:
        """Once `leaving` is set, the running job goes back to the queue."""
        self._queue, self._worker, self._longest_solve_s = queue, worker, longest_solve_s
        self._cores = solver.available_cores()
        self._leaving = leaving
        self._moved_at: float | None = None

    def is_stuck(self) -> bool:
        moved_at = self._moved_at
        return moved_at is not None and time.monotonic() > moved_at + STUCK_AFTER_S

    def run_next(self) -> None:
        """Run the job whose turn it is, if there is one."""
        with suppress(_AbandonedError):
            while not self._leaving.is_set() and (job_ids := self._persist(lambda: self._queue.waiting(1))):
                if self.run(job_ids[0]):
                    break
        self._moved_at = None

    def run(self, job_id: str) -> bool:
        """Return false, having done nothing, unless the job is queued. An id may therefore safely arrive twice."""
        done = Event()
        beside = Thread(target=self._run_stopped_jobs, args=(done,), name="stopped jobs", daemon=True)
        beside.start()
        try:
            with without_garbage_collection():
                return self._claim_and_run(job_id)
        finally:
            done.set()
            beside.join()
            self._moved_at = None

    def _run_stopped_jobs(self, done: Event) -> None:
        """Whoever stops a queued job wants its plan now, and not after the long solves in front of it."""
        while not done.wait(RETRY_S) and not self._leaving.is_set():
            with suppress(SQLAlchemyError):
                for job_id in self._queue.waiting(1, only_stopped=True):
                    self._claim_and_run(job_id)

    def _claim_and_run(self, job_id: str) -> bool:
        try:
            lease = self._persist(lambda: self._queue.claim(job_id, self._worker, socket.gethostname()))
            if lease is None:
                return False
            logger.info("job started", extra={"job_id": job_id, "attempt": lease.attempt})
            logger.info("job %s", self._attempt(lease), extra={"job_id": job_id, "attempt": lease.attempt})
        except _AbandonedError:
            logger.warning("job left to its lease: the database is away", extra={"job_id": job_id})
        return True

    def _attempt(self, lease: Lease) -> str:
        """Return the outcome, for the log."""
        with Heartbeat(self._queue, lease, self._cores) as heartbeat:
            try:
                return "succeeded" if self._solve(lease, heartbeat) else "result dropped: the lease is gone"
            except _AbandonedError:
                released = self._persist(lambda: self._queue.release(lease))
                return "handed back" if released else "given up: cancelled, deleted or taken over"
            except Exception as cause:
                logger.exception("solver error", extra={"job_id": lease.job_id})
                error = JobError(reason="solver_error", detail=f"{type(cause).__name__}: {cause}"[:500])
                self._persist(lambda: self._queue.fail(lease, error))
                return "failed"

    def _solve(self, lease: Lease, heartbeat: Heartbeat) -> bool:
        # An iteration limit alone has no clock, so the operator's time limit is applied here.
        deadline = time.monotonic() + self._longest_solve_s

        def abandoned() -> bool:
            return heartbeat.lease_lost or self._leaving.is_set()

        def on_progress(progress: solver.Progress) -> None:
            if abandoned():
                raise _AbandonedError
            heartbeat.note(progress)

        def stop() -> bool:
            self._moved_at = time.monotonic()
            return abandoned() or heartbeat.stop_requested or time.monotonic() > deadline

        stored = self._persist(lambda: self._queue.inputs(lease))
        if not stored:
            raise _AbandonedError
        window = unpack_window(stored["window"])
        window.starts_at = window.starts_at or datetime.fromtimestamp(lease.posted_at, UTC).isoformat()
        if "basis" in stored:
            plan = replan_window(window, unpack_basis(stored["basis"]), stop, on_progress, heartbeat.cores)
            batches = iter(plan.batches)
        else:
            plan, batches = plan_window(window, stop, on_progress, heartbeat.cores)
        if abandoned():  # The solve may have been cut short by that.
            raise _AbandonedError
        packed = pack_plan(plan, batches)
        return self._persist(lambda: self._queue.succeed(lease, packed, plan.summary, plan.baseline.distance_m))

    def _persist(self, action: Callable[[], Result]) -> Result:
        """Try until the database answers."""
        while True:
            self._moved_at = time.monotonic()
            try:
                return action()
            except SQLAlchemyError:
                if self._leaving.wait(RETRY_S):
                    raise _AbandonedError from None
