"""A warehouse's bins or items, from a file with one a row."""

from dataclasses import replace

from app.intake.csv import headers
from app.intake.csv.table import Table, read_table
from app.intake.csv.values import Record, records, spot
from app.intake.faults import Faults, Path, Spot, quote
from app.intake.warehouse import check_bins, check_items
from app.schemas.csv import CsvOptions, CsvSource
from app.settings import Settings
from app.warehouses.warehouse import Warehouse


def with_bins(
    warehouse: Warehouse, body: bytes, options: CsvOptions, settings: Settings
) -> tuple[Warehouse, CsvSource]:
    table = read_table(body, headers.BINS, options, settings, "max_list_entries")
    required = ("bin", "aisle", "slot")
    for field in required:
        table.require(field)
    if warehouse.labels.needs_block:
        table.require("block", ", and the layout has several")
    entries, faults = _by_name(table, required, warehouse, options, settings)
    bins = check_bins({name: entry["location"] for name, entry in entries.items()}, warehouse.labels, faults)
    faults.raise_any()
    return replace(warehouse, bins=bins), table.source


def with_items(
    warehouse: Warehouse, body: bytes, options: CsvOptions, settings: Settings
) -> tuple[Warehouse, CsvSource]:
    table = read_table(body, headers.ITEMS, options, settings, "max_list_entries")
    table.require("sku")
    if len(table.cells) == 1:
        table.require("unit_volume", ", unit_weight or bin")
    entries, faults = _by_name(table, ("sku",), warehouse, options, settings)
    items = check_items(entries, faults)
    faults.raise_any()
    return replace(warehouse, items=items), table.source


def _by_name(
    table: Table, required: tuple[str, ...], warehouse: Warehouse, options: CsvOptions, settings: Settings
) -> tuple[dict[str, Record], Faults]:
    """The first required field is the name. A row that is repeated as it stands counts once."""
    key, entries, rows = required[0], dict[str, Record](), dict[str, int]()

    def locate(path: Path) -> Spot:
        return spot(table, rows[str(path[1])], path[2] if len(path) > 2 else key)

    faults = Faults(settings, locate)
    for row, record in records(table, required, warehouse.labels, options, faults):
        name = record.pop(key)
        first_row = rows.setdefault(name, row)
        if entries.setdefault(name, record) != record:
            faults.add_at(spot(table, row, key), f"is {quote(name)}, which row {first_row} lists with other values.")
    return entries, faults
