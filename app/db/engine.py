"""Connections to SQLite or PostgreSQL."""

import sqlite3
from typing import Any

from sqlalchemy import Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from app.errors import SetupError

SQLITE_LOCK_WAIT_S = 15


def open_database(database_url: str) -> Engine:
    """Return an engine. Nothing connects until it is used."""
    try:
        url = make_url(database_url)
    except (ArgumentError, ValueError):
        raise SetupError("PICKWAVE_DATABASE_URL is not a URL like sqlite:///pickwave.db.") from None
    if url.get_backend_name() != "sqlite":
        raise SetupError("PICKWAVE_DATABASE_URL must start with sqlite://.")
    if url.database in (None, "", ":memory:"):
        raise SetupError("PICKWAVE_DATABASE_URL must name a file: the workers cannot share a database in memory.")
    engine = create_engine(url, connect_args={"timeout": SQLITE_LOCK_WAIT_S}, hide_parameters=True)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, record: Any) -> None:
    # FULL: a window that got its 202 must survive a power cut.
    connection.executescript("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;")
