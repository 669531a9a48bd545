"""What each command does. Each imports its own parts, so that `--help` answers at once."""

import argparse
import json

from app.settings import Settings


def run_serve(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.cli.serve import serve

    if arguments.allow_no_keys:
        settings = settings.model_copy(update={"allow_no_keys": True})
    serve(settings, arguments.host, arguments.port)


def run_worker(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.jobs.broker import require_celery

    require_celery()
    from app.jobs.celery_worker import run_worker

    run_worker(settings, arguments.health_file)


def run_solve(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.cli.solve import solve

    solve(arguments, settings)


def run_migrate(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.db.engine import open_database
    from app.db.migrate import migrate

    migrate(open_database(settings.database_url))
    print("The database is up to date.")


def run_openapi(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.main import create_app
    from app.service import Service

    print(json.dumps(create_app(Service(settings)).openapi(), indent=2))


def run_floor(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.cli import floors

    {"lif": floors.lif, "draft": floors.draft, "svg": floors.svg}[arguments.action](arguments, settings)


def run_check(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.cli.inputs import read_window
    from app.schemas.job import Check

    found = Check.of(*read_window(arguments, settings))
    print(found.model_dump_json() if arguments.json else f"Orders: {found.orders:,}. Lines: {found.lines:,}.")
