"""The commands' flags."""

import argparse
from pathlib import Path
from typing import get_args

from app import __version__
from app.cli.commands import run_check, run_floor, run_migrate, run_openapi, run_serve, run_solve, run_worker
from app.schemas.tables import LineOptions, TableOptions
from app.schemas.window import Algorithm, Objective, Oversize, UnknownBins

Flags = argparse._ActionsContainer
_LIST_FLAGS = "A list takes the flags for reading a table too, as in --bins-column, --bins-unit or --items-sheet."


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
    solve.add_argument("--json", action="store_true", help="print the whole plan as JSON, in place of the table")
    solve.add_argument("--picks", type=Path, metavar="FILE", help="write the pick list there, as CSV or as .xlsx")
    solve.add_argument("--routes", type=Path, metavar="FOLDER", help="write each batch's route there, as batch-N.svg")
    _add_window(solve)
    solve.set_defaults(run=run_solve)

    check = commands.add_parser("check", help="read a window as solve does, and plan nothing")
    check.add_argument("--json", action="store_true", help="print the counts, the source and the warnings as JSON")
    _add_window(check)
    check.set_defaults(run=run_check)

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
    _add_reading(draft, TableOptions)

    svg = actions.add_parser("svg", help="print a warehouse's floor as a picture")
    svg.add_argument("warehouse", metavar="JSON")
    _add_lists(svg.add_argument_group("its lists", _LIST_FLAGS))


def _add_window(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file", metavar="FILE", help="a window in JSON, or order lines in a table; - is standard input"
    )
    options = command.add_argument_group("options that override the window's own")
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
    _add_reading(command.add_argument_group("for order lines that do not decide these themselves"), LineOptions)
    files = command.add_argument_group("the warehouse", _LIST_FLAGS)
    files.add_argument("--warehouse", metavar="JSON", help="the floor and the fleet; needed for order lines in a table")
    _add_lists(files)


def _add_lists(flags: Flags) -> None:
    flags.add_argument("--bins", metavar="TABLE", help="the bins' locations")
    flags.add_argument("--items", metavar="TABLE", help="the items' volumes, weights and bins")
    flags.add_argument("--stock", metavar="TABLE", help="what lies where, for lines with no bin")
    for name in ("bins", "items", "stock"):
        _add_reading(flags, TableOptions, f"{name}-")


def _add_reading(flags: Flags, model: type[TableOptions], prefix: str = "") -> None:
    """Each of the API's parameters is a flag, whose value the model checks."""
    for name, field in model.model_fields.items():
        flag, choices = f"--{prefix}{name.replace('_', '-')}", get_args(next(iter(get_args(field.annotation))))
        help = argparse.SUPPRESS if prefix else (field.description or "").replace("`", "")
        if field.default == []:
            flags.add_argument(flag, action="append", default=[], metavar="TEXT", help=help)
        elif field.annotation == bool | None:
            flags.add_argument(flag, action=argparse.BooleanOptionalAction, help=help)
        else:
            flags.add_argument(
                flag, metavar="|".join(choices) if choices and isinstance(choices[0], str) else "VALUE", help=help
            )
