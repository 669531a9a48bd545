"""A plan as tables for the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from app.plans import Batch, Plan
from app.quoting import printable

MOST_ROWS = 50


def print_plan(plan: Plan, console: Console) -> None:
    summary = plan.summary
    if plan.batches:
        console.print(_batches(plan.batches))
        _note_the_rest(plan.batches, "batches", console)
        console.print(_savings(plan))
        console.print("Stages: " + ", ".join(f"{stage.name} {stage.distance_m:,.0f} m" for stage in plan.stages))
    for entry in plan.unassigned[:MOST_ROWS]:
        console.print(f"Unassigned: {printable(entry.order_id)}. {entry.detail}", style="yellow")
    _note_the_rest(plan.unassigned, "unassigned orders", console)
    if plan.late:
        worst = max(plan.late, key=lambda entry: entry.lateness_s)
        console.print(
            f"Late orders: {len(plan.late):,}, counted from a start at {plan.starts_at} (--starts-at sets it). "
            f"The latest is {printable(worst.order_id)}, by {_clock(worst.lateness_s)}.",
            style="yellow",
        )
    end = _clock(summary.makespan_s)
    console.print(f"Orders: {summary.orders:,}. Batches: {summary.batches:,}. Last batch ends: {end}.")
    if summary.waiting_time_s:
        console.print(f"Waiting for other AGVs: {_clock(summary.waiting_time_s)} in all.")
    proof = ", proven optimal" if summary.optimal else ""
    console.print(f"Solved in {summary.solve_time_s:.2f} s, with {summary.routing} routes{proof}.")


def _table(*headers: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    for header in headers:
        table.add_column(header, justify="left" if header in ("", "Orders") else "right", overflow="fold")
    return table


def _batches(batches: Sequence[Batch]) -> Table:
    table = _table("Batch", "AGV", "Start", "End", "Metres", "Picks", "Orders")
    for batch in batches[:MOST_ROWS]:
        times = _clock(batch.start_s), _clock(batch.end_s)
        orders = printable(", ".join(batch.order_ids), 200)
        table.add_row(str(batch.id), str(batch.agv), *times, f"{batch.distance_m:,.1f}", str(len(batch.picks)), orders)
    return table


def _savings(plan: Plan) -> Table:
    rivals = {f"Baseline ({plan.baseline.algorithm})": plan.baseline, "Today's batches": plan.current}
    table = _table("", "Theirs", "Pickwave", "Saving")
    for name, rival in rivals.items():
        if rival is None:
            continue
        for label, theirs, ours, unit in (
            ("distance", rival.distance_m, plan.summary.distance_m, "m"),
            ("total time", rival.total_time_s, plan.summary.total_time_s, "s"),
        ):
            saving = f"{100 * (1 - ours / theirs):.1f} %" if theirs else ""
            table.add_row(f"{name}, {label}", f"{theirs:,.1f} {unit}", f"{ours:,.1f} {unit}", saving)
    return table


def _note_the_rest(rows: Sequence[object], what: str, console: Console) -> None:
    if len(rows) > MOST_ROWS:
        console.print(f"{len(rows) - MOST_ROWS:,} more {what} are not shown. --json prints them all.")


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
