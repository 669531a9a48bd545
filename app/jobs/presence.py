"""Who is there to take a job. It is kept in the database, so that every server's metrics know."""

import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread

from sqlalchemy import Connection, Engine, delete, func, insert, or_, select
from sqlalchemy.exc import SQLAlchemyError

from app.db.tables import Now, crews

LOOK_S, REPORT_S, GONE_AFTER_S = 0.5, 10, 30


def live_workers(connection: Connection) -> int:
    return connection.scalar(select(func.sum(crews.c.workers)).where(crews.c.seen_at > Now() - GONE_AFTER_S)) or 0


class Presence:
    """Reports a count of workers when it changes, and now and then while it is above 0."""

    def __init__(self, engine: Engine, count: Callable[[], int]) -> None:
        self._engine, self._count, self._id = engine, count, uuid.uuid4().hex
        self._closing, self._thread = Event(), Thread(target=self._run, name="presence", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(LOOK_S)

    def _run(self) -> None:
        reported, reported_at, is_last = 0, 0.0, False
        while not is_last:
            is_last = self._closing.wait(LOOK_S)
            count = 0 if is_last else self._count()
            if count != reported or (count and time.monotonic() > reported_at + REPORT_S):
                with suppress(SQLAlchemyError):  # The sweeper reports it.
                    self._report(count)
                    reported, reported_at = count, time.monotonic()

    def _report(self, count: int) -> None:
        with self._engine.begin() as connection:
            connection.execute(delete(crews).where(or_(crews.c.id == self._id, crews.c.seen_at < Now() - GONE_AFTER_S)))
            if count:
                connection.execute(insert(crews).values(id=self._id, workers=count, seen_at=Now()))
