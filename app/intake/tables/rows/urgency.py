"""Read the columns that say how urgent an order is: its release and due times, and its priority."""

import math
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from app.floors.labels import label_key
from app.intake.faults import Spot, refuse
from app.intake.tables.rows.values import Reader
from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.spelling import dates
from app.intake.tables.spelling.headers import bare
from app.intake.tables.spelling.numbers import is_number, rough_value
from app.intake.tables.spelling.units import unit_in
from app.intake.tables.table import Table
from app.quoting import printable, quote, some_of
from app.schemas.tables import LineOptions

TIMES = ("release_at", "due_at")
_HALF = re.compile("(date|datum|time|uhrzeit|zeit|日期|时间)$")
_MIDNIGHT = re.compile(r"T00:00:00(?!\.)")
_URGENT = re.compile("urgent|rush|express|critical|high|hoch|eil|急|高", re.IGNORECASE)
_LEISURELY = re.compile("low|niedrig|低", re.IGNORECASE)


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


def priority_reader(table: Table, listed: str | None, as_number: Reader) -> Reader:
    """Return a reader of priorities. Systems disagree on whether 1 is the most urgent, so the file cannot tell.

    `listed` has the file's priorities, the most urgent first. Without it, a higher number is more urgent.
    """
    header, values = table.header("priority"), table.grid.values(table.places["priority"])
    if listed:
        return _by_list(listed)
    in_order = sorted(values, key=_likely_rank)
    example = f"priorities={printable(','.join(in_order[:10]))}"
    if odd := [cell for cell in in_order if not is_number(cell) or (rough_value(cell) or 0) < 1]:
        row = table.grid.rows[table.cells("priority").index(odd[0])]
        table.faults.add_at(
            Spot(f"The column {quote(header)}", row=row, parameter="priorities"),
            f"holds {some_of(list(map(quote, odd)))}, which is no number from 1. List its values, the most urgent "
            f"first, in the form {example}. To ignore the column, give column=priority: with no header.",
        )
        return lambda cell: 1
    if len(set(map(rough_value, values))) > 1:
        table.faults.warn(
            "priority_order",
            f"In the column {quote(header)}, {printable(in_order[-1])} is read as the most urgent, and "
            f"{printable(in_order[0])} as the least. If it is the other way round, give {example}. "
            "To confirm it, list them from the highest.",
            *(f"priorities={','.join(listing)}" for listing in (in_order, in_order[::-1])),
        )
    return as_number


def _likely_rank(cell: str) -> tuple[float, str]:
    """Just for the example in a message."""
    by_word = -1 if _URGENT.search(cell) else math.inf if _LEISURELY.search(cell) else 0
    return rough_value(cell) or by_word, cell


def _by_list(listed: str) -> Reader:
    keys = [label_key(name) for name in listed.split(",")]
    if len(set(keys)) < len(keys) or not all(keys):
        refuse(f"priorities is {quote(listed)}, which has an empty or a repeated entry.", parameter="priorities")
    rank = {key: number for number, key in enumerate(reversed(keys), 2)}  # 1 is left for an empty cell.

    def read(cell: str) -> int:
        if label_key(cell) not in rank:
            raise ValueError("which is not listed in priorities.")
        return rank[label_key(cell)]

    return read
