"""A warehouse's stock, from a table with a row for each item in each bin."""

from app.intake.faults import Path, Spot
from app.intake.tables import dates, headers
from app.intake.tables.filters import apply_filters
from app.intake.tables.grid import NULLS
from app.intake.tables.lists import WithList, replacing
from app.intake.tables.numbers import is_number
from app.intake.tables.table import Table, TableKind, read_table
from app.intake.tables.values import SKIP_IT, Reader, cell_readers, read_columns, record_at
from app.intake.warehouse import with_checked_stock
from app.schemas.tables import TableOptions
from app.settings import Settings
from app.warehouses.warehouse import Warehouse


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
