"""A column of release or due times, with the time zone that its header names."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from app.intake.tables import dates
from app.intake.tables.grid import NULLS
from app.intake.tables.headers import bare
from app.intake.tables.table import Table
from app.intake.tables.units import unit_in
from app.quoting import quote, some_of
from app.schemas.tables import LineOptions

TIMES = ("release_at", "due_at")
_HALF = re.compile("(date|datum|time|uhrzeit|zeit|日期|时间)$")
_MIDNIGHT = re.compile(r"T00:00:00(?!\.)")


def join_dates_and_times(table: Table) -> list[int]:
    """Add to each column of dates the times of day that belong to it. Return the columns that held those."""
    grid, used = table.grid, []
    clocks = [index for index in table.ignored if index in grid.columns and _HALF.search(bare(grid.headers[index]))]
    for field in (field for field in TIMES if field in table.places and clocks):
        stem, days = _HALF.sub("", bare(table.header(field))), table.cells(field)
        for index in clocks:
            own = _HALF.sub("", bare(grid.headers[index]))
            belongs = own == stem or (index == table.places[field] + 1 and own in ("", "cutoff"))
            if belongs and dates.are_times_of_day(grid.values(index)) and not any(":" in day for day in days):
                pairs = zip(days, grid.columns[index], strict=True)
                days[:] = (day if day in NULLS or time in NULLS else f"{day} {time}" for day, time in pairs)
                used.append(index)
    return used


def time_reader(table: Table, field: str, options: LineOptions, zone: ZoneInfo | None) -> Callable[[str], str | None]:
    """The reader gives ISO 8601, or None for a mark that means no date."""
    header, values = table.header(field), table.grid.values(table.places[field])
    marks = sorted(filter(dates.is_no_date, values))
    if marks:
        detail = f"The column {quote(header)} holds {some_of(list(map(quote, marks)))}, which is read as no date."
        table.faults.warn("no_date", f"{detail} If that is right, give accept=no_date.")
    shown = dates.orders_shown(cell for name in TIMES if name in table.places for cell in table.cells(name))
    named_zone = _zone_in(table, header, zone)

    def read(cell: str) -> str | None:
        if dates.is_no_date(cell):
            return None
        text = dates.to_iso(cell, shown, options.date_order)
        means_the_day = field == "due_at" and options.midnight == "end_of_day" and _MIDNIGHT.search(text)
        if named_zone is None and not (means_the_day and len(text) > len("2026-01-01T00:00:00")):
            return text[:10] if means_the_day else text
        moment = datetime.fromisoformat(text)
        is_days_end = field == "due_at" and (means_the_day or "T" not in text) and moment.date() < date.max
        return (moment + timedelta(days=bool(is_days_end))).replace(tzinfo=moment.tzinfo or named_zone).isoformat()

    if field == "due_at" and options.midnight is None and _are_all_midnight(values.difference(marks), shown, options):
        table.faults.warn(
            "midnight",
            f"Every time in the column {quote(header)} is 00:00, and is read as the start of its day. "
            "If just the day is meant, give midnight=end_of_day; and else midnight=start_of_day.",
            *("midnight=end_of_day", "midnight=start_of_day"),
        )
    return read


def _are_all_midnight(values: set[str], shown: set[str], options: LineOptions) -> bool:
    try:
        return bool(values) and all(_MIDNIGHT.search(dates.to_iso(cell, shown, options.date_order)) for cell in values)
    except ValueError:
        return False


def _zone_in(table: Table, header: str, own: ZoneInfo | None) -> tzinfo | None:
    name = unit_in(header)
    if found := re.fullmatch(r"(?:UTC|GMT|Z) ?(?:([+-])(0?\d|1[0-4]):?([0-5]\d)?)?", name, re.IGNORECASE):
        offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset) if offset else UTC
    if "/" in name and name in available_timezones():
        return None if own and own.key == name else ZoneInfo(name)
    own_names = {datetime(2026, month, 1, tzinfo=own).tzname() for month in (1, 7)}
    if re.fullmatch(r"[A-Z]{1,3}T|MESZ|MEZ", name) and re.search(r"[(\[]", header) and name not in own_names:
        detail = f"The column {quote(header)} names a time zone, and is read in the warehouse's all the same."
        table.faults.warn(
            "time_zone", f"{detail} Write an offset into the header, as in (UTC-5), or give accept=time_zone."
        )
    return None
