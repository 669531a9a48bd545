"""Jobs as the API sees them."""

import uuid
from collections.abc import Collection
from typing import Any, Literal

from sqlalchemy import Engine, Row, insert, select

from app.db.tables import Now, documents, jobs
from app.errors import ConflictError, NotFoundError
from app.jobs.documents import pack_window
from app.schemas.job import UNFINISHED, Job, JobPage, JobStatus
from app.schemas.window import Window

DocumentKind = Literal["window", "plan"]


def _to_job(row: Row[Any]) -> Job:
    return Job.model_validate(row, from_attributes=True)


def _no_such_job() -> NotFoundError:
    return NotFoundError("There is no job with this id. GET /jobs lists the jobs.")


class JobStore:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def create(self, window: Window) -> Job:
        job_id, body = str(uuid.uuid4()), pack_window(window)
        values = {"id": job_id, "status": JobStatus.QUEUED, "window_id": window.window_id, "orders": len(window.orders)}
        with self._engine.begin() as connection:
            row = connection.execute(insert(jobs).values(created_at=Now(), **values).returning(jobs)).one()
            connection.execute(insert(documents), {"job_id": job_id, "kind": "window", "body": body})
        return _to_job(row)

    def get(self, job_id: str) -> Job:
        with self._engine.connect() as connection:
            row = connection.execute(select(jobs).where(jobs.c.id == job_id)).first()
        if row is None:
            raise _no_such_job()
        return _to_job(row)

    def page(self, limit: int, cursor: str | None, status: JobStatus | None, window_id: str | None) -> JobPage:
        query = select(jobs).order_by(jobs.c.number.desc()).limit(limit + 1)
        if cursor is not None:
            query = query.where(jobs.c.number < int(cursor))
        if status is not None:
            query = query.where(jobs.c.status == status)
        if window_id is not None:
            query = query.where(jobs.c.window_id == window_id)
        with self._engine.connect() as connection:
            rows = connection.execute(query).all()
        next_cursor = str(rows[limit - 1].number) if len(rows) > limit else None
        return JobPage(items=[_to_job(row) for row in rows[:limit]], next_cursor=next_cursor)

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

    def check(self) -> None:
        """Raise if the database does not answer."""
        with self._engine.connect() as connection:
            connection.execute(select(jobs.c.number).limit(1))
