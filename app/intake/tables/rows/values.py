"""A table's cells as JSON values. A cell that cannot be read is a fault, with its row and column."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, repeat
from typing import Any

from app.floors.floor import Floor
from app.floors.roadmap import RoadmapFloor
from app.intake.faults import MOST_FAULTS
from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.spelling import numbers
from app.intake.tables.table import Table
from app.quoting import quote
from app.schemas.tables import METRES_IN, TableOptions

Record = dict[str, Any]
Columns = dict[str, list[Any]]  # by field and row, with None for an empty cell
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


def read_columns(
    table: Table,
    readers: Mapping[str, Reader],
    required: Mapping[str, str],
    floor: Places,
    factors: Mapping[str, list[float]],
) -> Columns:
    """Return the values by field, with a location under `location`. Rows with a fault leave the table.

    `required` has the fields that must not be empty, each with a remedy.
    """
    columns, complaints = Columns(), defaultdict[int, dict[str, str]](dict)
    for field in table.places:
        cells = table.cells(field)
        columns[field], unread = _each_once(partial(_read_cell, field, readers[field], required), cells)
        for place, error in unread:
            complaints[place][field] = str(error)
    for field, factor in factors.items():
        if factor:
            pairs = list(zip(columns[field], factor, strict=True))
            columns[field], _ = _each_once(lambda pair: pair[0] and float(f"{pair[0] * pair[1]:.12g}"), pairs)
    if not columns.keys().isdisjoint(floor.place_fields):
        nowhere = (None,) * len(floor.place_fields)
        parts = list(zip(*(columns.pop(field, repeat(None)) for field in floor.place_fields), strict=False))
        columns["location"], unread = _each_once(
            lambda own: None if own == nowhere else floor.location_from(*own), parts
        )
        for place, error in unread:
            complaints.setdefault(place, {"slot": f"is {quote(table.cells('slot')[place])}, {error}"})
    for place in sorted(complaints):
        order_id = columns["order_id"][place] if "order_id" in columns else None
        for field, complaint in complaints[place].items():
            table.faults.add_at(table.spot(table.grid.rows[place], field), complaint, order_id)
    return without_rows(table, columns, set(complaints))


def without_rows(table: Table, columns: Columns, places: set[int]) -> Columns:
    if not places:
        return columns
    table.grid.drop(places)
    return {field: [v for place, v in enumerate(values) if place not in places] for field, values in columns.items()}


def record_at(columns: Columns, place: int) -> Record:
    """Return a row as a JSON object."""
    return {field: values[place] for field, values in columns.items() if values[place] is not None}


def _each_once(read: Callable[[Any], Any], cells: Sequence[Any]) -> tuple[list[Any], Iterator[tuple[int, ValueError]]]:
    """Read each different cell once. Return the values, and the places of the cells that cannot be read."""
    values, errors = dict.fromkeys(cells), {}
    for cell in values:
        try:
            values[cell] = read(cell)
        except ValueError as error:
            errors[cell] = error.with_traceback(None)
            if len(errors) > MOST_FAULTS:  # The answer names no more.
                break
    unread = ((place, errors[cell]) for place, cell in enumerate(cells if errors else ()) if cell in errors)
    each = values.values() if len(values) == len(cells) else map(values.__getitem__, cells)
    return list(each), islice(unread, MOST_FAULTS + 1)


def _read_cell(field: str, read: Reader, required: Mapping[str, str], cell: str) -> Any:
    if cell not in NULLS or (cell and field in ("order_id", "sku")):
        try:
            return read(cell)
        except ValueError as error:
            complaint = f"is {quote(cell)}, {_why(cell, error)}{_way_out(field)}"
        raise ValueError(complaint)
    if field in required:
        raise ValueError(f"is empty.{required[field]}")
    return None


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
    if ("E+" in cell and _ROUNDED_BY_EXCEL.fullmatch(cell)) or ("#" in cell and _EXCEL_ERROR.fullmatch(cell)):
        raise ValueError("a long number that a spreadsheet has rounded. Export the column as text.")
    return str(cell)


def _first_spelling() -> Reader:
    """An accent can be encoded in two ways, and is the same to the eye."""
    spellings: dict[str, str] = {}
    return lambda cell: (
        _text(cell) if cell.isascii() else spellings.setdefault(unicodedata.normalize("NFC", cell), _text(cell))
    )
