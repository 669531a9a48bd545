"""ISO 8601 times, each fixed to one instant before it is stored."""

import re
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from app.intake.faults import Faults, Path
from app.quoting import quote
from app.schemas.window import Break, Order, Window

YEARS = range(1980, 9001)
_FORM = re.compile(r"\d{4}-?\d\d-?\d\d(?P<time>[T ]\d.*)?")


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def check_window_times(window: Window, zone: ZoneInfo | None, faults: Faults) -> None:
    if window.starts_at is not None:
        window.starts_at = instant(window.starts_at, ("starts_at",), zone, faults)
    available_at = window.fleet.available_at
    if available_at is not None:
        if len(available_at) != window.fleet.agvs:
            complaint = f"has {len(available_at)} entries, and needs one for each of the {window.fleet.agvs} AGVs."
            faults.add(("fleet", "available_at"), complaint)
        for index, text in enumerate(available_at):
            available_at[index] = (
                None if text is None else instant(text, ("fleet", "available_at", index), zone, faults)
            )
    for index, pause in enumerate(window.fleet.breaks or ()):
        _check_break(pause, ("fleet", "breaks", index), window.fleet.agvs, zone, faults)


def _check_break(pause: Break, path: Path, agvs: int, zone: ZoneInfo | None, faults: Faults) -> None:
    start, end = (instant(getattr(pause, field), (*path, field), zone, faults) for field in ("start_at", "end_at"))
    if start and end:
        pause.start_at, pause.end_at = start, end
        if datetime.fromisoformat(end) - datetime.fromisoformat(start) < timedelta(milliseconds=2):
            faults.add((*path, "end_at"), f"is {end}, which is not after its start_at.")
    if pause.agv and pause.agv > agvs:
        faults.add((*path, "agv"), f"is {pause.agv}, and the fleet's AGVs run from 1 to {agvs}.")


def check_order_times(order: Order, path: Path, zone: ZoneInfo | None, faults: Faults) -> None:
    for field in ("release_at", "due_at"):
        if (text := getattr(order, field)) is not None:
            setattr(order, field, instant(text, (*path, field), zone, faults, order.id))
    if (
        order.release_at
        and order.due_at
        and datetime.fromisoformat(order.due_at) < datetime.fromisoformat(order.release_at)
    ):
        faults.add(
            (*path, "due_at"), f"is {order.due_at}, before the order's release_at of {order.release_at}.", order.id
        )


def instant(text: str, path: Path, zone: ZoneInfo | None, faults: Faults, order_id: str | None = None) -> str | None:
    try:
        return parse_time(text, zone, day_means_its_end=path[-1] == "due_at").isoformat()
    except ValueError as error:
        faults.add(path, f"is {quote(text)}, {error}", order_id)
        return None


def parse_time(text: str, zone: ZoneInfo | None, day_means_its_end: bool) -> datetime:
    try:
        form = _FORM.fullmatch(text.strip().upper())
        moment = datetime.fromisoformat(form[0] if form else "")
    except ValueError:
        raise ValueError("which is not an ISO 8601 time like 2026-03-24T14:30:00+01:00.") from None
    if moment.year not in YEARS or (moment.utcoffset() or timedelta()) % timedelta(minutes=1):
        raise ValueError(f"which is not in the years {YEARS[0]} to {YEARS[-1]}, with an offset in whole minutes.")
    if moment.tzinfo:
        return moment
    if zone is None:
        raise ValueError("which has no offset, and there is no timezone. Add an offset such as +01:00, or a timezone.")
    if form and not form["time"]:
        return (moment + timedelta(days=day_means_its_end)).replace(tzinfo=zone)
    earlier, later = (moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    if earlier != later:
        what = "comes twice" if earlier > later else "does not exist"
        raise ValueError(f"which {what} in {zone.key}, as the clocks change. Add the offset that is meant.")
    return moment.replace(tzinfo=timezone(earlier))
