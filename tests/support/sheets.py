"""Tables for tests: one set of rows, saved in many ways."""

import csv
import io

import pytest
import xlsxwriter

from app.errors import InvalidInputError
from app.intake.faults import Faults
from app.intake.tables.lines import read_lines
from app.intake.tables.lists import with_bins, with_items
from app.intake.warehouse import check_warehouse
from app.schemas.tables import LineOptions, TableOptions
from app.settings import Settings

SETTINGS = Settings()
HEAD = {"layout": {"aisles": 9, "blocks": [30]}, "fleet": {"max_weight": 5000}, "timezone": "Europe/Berlin"}
BINS = [["bin", "aisle", "side", "level", "slot"], ["A-07-21-2", 7, "left", 2, 21], ["Größe 1", 1, "right", 1, 3]]
ITEMS = [["sku", "unit_weight", "bin"], ["007", 0.25, "Größe 1"], ["7", 1250.5, "A-07-21-2"]]
LINES = [
    ["order_id", "sku", "quantity", "bin"],
    ["007", "007", 1200, "A-07-21-2"],
    ['é; "x", y|z', "7", 1.5, ""],
    ["007", "007", 2, "Größe 1"],
    ["7", "007", 1, "Größe 1"],
]


def save(rows, encoding="utf-8", before="", after="", cell=str, header=str, **dialect):
    text = io.StringIO(newline="")
    csv.writer(text, **dialect).writerows([map(header, rows[0]), *(map(cell, row) for row in rows[1:])])
    return (before + text.getvalue() + after).encode(encoding)


def warehouse_of(bins=None, items=None, options=None, **head):
    warehouse, options = check_warehouse(HEAD | head, None, None, Faults(SETTINGS)), TableOptions(**options or {})
    for body, read in ((bins, with_bins), (items, with_items)):
        if body is not None:
            warehouse = read(warehouse, body, options, SETTINGS)[0]
    return warehouse


def read_with_warnings(lines, warehouse=None, head=None, settings=None, **options):
    warehouse = warehouse or warehouse_of(save(BINS), save(ITEMS))
    body = lines.encode() if isinstance(lines, str) else lines
    head = {"starts_at": "2026-03-01T08:00:00Z"} | (head or {})
    window, source, warnings = read_lines(
        body, head, warehouse, LineOptions(**options), Settings(**settings) if settings else SETTINGS
    )
    return window.model_dump(exclude_unset=True), source, warnings


def read(*arguments, **options):
    """Return the window as JSON, and how it was read."""
    return read_with_warnings(*arguments, **options)[:2]


def refusal(*arguments, **options):
    with pytest.raises(InvalidInputError) as raised:
        read(*arguments, **options)
    return raised.value.faults


def workbook(*sheets, properties=None):
    """Each sheet is its rows; or its name, its rows, and a function of the sheet and the workbook that adds to them."""
    file = io.BytesIO()
    options = {"strings_to_formulas": False, "default_date_format": "dd.mm.yyyy hh:mm"} | (properties or {})
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows, finish in (entry if isinstance(entry, tuple) else (None, entry, None) for entry in sheets):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if finish:
                finish(sheet, book)
    return file.getvalue()
