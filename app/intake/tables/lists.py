"""Read a warehouse's bins, items or stock from a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from app.floors.racks import RackFloor
from app.intake.faults import Path, Spot
from app.intake.tables.rows.conversion import conversion_factors
from app.intake.tables.rows.filters import apply_filters
from app.intake.tables.rows.totals import totals_in_list
from app.intake.tables.rows.values import (
    SKIP_IT,
    Columns,
    Places,
    Reader,
    Record,
    cell_readers,
    read_columns,
    record_at,
)
from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.spelling import dates, headers
from app.intake.tables.spelling.numbers import is_number
from app.intake.tables.table import Table, TableKind, read_table
from app.intake.warehouse import check_bins, check_items, with_checked_stock
from app.quoting import quote
from app.schemas.problem import Caution
from app.schemas.tables import CsvSource, TableOptions
from app.schemas.window import Fleet
from app.settings import Settings
from app.warehouses.warehouse import Warehouse

_LOADS = ("unit_volume", "unit_weight")
_ITEMS = TableKind(headers.ITEMS, (("sku",), (*_LOADS, "bin")), "max_list_entries")


class WithList(NamedTuple):
    warehouse: Warehouse
    source: CsvSource
    warnings: list[Caution]


def with_bins(warehouse: Warehouse, body: bytes, own: TableOptions, settings: Settings) -> WithList:
    options = own.over(warehouse.reading.bins)
    locations, table = read_bins(body, warehouse.floor, options, settings)
    bins = check_bins(locations, warehouse.floor, table.faults)
    return replacing(len(warehouse.bins.entries), "bins", replace(warehouse, bins=bins), table, options)


def with_items(warehouse: Warehouse, body: bytes, own: TableOptions, settings: Settings) -> WithList:
    options = own.over(warehouse.reading.items)
    table = read_table(body, _ITEMS, options, settings)
    missing = {} if "sku" in table.places else {"sku": "the sku"}
    table.require(
        missing | ({} if table.places.keys() - {"sku"} else {"unit_weight": "the unit_weight, unit_volume or bin"})
    )
    table.skip(totals_in_list(table, "sku", _LOADS, ("bin",)), "a total")
    places, columns = _by_name(table, ("sku",), warehouse.floor, options, warehouse.head.fleet)
    items = check_items({sku: record_at(columns, place) for sku, place in places.items()}, table.faults)
    return replacing(len(warehouse.items.entries), "items", replace(warehouse, items=items), table, options)


def read_bins(
    body: bytes, floor: Places, options: TableOptions, settings: Settings, *, needs_coordinates: bool = False
) -> tuple[dict[str, Record], Table]:
    """Return each bin's location as JSON, and the table, whose faults know each bin's row."""
    ways = floor.enough_for_a_place[-1:] if needs_coordinates else floor.enough_for_a_place
    kind = TableKind(
        headers.for_bins(floor.place_fields), (("bin",), [fields[-1] for fields in ways]), "max_list_entries"
    )
    table = read_table(body, kind, options, settings)
    for field in ("node", "map_id") if needs_coordinates else ():
        table.places.pop(field, None)
    given = [fields for fields in ways if set(fields) <= table.places.keys()]
    needs_block = isinstance(floor, RackFloor) and floor.labels.needs_block
    needed = ("bin", *(given or ways)[-1], *["block"] * needs_block)
    table.require({field: f"the {field}" for field in needed if field not in table.places})
    table.skip(totals_in_list(table, "bin", (), floor.place_fields), "a total")
    places, columns = _by_name(table, ("bin", *given[0]) if len(given) == 1 else ("bin",), floor, options, None)
    return {name: columns["location"][place] or {} for name, place in places.items()}, table


def replacing(entries_before: int, name: str, warehouse: Warehouse, table: Table, options: TableOptions) -> WithList:
    table.faults.raise_any()
    if entries_before and not table.grid.rows:
        detail = f"The file has no rows, so all {entries_before:,} stored {name} are removed."
        table.faults.warn(
            "list_emptied", f"{detail} To see that before it happens, send a list with dry_run=true first."
        )
    return WithList(warehouse, table.source(), table.warnings(options))


def _by_name(
    table: Table, required: Sequence[str], floor: Places, options: TableOptions, fleet: Fleet | None
) -> tuple[dict[str, int], Columns]:
    """Return each name's place in the other columns. The first required field is the name.

    A row that is repeated as it stands counts once.
    """
    apply_filters(table, options)
    factors, key, places = conversion_factors(table, options, fleet), required[0], dict[str, int]()
    columns = read_columns(table, cell_readers(table, floor, options), dict.fromkeys(required, SKIP_IT), floor, factors)
    rows = table.grid.rows
    for place, name in enumerate(columns.pop(key)):
        first = places.setdefault(name, place)
        if first != place and record_at(columns, first) != record_at(columns, place):
            complaint = f"is {quote(name)}, which row {rows[first]} lists with other values.{SKIP_IT}"
            table.faults.add_at(table.spot(rows[place], key), complaint)
    table.faults.locate = lambda path: table.spot(rows[places[str(path[1])]], path[2] if len(path) > 2 else key)
    return places, columns


def with_stock(warehouse: Warehouse, body: bytes, own: TableOptions, settings: Settings) -> WithList:
    floor, options = warehouse.floor, own.over(warehouse.reading.stock)
    kind = TableKind(
        headers.for_stock(floor.place_fields), (("sku",), ("bin", *floor.place_fields)), "max_list_entries"
    )
    table = read_table(body, kind, options, settings)
    if not (has_places := any(set(fields) <= table.places.keys() for fields in floor.enough_for_a_place)):
        table.places = {field: index for field, index in table.places.items() if field not in floor.place_fields}
    needed = ["sku", *["bin"] * (not has_places), *["quantity"] * bool(table.ignored and "quantity" not in table.named)]
    table.require({field: f"the {field}" for field in needed if field not in table.places})
    apply_filters(table, options)
    table.grid.keep(cell not in NULLS for cell in table.cells("sku"))  # The others are empty bins, or a total.
    readers = cell_readers(table, floor, options)
    if "rank" in readers:
        readers["rank"] = _rank_reader(table, options, readers["rank"])
    columns = read_columns(table, readers, {"quantity": SKIP_IT}, floor, {})

    def locate(path: Path) -> Spot:
        return table.spot(table.grid.rows[int(path[1])], path[2] if path[2:] else None)

    table.faults.locate = locate
    made = with_checked_stock(warehouse, [record_at(columns, n) for n in range(len(table.grid.rows))], table.faults)
    return replacing(sum(map(len, warehouse.stock.entries.values())), "stock entries", made, table, options)


def _rank_reader(table: Table, options: TableOptions, as_number: Reader) -> Reader:
    cells = table.grid.values(table.places["rank"])
    if all(is_number(cell) and cell.count(".") < 2 for cell in cells):
        return as_number
    shown = dates.orders_shown(cells)
    return lambda cell: None if dates.is_no_date(cell) else dates.to_iso(cell, shown, options.date_order)
