"""The commands and their flags. Each imports its own parts, so that `--help` answers at once."""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from app import __version__
from app.errors import InvalidInputError, PickwaveError
from app.schemas.window import Algorithm, Objective, Oversize, UnknownBins
from app.settings import Settings, read_settings


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments, read_settings())
        sys.stdout.flush()
    except InvalidInputError as error:
        for fault in error.faults:
            print(f"pickwave: {fault.detail}", file=sys.stderr)
        if option := re.search(r"\b(column|charset|decimal|date_order)=([\w:]+)", str(error)):
            flag = f"--{option[1].replace('_', '-')} {option[2]}"
            print(
                f"pickwave: Here, such an option is a flag, as in {flag}. --help has those for lists.", file=sys.stderr
            )
        if error.more:
            print("pickwave: There are more faults than these.", file=sys.stderr)
        return 2
    except PickwaveError as error:
        print(f"pickwave: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 141
    return 0


def port(text: str) -> int:
    if not 0 <= int(text) <= 65_535:
        raise ValueError(text)
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="pickwave", description="Order batching and AGV routing for warehouses.")
    parser.add_argument("--version", action="version", version=f"pickwave {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="migrate the database, and serve the API")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    serve.add_argument("--port", type=port, default=8000, help="the port to listen on (default: %(default)s)")
    serve.add_argument("--allow-no-keys", action="store_true", help="serve beyond loopback with no PICKWAVE_API_KEYS")
    serve.set_defaults(run=_serve)

    worker = commands.add_parser("worker", help="solve the jobs that PICKWAVE_BROKER_URL announces")
    worker.add_argument(
        "--health-file", type=Path, metavar="FILE", help="a file to keep touching while the worker is ready"
    )
    worker.set_defaults(run=_worker)

    solve = commands.add_parser("solve", help="plan one window, with no server")
    solve.add_argument("file", metavar="FILE", help="a window in JSON, or order lines in CSV; - reads standard input")
    solve.add_argument("--json", action="store_true", help="print the whole plan as JSON, in place of the table")
    solve.add_argument("--picks", type=Path, metavar="CSV", help="write the pick list to this file")
    solve.add_argument("--routes", type=Path, metavar="FOLDER", help="write each batch's route there, as batch-N.svg")
    options = solve.add_argument_group("options that override the window's own")
    options.add_argument("--algorithm", choices=get_args(Algorithm))
    options.add_argument("--time-limit", dest="time_limit_s", type=float, metavar="SECONDS")
    options.add_argument("--max-iterations", type=int, metavar="N")
    options.add_argument("--seed", type=int, metavar="N")
    options.add_argument(
        "--unknown-bins", choices=get_args(UnknownBins), help="refuse the file, or set those orders aside"
    )
    options.add_argument("--objective", choices=get_args(Objective))
    options.add_argument("--oversize", choices=get_args(Oversize), help="what to do with an order that fits no AGV")
    options.add_argument("--starts-at", metavar="TIME", help="the ISO 8601 time of second 0 (default: now)")
    _add_files(solve)
    solve.set_defaults(run=_solve)

    commands.add_parser("migrate", help="bring the database to this version's schema").set_defaults(run=_migrate)
    commands.add_parser("openapi", help="print the OpenAPI document").set_defaults(run=_openapi)
    return parser


def _add_files(solve: argparse.ArgumentParser) -> None:
    files = solve.add_argument_group("the warehouse")
    files.add_argument("--warehouse", metavar="JSON", help="the layout and the fleet; needed for order lines in CSV")
    files.add_argument("--bins", metavar="CSV", help="the bins' locations")
    files.add_argument("--items", metavar="CSV", help="the items' volumes, weights and bins")
    csv = solve.add_argument_group("for CSV files that do not decide these themselves")
    csv.add_argument("--charset", metavar="NAME", help="the encoding, such as gb18030")
    csv.add_argument("--separator", choices=("comma", "semicolon", "tab", "bar"))
    csv.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark of the order lines")
    csv.add_argument("--items-decimal", choices=("point", "comma"), help="the decimal mark of the items")
    csv.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    for flag, file in (("--column", "order lines"), ("--bins-column", "bins"), ("--items-column", "items")):
        csv.add_argument(flag, action="append", default=[], metavar="FIELD:HEADER", help=f"name a column of the {file}")


def _serve(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.cli.serve import serve

    if arguments.allow_no_keys:
        settings = settings.model_copy(update={"allow_no_keys": True})
    serve(settings, arguments.host, arguments.port)


def _worker(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.jobs.celery_worker import run_worker

    run_worker(settings, arguments.health_file)


def _solve(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.cli.solve import solve

    solve(arguments, settings)


def _migrate(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.db.engine import open_database
    from app.db.migrate import migrate

    migrate(open_database(settings.database_url))
    print("The database is up to date.")


def _openapi(arguments: argparse.Namespace, settings: Settings) -> None:
    from app.main import create_app
    from app.service import Service

    print(json.dumps(create_app(Service(settings)).openapi(), indent=2))
