"""CSV files for tests: one set of rows, saved in many ways."""

import csv
import io

from app.intake.csv.lines import read_lines
from app.intake.csv.lists import with_bins, with_items
from app.intake.faults import Faults
from app.intake.warehouse import check_warehouse
from app.schemas.csv import CsvOptions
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
    warehouse, options = check_warehouse(HEAD | head, None, None, Faults(SETTINGS)), CsvOptions(**options or {})
    for body, read in ((bins, with_bins), (items, with_items)):
        if body is not None:
            warehouse = read(warehouse, body, options, SETTINGS)[0]
    return warehouse


def read(lines, warehouse=None, head=None, **options):
    """Return the window as JSON, and how it was read."""
    warehouse = warehouse or warehouse_of(save(BINS), save(ITEMS))
    body = lines.encode() if isinstance(lines, str) else lines
    head = {"starts_at": "2026-03-01T08:00:00Z"} | (head or {})
    window, source, _ = read_lines(body, head, warehouse, CsvOptions(**options), SETTINGS)
    return window.model_dump(exclude_unset=True), source
