"""The commands' flags."""

import argparse
from pathlib import Path
from typing import get_args

from app import __version__
from app.cli.commands import run_floor, run_migrate, run_openapi, run_serve, run_solve, run_worker
from app.schemas.csv import Unit
from app.schemas.window import Algorithm, Objective, Oversize, UnknownBins

Flags = argparse._ActionsContainer
_DECIMALS = ("point", "comma")


def port(text: str) -> int:
    if not 0 <= int(text) <= 65_535:
        raise ValueError(text)
    return int(text)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="pickwave", description="Order batching and AGV routing for warehouses.")
    top.add_argument("--version", action="version", version=f"pickwave {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="migrate the database, and serve the API")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    serve.add_argument("--port", type=port, default=8000, help="the port to listen on (default: %(default)s)")
    serve.add_argument("--allow-no-keys", action="store_true", help="serve beyond loopback with no PICKWAVE_API_KEYS")
    serve.set_defaults(run=run_serve)

    worker = commands.add_parser("worker", help="solve the jobs that PICKWAVE_BROKER_URL announces")
    worker.add_argument(
        "--health-file", type=Path, metavar="FILE", help="a file to keep touching while the worker is ready"
    )
    worker.set_defaults(run=run_worker)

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
    files = solve.add_argument_group("the warehouse")
    files.add_argument("--warehouse", metavar="JSON", help="the floor and the fleet; needed for order lines in CSV")
    _add_lists(files)
    _add_reading(solve.add_argument_group("for order lines in CSV that do not decide these themselves"))
    solve.set_defaults(run=run_solve)

    _add_floor(commands.add_parser("floor", help="import a floor, or draw one"))
    commands.add_parser("migrate", help="bring the database to this version's schema").set_defaults(run=run_migrate)
    commands.add_parser("openapi", help="print the OpenAPI document").set_defaults(run=run_openapi)
    return top


def _add_floor(floor: argparse.ArgumentParser) -> None:
    floor.set_defaults(run=run_floor)
    actions = floor.add_subparsers(required=True, dest="action", metavar="ACTION")

    lif = actions.add_parser("lif", help="print a VDMA LIF file as a warehouse")
    lif.add_argument("file", metavar="FILE")
    lif.add_argument("--depot", metavar="NAME", help="the station or node at which trips start")
    lif.add_argument("--drop-off", action="append", default=[], metavar="NAME", help="one at which they unload")
    lif.add_argument("--vehicle-type", metavar="ID", help="needed where the file has several")

    draft = actions.add_parser("draft", help="print a list of bins with x and y as a warehouse, with inferred aisles")
    draft.add_argument("file", metavar="FILE")
    draft.add_argument("--depot", metavar="X,Y", help="in the list's own coordinates; write --depot=-1,2 for a minus")
    draft.add_argument("--drop-off", action="append", default=[], metavar="X,Y", help="a place at which trips unload")
    _add_reading(draft)

    svg = actions.add_parser("svg", help="print a warehouse's floor as a picture")
    svg.add_argument("warehouse", metavar="JSON")
    _add_lists(svg)
    svg.add_argument("--charset", metavar="NAME", help="the lists' encoding, such as gb18030")


def _add_lists(flags: Flags) -> None:
    flags.add_argument("--bins", metavar="CSV", help="the bins' locations")
    flags.add_argument("--bins-unit", choices=get_args(Unit), help="the unit of the bins' x and y")
    flags.add_argument("--items", metavar="CSV", help="the items' volumes, weights and bins")
    flags.add_argument("--items-decimal", choices=_DECIMALS, help="the decimal mark of the items")
    for name in ("bins", "items"):
        _add_column(flags, f"--{name}-column", f"name a column of the {name}")


def _add_reading(flags: Flags) -> None:
    flags.add_argument("--charset", metavar="NAME", help="the encoding, such as gb18030")
    flags.add_argument("--separator", choices=("comma", "semicolon", "tab", "bar"))
    flags.add_argument("--decimal", choices=_DECIMALS, help="the decimal mark")
    flags.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    flags.add_argument("--unit", choices=get_args(Unit), help="the unit of x and y")
    _add_column(flags, "--column", "name a column")


def _add_column(flags: Flags, flag: str, help: str) -> None:
    flags.add_argument(flag, action="append", default=[], metavar="FIELD:HEADER", help=help)
