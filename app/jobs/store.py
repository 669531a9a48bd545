"""Jobs as the API sees them."""

import uuid
from collections.abc import Collection, Sequence
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, Engine, Row, delete, func, insert, select, update
from sqlalchemy.exc import IntegrityError

from app.db.tables import Now, documents, jobs
from app.errors import ConflictError, InvalidInputError, NotFoundError, QueueFullError
from app.jobs import tally
from app.jobs.documents import pack_basis, pack_window
from app.jobs.queue import UNHELD
from app.replanning.basis import Basis
from app.schemas.job import UNFINISHED, Job, JobPage, JobStatus
from app.schemas.problem import Caution, Fault
from app.schemas.tables import CsvSource
from app.schemas.window import Window

DocumentKind = Literal["window", "plan", "basis"]


class Ticket(NamedTuple):
    """An `Idempotency-Key`, with the digest of the request that carried it."""

    key: str
    digest: str


class Posting(NamedTuple):
    """What a new job is made of."""

    window: Window
    source: CsvSource | None = None
    warnings: Sequence[Caution] = ()
    parent_id: str | None = None
    basis: Basis | None = None


def _to_job(row: Row[Any]) -> Job:
    return Job.model_validate(row, from_attributes=True)


def _no_such_job() -> NotFoundError:
    return NotFoundError("There is no job with this id. GET /jobs lists the jobs.")


def _queued(connection: Connection) -> int:
    return connection.execute(select(func.count()).where(jobs.c.status == JobStatus.QUEUED)).scalar_one()


class JobStore:
    def __init__(self, engine: Engine, max_queued_jobs: int) -> None:
        self._engine, self._max_queued_jobs = engine, max_queued_jobs

    def admit(self, ticket: Ticket | None) -> Job | None:
        """Before a window is read: return the job of a repeated request, or refuse a new one at a full queue."""
        with self._engine.connect() as connection:
            queued = _queued(connection)  # first, in case the job that fills the queue is this request's twin
        earlier = self._job_of(ticket)
        if earlier is None:
            self._check_room(queued + 1)
        return earlier

    def create(self, posting: Posting, ticket: Ticket | None = None) -> Job:
        window = posting.window
        job_id, bodies = str(uuid.uuid4()), {"window": pack_window(window)}
        if posting.basis:
            bodies["basis"] = pack_basis(posting.basis)
        values = {
            "id": job_id,
            "status": JobStatus.QUEUED,
            "window_id": window.window_id,
            "warehouse_id": window.warehouse_id,
            "source": posting.source and posting.source.model_dump(),
            "warnings": [warning.model_dump() for warning in posting.warnings],
            "parent_id": posting.parent_id,
            "root_id": posting.parent_id and self.root_of(posting.parent_id),
            "orders": len(window.orders),
        }
        if ticket:
            values |= {"idempotency_key": ticket.key, "request_digest": ticket.digest}
        try:
            with self._engine.begin() as connection:
                row = connection.execute(insert(jobs).values(created_at=Now(), **values).returning(jobs)).one()
                self._check_room(_queued(connection))
                for kind, body in bodies.items():
                    connection.execute(insert(documents), {"job_id": job_id, "kind": kind, "body": body})
        except IntegrityError:
            if ticket is None:
                raise
            if twin := self._job_of(ticket):
                return twin
            raise ConflictError("The job of this Idempotency-Key has just been deleted. Post it again.") from None
        return _to_job(row)

    def _check_room(self, queued: int) -> None:
        if queued > self._max_queued_jobs:
            raise QueueFullError(
                f"The queue is at its limit of {self._max_queued_jobs:,} jobs (PICKWAVE_MAX_QUEUED_JOBS). "
                "Nothing was stored. Try again later."
            )

    def _job_of(self, ticket: Ticket | None) -> Job | None:
        if ticket is None:
            return None
        with self._engine.connect() as connection:
            row = connection.execute(select(jobs).where(jobs.c.idempotency_key == ticket.key)).first()
        if row is not None and row.request_digest != ticket.digest:
            detail = f"Idempotency-Key was used for another request, which made job {row.id}. Use a new key."
            raise InvalidInputError([Fault(detail=detail, parameter="Idempotency-Key")])
        return None if row is None else _to_job(row)

    def stop(self, job_id: str) -> Job:
        unfinished = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(UNFINISHED))
        with self._engine.begin() as connection:
            connection.execute(unfinished.values(stop_requested=True))
        return self.get(job_id)

    def cancel(self, job_id: str) -> Job:
        unfinished = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(UNFINISHED)).returning(jobs)
        with self._engine.begin() as connection:
            row = connection.execute(unfinished.values(status=JobStatus.CANCELLED, finished_at=Now(), **UNHELD)).first()
            tally.add(connection, {JobStatus.CANCELLED: row is not None})
        if row is None:
            raise ConflictError(f"The job has already ended as {self.get(job_id).status}. DELETE removes it.")
        return _to_job(row)

    def delete(self, job_id: str) -> None:
        with self._engine.begin() as connection:
            if not connection.execute(delete(jobs).where(jobs.c.id == job_id)).rowcount:
                raise _no_such_job()

    def get(self, job_id: str) -> Job:
        with self._engine.connect() as connection:
            row = connection.execute(select(jobs).where(jobs.c.id == job_id)).first()
        if row is None:
            raise _no_such_job()
        return _to_job(row)

    def page(
        self,
        limit: int,
        cursor: str | None,
        status: JobStatus | None,
        window_id: str | None,
        parent_id: str | None = None,
    ) -> JobPage:
        query = select(jobs).order_by(jobs.c.number.desc()).limit(limit + 1)
        if cursor is not None:
            query = query.where(jobs.c.number < int(cursor))
        for column, value in ((jobs.c.status, status), (jobs.c.window_id, window_id), (jobs.c.parent_id, parent_id)):
            query = query if value is None else query.where(column == value)
        with self._engine.connect() as connection:
            rows = connection.execute(query).all()
        next_cursor = str(rows[limit - 1].number) if len(rows) > limit else None
        return JobPage(items=[_to_job(row) for row in rows[:limit]], next_cursor=next_cursor)

    def root_of(self, job_id: str) -> str:
        """Return the first job of its chain, as far back as that is known."""
        links = select(jobs.c.root_id, jobs.c.parent_id)
        with self._engine.connect() as connection:
            while (row := connection.execute(links.where(jobs.c.id == job_id)).first()) and row.parent_id:
                if row.root_id:
                    return row.root_id
                job_id = row.parent_id
        return job_id

    def unfinished(self, job_ids: Collection[str]) -> set[str]:
        with self._engine.connect() as connection:
            return set(
                connection.scalars(select(jobs.c.id).where(jobs.c.id.in_(job_ids), jobs.c.status.in_(UNFINISHED)))
            )

    def document(self, job_id: str, kind: DocumentKind) -> bytes:
        """Return the gzipped JSON."""
        # One query, so that the status that explains a missing plan is from the same moment.
        joined = jobs.outerjoin(documents, (documents.c.job_id == jobs.c.id) & (documents.c.kind == kind))
        with self._engine.connect() as connection:
            row = connection.execute(
                select(jobs.c.status, documents.c.body).select_from(joined).where(jobs.c.id == job_id)
            ).first()
        if row is None:
            raise _no_such_job()
        if row.body is None and row.status in UNFINISHED:
            raise ConflictError(
                f"The job is {row.status}, and has no plan yet. Wait for it with GET /jobs/{job_id}?wait=30."
            )
        if row.body is None:
            raise ConflictError(f"The job ended as {row.status}, with no plan. Post its window again.")
        return bytes(row.body)
