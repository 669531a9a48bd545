"""Tell which column is which field, by its header and by what it holds."""

from collections.abc import Sequence

from app.intake.faults import Faults, Spot, refuse
from app.intake.shape import suggestion
from app.intake.tables.sheets.grid import Grid
from app.intake.tables.spelling.dates import are_times_of_day
from app.intake.tables.spelling.headers import Column, bare
from app.quoting import quote
from app.schemas.tables import TableOptions


def named_columns(options: TableOptions, columns: Sequence[Column]) -> dict[str, str]:
    """Return the header that the user names for each field. An empty one says that the file has no such column."""
    chosen: dict[str, str] = {}
    fields = [column.field for column in columns]
    for entry in filter(None, options.column):
        field, colon, header = (part.strip() for part in entry.partition(":"))
        if not colon or field not in fields:
            refuse(
                f"column is {quote(entry)}, which is not FIELD:HEADER. {suggestion(field, fields)}", parameter="column"
            )
        if chosen.setdefault(field, header) != header:
            refuse(f"column names two headers for {field}.", parameter="column")
    return chosen


def match_columns(grid: Grid, columns: Sequence[Column], named: dict[str, str], faults: Faults) -> dict[str, int]:
    """Return each field's column. A field that is at fault has its first candidate, or none."""
    row, headers = grid.header_row, grid.headers
    candidates = {field: grid.named(name) for field, name in named.items() if name}
    for field in (field for field, found in candidates.items() if not found):
        complaint = f"names {quote(named[field])}, but the headers in row {row} are {grid.listed()}."
        faults.add_at(Spot("column", row=row, parameter="column"), complaint)
    taken = {index for found in candidates.values() for index in found}
    free = ["" if index in taken else bare(header) for index, header in enumerate(headers)]
    candidates |= {column.field: _candidates(column, free, grid) for column in columns if column.field not in named}
    for field, found in candidates.items():
        # Columns that hold the same give the same plan.
        if rival := next((index for index in found[1:] if grid.columns[index] != grid.columns[found[0]]), None):
            first, second = headers[found[0]], headers[rival]
            remedy = "Rename one" if first == second else f"Choose one with column={field}:HEADER"
            spot = Spot(f"The columns {quote(first)} and {quote(second)} in row {row}", row=row, parameter="column")
            faults.add_at(spot, f"could both be the {field}. {remedy}.")
    return {field: found[0] for field, found in candidates.items() if found}


def _candidates(column: Column, headers: list[str], grid: Grid) -> list[int]:
    if len(found := column.clear(headers)) == 1:
        return found
    if found:
        # Beside a column of dates, one of bare times is their other half.
        return [index for index in found if not are_times_of_day(grid.values(index))] or found
    return [
        index
        for index in column.possible(headers)
        if index in grid.columns and column.suits(headers[index], grid.values(index))
    ]
