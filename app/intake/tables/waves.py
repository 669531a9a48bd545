"""Warn of a file that spans several days or waves. Planned as one, it shows a saving that no floor can have."""

import re

from app.intake.tables import telling_headers as telling
from app.intake.tables.grid import NULLS
from app.intake.tables.headers import bare
from app.intake.tables.table import Table
from app.quoting import printable, quote, some_of

MOST_OFFERED = 100
_DAY = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/. ])(\d\d?|[A-Za-z]{3,9})\2\d{2,4}|[A-Za-z]{3,9} \d\d?, \d{4}"
    r"|20\d\d[01]\d[0-3]\d|\d{4}年\d\d?月\d\d?日"
)


def warn_of_several_waves(table: Table, settled: set[int]) -> None:
    """Release times keep the days apart by themselves. Of several columns, the one with the fewest parts is named."""
    if "release_at" in table.places:
        return
    found = {index: _parts(table, index) for index in table.ignored if index in table.grid.columns}
    if not (columns := [index for index, parts in found.items() if len(parts) > 1 and index not in settled]):
        return
    index = min(columns, key=lambda index: len(found[index]))
    header, parts = table.grid.headers[index], found[index]
    remedies = [f"only_rows={header}:{pattern}" for pattern in parts.values()]
    shown = some_of(list(map(quote, parts)))
    finding = (
        f"The column {quote(header)} holds {len(parts):,} days or waves ({shown}), whose orders now share batches."
    )
    if any(cell in NULLS for cell in table.grid.columns[index]):  # A filter on it would drop those rows.
        advice, remedies = "Export each by itself", []
    else:
        advice = f"Plan each by itself, as with {printable(remedies[0], 200)}"
    detail = f"{finding} That overstates the saving. {advice}, or give accept=several_waves."
    table.faults.warn("several_waves", detail, *(remedies if len(remedies) <= MOST_OFFERED else ()))


def _parts(table: Table, index: int) -> dict[str, str]:
    """Return the column's waves or days, in the file's order, each with the filter that keeps it."""
    name, cells = bare(table.grid.headers[index]), dict.fromkeys(table.grid.columns[index])
    values = [cell for cell in cells if cell not in NULLS]
    if telling.WAVE.fullmatch(name):
        return {value: value for value in values}
    days = [_DAY.match(value) for value in values] if telling.DAY.fullmatch(name) else []
    return {day[0]: _filter_for(day) for day in days if day}


def _filter_for(day: re.Match[str]) -> str:
    if re.search(r"^\d{4}\D.*\D\d$", day[0]):  # 2026/3/1* would match 2026/3/12 too.
        return day[0] + (f"{day.string[day.end()]}*" if day.end() < len(day.string) else "")
    return f"{day[0]}*"
