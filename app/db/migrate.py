"""Bring a database to the newest schema."""

import time
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, Engine, func, select
from sqlalchemy.exc import DBAPIError, OperationalError

from app.errors import SetupError

ADVISORY_LOCK = int.from_bytes(b"pickwave")
WAL_TRIES = 50


def alembic_config() -> Config:
    # The wheel carries the migrations inside `app`; a checkout has them beside it.
    package = Path(__file__).parent.parent
    folder = package / "migrations" if (package / "migrations").is_dir() else package.parent / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def migrate(engine: Engine) -> None:
    """Apply the missing migrations in one transaction. Of two processes that start together, one waits."""
    config = alembic_config()
    try:
        with engine.connect() as connection:
            _lock(connection)
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
            connection.commit()
    except DBAPIError as error:
        raise SetupError(f"The database of PICKWAVE_DATABASE_URL cannot be migrated: {error.orig}") from None
    except CommandError as error:
        raise SetupError(f"The database was written by a newer Pickwave, or by another program: {error}") from None


def _lock(connection: Connection) -> None:
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
        connection.execute(select(func.pg_advisory_xact_lock(ADVISORY_LOCK)))
        return
    # In this mode readers never wait for a writer, and the file keeps it. SQLite does not wait for a lock to set it.
    for tries_left in reversed(range(WAL_TRIES)):
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            break
        except OperationalError:
            if not tries_left:
                raise
            time.sleep(0.1)
    connection.exec_driver_sql("BEGIN IMMEDIATE")
