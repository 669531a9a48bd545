"""A warehouse's bins or items, from a file with one a row."""

from dataclasses import replace
from typing import NamedTuple

from app.floors.racks import RackFloor
from app.intake.csv import headers
from app.intake.csv.table import Table, named_columns, read_table
from app.intake.csv.values import Places, Record, records, spot
from app.intake.faults import Faults, Path, Spot
from app.intake.warehouse import check_bins, check_items
from app.quoting import quote
from app.schemas.csv import CsvOptions, CsvSource
from app.schemas.problem import Caution
from app.settings import Settings
from app.warehouses.warehouse import Warehouse

HIGHEST_LEVEL_IN_Z = 30


class WithList(NamedTuple):
    warehouse: Warehouse
    source: CsvSource
    warnings: list[Caution]


def with_bins(warehouse: Warehouse, body: bytes, options: CsvOptions, settings: Settings) -> WithList:
    locations, source, faults = read_bins(body, warehouse.floor, options, settings)
    bins = check_bins(locations, warehouse.floor, faults)
    faults.raise_any()
    return WithList(replace(warehouse, bins=bins), source, faults.warnings)


def with_items(warehouse: Warehouse, body: bytes, options: CsvOptions, settings: Settings) -> WithList:
    table = read_table(body, headers.ITEMS, options, settings, "max_list_entries")
    table.require("sku")
    if len(table.cells) == 1:
        table.require("unit_volume", ", unit_weight or bin")
    entries, faults = _by_name(table, ("sku",), warehouse.floor, options, settings)
    items = check_items(entries, faults)
    faults.raise_any()
    return WithList(replace(warehouse, items=items), table.source, faults.warnings)


def read_bins(
    body: bytes, floor: Places, options: CsvOptions, settings: Settings, *, needs_coordinates: bool = False
) -> tuple[dict[str, Record], CsvSource, Faults]:
    """Return each bin's location as JSON, and the faults so far, which know each bin's row."""
    columns = headers.for_bins(floor.field)
    table = read_table(body, columns, options, settings, "max_list_entries")
    if needs_coordinates:
        for field in ("node", "map_id"):
            table.ignore(field)
    place = floor.enough_for_a_place[-1]
    for field in ("bin",) if "node" in table.cells else ("bin", *place):
        table.require(field, "" if field != "x" or needs_coordinates else ", nor is there one for the node")
    if isinstance(floor, RackFloor) and floor.labels.needs_block:
        table.require("block", ", and the layout has several")
    if "level" not in named_columns(options, columns) and _holds_heights(table):
        table.ignore("level")
    required = ("bin",) if "node" in table.cells else ("bin", *place)
    entries, faults = _by_name(table, required, floor, options, settings)
    return {name: entry.get("location", {}) for name, entry in entries.items()}, table.source, faults


def _holds_heights(table: Table) -> bool:
    """A column `z` is the level only if it counts from 1."""
    levels = {"", *map(str, range(1, HIGHEST_LEVEL_IN_Z + 1))}
    return headers.bare(table.source.columns.get("level", "")) == "z" and not set(table.cells["level"]) <= levels


def _by_name(
    table: Table, required: tuple[str, ...], floor: Places, options: CsvOptions, settings: Settings
) -> tuple[dict[str, Record], Faults]:
    """The first required field is the name. A row that is repeated as it stands counts once."""
    key, entries, rows = required[0], dict[str, Record](), dict[str, int]()

    def locate(path: Path) -> Spot:
        return spot(table, rows[str(path[1])], path[2] if len(path) > 2 else key)

    faults = Faults(settings, locate)
    for row, record in records(table, required, floor, options, faults):
        name = record.pop(key)
        first_row = rows.setdefault(name, row)
        if entries.setdefault(name, record) != record:
            faults.add_at(spot(table, row, key), f"is {quote(name)}, which row {first_row} lists with other values.")
    return entries, faults
