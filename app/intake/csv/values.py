"""A table's cells as JSON values. A cell that cannot be read is a fault, with its row and column."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from app.floors.floor import Floor
from app.floors.roadmap import RoadmapFloor
from app.intake.csv import dates, numbers
from app.intake.csv.table import Table
from app.intake.faults import Faults, Spot
from app.quoting import quote
from app.schemas.csv import METRES_IN, CsvOptions

Record = dict[str, Any]
AMOUNTS = ("quantity", "unit_volume", "unit_weight")
COUNTS = ("totes", "priority")
TIMES = ("release_at", "due_at")
COORDINATES = ("x", "y")
Places = Floor | type[RoadmapFloor]  # The class is enough to read a roadmap's places.
_NULLS = ("", "NULL", "\\N")
_ROUNDED_BY_EXCEL = re.compile(r"\d([.,]\d+)?E\+\d\d")


def spot(table: Table, row: int, field: str | int | None) -> Spot:
    header = table.source.columns.get(str(field))
    column = f", column {quote(header)}" if header else "" if field is None else f", {field}"
    return Spot(f"Row {row}{column}", row=row)


def records(
    table: Table, required: tuple[str, ...], floor: Places, options: CsvOptions, faults: Faults
) -> Iterator[tuple[int, Record]]:
    """Yield each sound row's number and values. Empty cells are left out, and a place is under `location`."""
    readers = [(field, _reader(field, table, floor, options), dict[str, Any]()) for field in table.cells]
    places = dict[tuple[Any, ...], Record]()
    for row, cells in zip(table.rows, zip(*table.cells.values(), strict=True), strict=True):
        record, complaints = {}, []
        for (field, read, known), cell in zip(readers, cells, strict=True):
            if cell in known:
                record[field] = known[cell]
            elif cell not in _NULLS or (cell and field in ("order_id", "sku")):
                try:
                    record[field] = known[cell] = read(cell)
                except ValueError as error:
                    complaints.append((field, f"is {quote(cell)}, {error}{_way_out(field)}"))
            elif field in required:
                complaints.append((field, "is empty."))
        place = tuple([record.pop(field, None) for field in floor.place_fields])
        if not complaints and place.count(None) < len(place):
            try:
                record["location"] = places.get(place) or places.setdefault(place, floor.location_from(*place))
            except ValueError as error:
                complaints.append(("slot", f"is {place[-1]}, {error}"))
        for field, complaint in complaints:
            faults.add_at(spot(table, row, field), complaint, record.get("order_id"))
        if not complaints:
            yield row, record


def _reader(field: str, table: Table, floor: Places, options: CsvOptions) -> Callable[[str], Any]:
    def cells_of(*fields: str) -> Iterator[str]:
        return (cell for name in fields for cell in table.cells.get(name, ()))

    if field in AMOUNTS + COUNTS:
        shown = numbers.marks_shown(cells_of(field)) or numbers.marks_shown(cells_of(*AMOUNTS, *COUNTS))
        return partial(numbers.to_number, shown=shown, chosen=options.decimal, separator=table.source.separator)
    if field in COORDINATES:
        shown, metres = numbers.marks_shown(cells_of(*COORDINATES)), METRES_IN[options.unit or "m"]
        return lambda cell: round(metres * numbers.to_number(cell, shown, options.decimal, table.source.separator), 9)
    if field in TIMES:
        return partial(dates.to_iso, shown=dates.orders_shown(cells_of(*TIMES)), chosen=options.date_order)
    return floor.readers.get(field, _text)


def _way_out(field: str) -> str:
    return f" To ignore the column, give column={field}: with no header." if field in COUNTS + TIMES else ""


def _text(cell: str) -> str:
    if _ROUNDED_BY_EXCEL.fullmatch(cell):
        raise ValueError("a long number that a spreadsheet has rounded. Export the column as text.")
    return cell
