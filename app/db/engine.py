"""Connections to SQLite or PostgreSQL."""

import sqlite3
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError

from app.errors import SetupError

SQLITE_LOCK_WAIT_S = 10
CONNECTION_WAIT_S = 5
OLDEST_SQLITE = (3, 35)  # the first with RETURNING
# A database that has gone silent must give an error within seconds, and not after TCP's quarter of an hour.
_POSTGRESQL_DEFAULTS = {
    "connect_timeout": str(CONNECTION_WAIT_S),
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "10000",
    "application_name": "pickwave",
    "client_encoding": "utf8",
}


def open_database(database_url: str) -> Engine:
    """Return an engine. Nothing connects until it is used."""
    try:
        url = make_url(database_url)
    except (ArgumentError, ValueError):
        raise SetupError("PICKWAVE_DATABASE_URL is not a URL like sqlite:///pickwave.db.") from None
    if url.get_backend_name() == "sqlite":
        return _open_sqlite(url)
    if url.get_backend_name() in ("postgresql", "postgres"):
        return _open_postgresql(url)
    raise SetupError("PICKWAVE_DATABASE_URL must start with sqlite:// or postgresql://.")


def _open_postgresql(url: URL) -> Engine:
    if "@" in f"{url.host}{url.database}":
        raise SetupError("In the password of PICKWAVE_DATABASE_URL, write @ as %40.")
    url = url.set(drivername="postgresql+psycopg", query=_POSTGRESQL_DEFAULTS | dict(url.query))
    try:
        engine = create_engine(
            url,
            pool_pre_ping=True,
            pool_timeout=CONNECTION_WAIT_S,
            hide_parameters=True,
            connect_args={"prepare_threshold": None},  # Behind PgBouncer, the next transaction has another session.
        )
    except ImportError:
        raise SetupError("PostgreSQL needs the extra `postgres`: pip install 'pickwave[postgres]'.") from None
    event.listen(engine, "begin", _bound_transaction)
    return engine


def _bound_transaction(connection: Connection) -> None:
    """Nobody waits long for a lock, and a machine that vanishes loses its own. Both end with the transaction."""
    connection.exec_driver_sql(
        "SELECT set_config('lock_timeout', '3s', true), set_config('idle_in_transaction_session_timeout', '10s', true)"
    )


def _open_sqlite(url: URL) -> Engine:
    if url.database in (None, "", ":memory:"):
        raise SetupError("PICKWAVE_DATABASE_URL must name a file: the workers cannot share a database in memory.")
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise SetupError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and Pickwave needs 3.35 or later. "
            "Use a newer Python, or set PICKWAVE_DATABASE_URL to a PostgreSQL database."
        )
    # With no cap on connections, a reader never waits behind writers that wait for the lock.
    engine = create_engine(url, connect_args={"timeout": SQLITE_LOCK_WAIT_S}, max_overflow=-1, hide_parameters=True)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """Return an INSERT that has `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _configure_sqlite(connection: sqlite3.Connection, record: Any) -> None:
    # FULL: a window that got its 202 must survive a power cut.
    connection.executescript("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;")
