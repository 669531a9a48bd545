"""Jobs as workers see them. Each change of state is one conditional UPDATE, so two workers cannot both win."""

from dataclasses import dataclass
from typing import Any

from msgspec.structs import asdict
from sqlalchemy import ColumnElement, Connection, Engine, Update, delete, false, insert, select, update

from app.db.tables import Now, documents, jobs, totals
from app.jobs import tally
from app.plans import Summary
from app.schemas.job import JobError, JobStatus

MOST_WORKERS_LOST = 3
PRUNED_AT_ONCE = 100
UNHELD = {"worker": None, "host": None, "lease_ends_at": None}
_REQUEUED = {"status": JobStatus.QUEUED, "progress": None, **UNHELD}


@dataclass(frozen=True, slots=True)
class Lease:
    """The right to end a job. `attempt` grows with each claim, so an earlier holder's writes match no row."""

    job_id: str
    attempt: int
    posted_at: float


@dataclass(frozen=True, slots=True)
class Renewal:
    stop_requested: bool
    # This job's place among those that run on the same machine, and their number.
    place: int
    neighbours: int


class JobQueue:
    def __init__(self, engine: Engine, lease_s: float) -> None:
        self._engine, self.lease_s = engine, lease_s

    def waiting(self, limit: int, *, only_stopped: bool = False) -> list[str]:
        """Return the ids of the queued jobs whose turn is next. A stopped job takes no time, so it goes first."""
        query = select(jobs.c.id).where(jobs.c.status == JobStatus.QUEUED)
        if only_stopped:
            query = query.where(jobs.c.stop_requested)
        query = query.order_by(jobs.c.stop_requested.desc(), jobs.c.number).limit(limit)
        with self._engine.connect() as connection:
            return list(connection.scalars(query))

    def claim(self, job_id: str, worker: str, host: str) -> Lease | None:
        claim = update(jobs).where(jobs.c.id == job_id, jobs.c.status == JobStatus.QUEUED)
        held = {"worker": worker, "host": host, "lease_ends_at": Now() + self.lease_s}
        with self._engine.begin() as connection:
            claim = claim.values(status=JobStatus.RUNNING, attempts=jobs.c.attempts + 1, started_at=Now(), **held)
            row = connection.execute(claim.returning(jobs.c.attempts, jobs.c.created_at)).first()
        return None if row is None else Lease(job_id, *row)

    def inputs(self, lease: Lease) -> dict[str, bytes]:
        """Return the job's documents by kind: none where it has been deleted since its claim."""
        query = select(documents.c.kind, documents.c.body).where(documents.c.job_id == lease.job_id)
        with self._engine.connect() as connection:
            return {row.kind: row.body for row in connection.execute(query)}

    def renew(self, lease: Lease, progress: dict[str, Any] | None) -> Renewal | None:
        """Return None where the lease is gone: the job was cancelled, deleted or given to another worker."""
        renewal = _holding(lease).values(lease_ends_at=Now() + self.lease_s, progress=progress)
        with self._engine.begin() as connection:
            row = connection.execute(renewal.returning(jobs.c.stop_requested, jobs.c.host)).first()
            if row is None:
                return None
            running = select(jobs.c.id).where(jobs.c.status == JobStatus.RUNNING, jobs.c.host == row.host)
            ids = list(connection.scalars(running.order_by(jobs.c.number)))
        return Renewal(row.stop_requested, ids.index(lease.job_id), len(ids))

    def succeed(self, lease: Lease, plan: bytes, summary: Summary, baseline_m: float) -> bool:
        progress = {
            "stage": "done",
            "fraction": 1,
            "distance_m": summary.distance_m,
            "baseline_m": baseline_m,
            "elapsed_s": summary.solve_time_s,
        }
        ending = _holding(lease).values(
            status=JobStatus.SUCCEEDED, finished_at=Now(), summary=asdict(summary), progress=progress, **UNHELD
        )
        with self._engine.begin() as connection:
            won = connection.execute(ending).rowcount == 1
            if won:
                connection.execute(insert(documents), {"job_id": lease.job_id, "kind": "plan", "body": plan})
                tally.count_success(connection, summary.solve_time_s, summary.distance_m, baseline_m)
        return won

    def fail(self, lease: Lease, error: JobError) -> bool:
        with self._engine.begin() as connection:
            won = connection.execute(_holding(lease).values(_failed(error))).rowcount
            tally.add(connection, {JobStatus.FAILED: won})
        return won == 1

    def release(self, lease: Lease) -> bool:
        """Hand the job back, through no fault of its own."""
        with self._engine.begin() as connection:
            return connection.execute(_holding(lease).values(_REQUEUED)).rowcount == 1

    def orphans(self, dead_worker: str | None = None) -> list[str]:
        with self._engine.connect() as connection:
            return list(connection.scalars(select(jobs.c.id).where(_orphaned(dead_worker))))

    def try_writing(self) -> None:
        """Raise if the database takes no writes. A locked or full one may still answer queries."""
        with self._engine.begin() as connection:
            _take_write_locks(connection)
            tally.add(connection, {tally.PROBES: 1})

    def try_locking(self) -> None:
        """Raise if the database is away, or PostgreSQL has a table locked. Nothing is written."""
        with self._engine.begin() as connection:
            connection.execute(select(jobs.c.id).limit(1))
            if connection.dialect.name == "postgresql":
                _take_write_locks(connection)

    def recover(self, dead_worker: str | None = None) -> list[str]:
        """Queue again the jobs whose lease has run out, or whose worker is known to be dead. Return their ids."""
        if job_ids := self.orphans(dead_worker):
            error = JobError(
                reason="worker_lost",
                detail=f"The job's worker died or hung {MOST_WORKERS_LOST} times while solving it, most likely for "
                "lack of memory. Give the workers more memory, or post a smaller window.",
            )
            losing = (
                update(jobs)
                .where(_orphaned(dead_worker), jobs.c.id.in_(job_ids))
                .values(workers_lost=jobs.c.workers_lost + 1)
            )
            last_time = jobs.c.workers_lost + 1 >= MOST_WORKERS_LOST
            with self._engine.begin() as connection:
                requeued = connection.execute(losing.where(~last_time).values(_REQUEUED)).rowcount
                failed = connection.execute(losing.where(last_time).values(_failed(error))).rowcount
                tally.add(connection, {JobStatus.FAILED: failed, tally.WORKERS_LOST: requeued + failed})
        return job_ids

    def prune(self, age_s: float) -> list[str]:
        """Delete some of the jobs that ended longer ago than that. Return their ids."""
        with self._engine.begin() as connection:
            ended_before = connection.execute(select(Now())).scalar_one() - age_s
            old = select(jobs.c.id).where(jobs.c.finished_at < ended_before).limit(PRUNED_AT_ONCE)
            if job_ids := list(connection.scalars(old)):
                connection.execute(delete(jobs).where(jobs.c.id.in_(job_ids)))
        return job_ids


def _take_write_locks(connection: Connection) -> None:
    for table in (jobs, documents, totals):
        connection.execute(delete(table).where(false()))


def _orphaned(dead_worker: str | None) -> ColumnElement[bool]:
    gone = jobs.c.lease_ends_at < Now() if dead_worker is None else jobs.c.worker == dead_worker
    return (jobs.c.status == JobStatus.RUNNING) & gone


def _holding(lease: Lease) -> Update:
    return update(jobs).where(
        jobs.c.id == lease.job_id, jobs.c.attempts == lease.attempt, jobs.c.status == JobStatus.RUNNING
    )


def _failed(error: JobError) -> dict[str, Any]:
    return {"status": JobStatus.FAILED, "finished_at": Now(), "error": error.model_dump(), **UNHELD}
