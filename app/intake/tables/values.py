"""A table's cells as JSON values. A cell that cannot be read is a fault, with its row and column."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from app.floors.floor import Floor
from app.floors.roadmap import RoadmapFloor
from app.intake.tables import numbers
from app.intake.tables.grid import NULLS
from app.intake.tables.table import Table
from app.quoting import quote
from app.schemas.tables import METRES_IN, TableOptions

Record = dict[str, Any]
Reader = Callable[[str], Any]
Places = Floor | type[RoadmapFloor]  # The class is enough to read a roadmap's places.

AMOUNTS = ("quantity", "unit_volume", "unit_weight")
COUNTS = ("totes", "priority")
COORDINATES = ("x", "y")
SKIP_IT = " If the row is not meant, drop it with skip_rows=HEADER:VALUE, or keep the others with only_rows."
_OPTIONAL = (*COUNTS, "release_at", "due_at")
_ROUNDED_BY_EXCEL = re.compile(r"\d([.,]\d+)?E\+\d\d")
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|NV|WERT!|BEZUG!|NOT CALCULATED)")


def cell_readers(table: Table, floor: Places, options: TableOptions) -> dict[str, Reader]:
    """Return a reader for each field. It raises `ValueError` with the end of a sentence that quotes the cell."""

    def number_reader(own: Sequence[str], others: Sequence[str] = ()) -> Reader:
        shown = next((marks for fields in (own, others) if (marks := _marks_shown(table, fields))), set())
        return partial(numbers.to_number, shown=shown, chosen=options.decimal, separator=table.sheet.separator)

    def reader(field: str) -> Reader:
        if field in AMOUNTS + COUNTS:
            return number_reader([field], AMOUNTS + COUNTS)
        if field == "rank":
            return number_reader([field])
        if field in COORDINATES:
            read, metres = number_reader(COORDINATES), METRES_IN[options.unit or "m"]
            return lambda cell: round(metres * read(cell), 9)
        return floor.readers.get(field) or (
            _first_spelling() if field in ("order_id", "group", "current_batch") else _text
        )

    return {field: reader(field) for field in table.places}


def records(
    table: Table,
    readers: Mapping[str, Reader],
    required: Mapping[str, str],
    floor: Places,
    factors: Mapping[str, list[float]],
) -> Iterator[tuple[int, Record]]:
    """Yield each sound row's place and values. Empty cells are left out, and a location is under `location`.

    `required` has the fields that must not be empty, each with a remedy.
    """
    fields = [(field, readers[field], dict[str, Any]()) for field in table.places]
    place_fields, locations = (
        floor.place_fields if set(floor.place_fields) & set(table.places) else (),
        dict[Any, Record](),
    )
    for place, cells in enumerate(zip(*map(table.cells, table.places), strict=True)):
        record, complaints = {}, []
        for (field, read, known), cell in zip(fields, cells, strict=True):
            if cell in known:
                record[field] = known[cell]
            elif cell not in NULLS or (cell and field in ("order_id", "sku")):
                try:
                    record[field] = known[cell] = read(cell)
                except ValueError as error:
                    complaints.append((field, f"is {quote(cell)}, {_why(cell, error)}{_way_out(field)}"))
            elif field in required:
                complaints.append((field, f"is empty.{required[field]}"))
        for field, factor in factors.items():
            if factor and field in record:
                record[field] = float(f"{record[field] * factor[place]:.12g}")
        parts = tuple([record.pop(field, None) for field in place_fields])
        if not complaints and parts.count(None) < len(parts):
            try:
                record["location"] = locations.get(parts) or locations.setdefault(parts, floor.location_from(*parts))
            except ValueError as error:
                complaints.append(("slot", f"is {quote(table.cells('slot')[place])}, {error}"))
        for field, complaint in complaints:
            table.faults.add_at(table.spot(table.grid.rows[place], field), complaint, record.get("order_id"))
        if not complaints:
            yield place, record


def _marks_shown(table: Table, fields: Sequence[str]) -> set[str]:
    return numbers.marks_shown(cell for field in fields if field in table.places for cell in set(table.cells(field)))


def _why(cell: str, error: ValueError) -> str:
    return (
        "which a formula has left in place of a value. Mend it, and save the file."
        if _EXCEL_ERROR.fullmatch(cell)
        else str(error)
    )


def _way_out(field: str) -> str:
    return f" To ignore the column, give column={field}: with no header." if field in _OPTIONAL else ""


def _text(cell: str) -> str:
    if _ROUNDED_BY_EXCEL.fullmatch(cell) or _EXCEL_ERROR.fullmatch(cell):
        raise ValueError("a long number that a spreadsheet has rounded. Export the column as text.")
    return str(cell)


def _first_spelling() -> Reader:
    """An accent can be encoded in two ways, and is the same to the eye."""
    spellings: dict[str, str] = {}
    return lambda cell: (
        _text(cell) if cell.isascii() else spellings.setdefault(unicodedata.normalize("NFC", cell), _text(cell))
    )
