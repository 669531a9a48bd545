"""Bring a database to the newest schema."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from app.errors import SetupError


def alembic_config() -> Config:
    # The wheel carries the migrations inside `app`; a checkout has them beside it.
    package = Path(__file__).parent.parent
    folder = package / "migrations" if (package / "migrations").is_dir() else package.parent / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def migrate(engine: Engine) -> None:
    """Apply the missing migrations in one transaction."""
    config = alembic_config()
    try:
        with engine.connect() as connection:
            # Readers then never wait for a writer. The file keeps this mode.
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
            connection.commit()
    except DBAPIError as error:
        raise SetupError(f"The database of PICKWAVE_DATABASE_URL cannot be migrated: {error.orig}") from None
    except CommandError as error:
        raise SetupError(f"The database was written by a newer Pickwave, or by another program: {error}") from None
