"""`pickwave solve`."""

import argparse
import signal
import sys
from pathlib import Path
from threading import Event

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from app.cli.inputs import read_window
from app.cli.report import print_plan
from app.errors import SetupError
from app.exports.pick_list import extra_names, pick_list
from app.exports.pick_list_files import as_csv, as_workbook
from app.exports.pictures.route import route_picture
from app.floors.floor import floor_of
from app.garbage import without_garbage_collection
from app.plans import Plan, to_json
from app.schemas.window import Window
from app.settings import Settings


def solve(arguments: argparse.Namespace, settings: Settings) -> None:
    window = read_window(arguments, settings).window
    plan = _plan_with_progress_bar(window)
    if arguments.json:
        sys.stdout.buffer.write(to_json(plan) + b"\n")
    else:
        print_plan(plan, Console(markup=False, emoji=False, highlight=False))
    _export(plan, window, arguments.picks, arguments.routes)


def _export(plan: Plan, window: Window, picks: Path | None, routes: Path | None) -> None:
    floor = floor_of(window)
    try:
        if picks:
            rows = pick_list(plan.batches, floor, extra_names(plan.batches))
            picks.write_bytes(as_workbook(rows) if picks.suffix.lower() == ".xlsx" else b"".join(as_csv(rows)))
        if routes:
            routes.mkdir(parents=True, exist_ok=True)
            for batch in plan.batches:
                (routes / f"batch-{batch.id}.svg").write_bytes(route_picture(floor, batch))
    except OSError as error:
        raise SetupError(f"{error.filename or 'An export'} cannot be written: {error.strerror}.") from None


def _plan_with_progress_bar(window: Window) -> Plan:
    """Ctrl-C ends the search, and keeps its best plan."""
    import solver  # after the check, so that a faulty file is refused at once
    from app.planning.plan import plan_window

    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    console, interrupted = Console(stderr=True), Event()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task, usual = bar.add_task("Loading the solver", total=None), signal.getsignal(signal.SIGINT)

        def show(progress: solver.Progress) -> None:
            signal.signal(signal.SIGINT, lambda *_: interrupted.set())  # Until now, there was no plan to keep.
            text = f"{progress.stage:<11} {progress.distance_m:>12,.1f} m"
            bar.update(task, description=text, completed=progress.fraction, total=1)

        try:
            with without_garbage_collection():
                return plan_window(window, interrupted.is_set, show).whole()
        finally:
            signal.signal(signal.SIGINT, usual)
