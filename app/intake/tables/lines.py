"""A table of order lines, one a row, to a checked window."""

from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from app.garbage import without_garbage_collection
from app.intake.faults import Spot
from app.intake.tables.rows.conversion import conversion_factors
from app.intake.tables.rows.doubts import warn_of_ignored_columns, warn_of_several_waves
from app.intake.tables.rows.filters import apply_filters
from app.intake.tables.rows.orders import ORDER_FIELDS, OrderBook
from app.intake.tables.rows.totals import totals_among_lines
from app.intake.tables.rows.urgency import TIMES, join_dates_and_times, priority_reader, time_reader
from app.intake.tables.rows.values import SKIP_IT, Columns, Reader, cell_readers, read_columns
from app.intake.tables.sheets.grid import NULLS, Grid
from app.intake.tables.spelling import headers
from app.intake.tables.table import Table, TableKind, read_table
from app.intake.window import check_window_with
from app.quoting import quote, some_of
from app.schemas.problem import Caution
from app.schemas.tables import CsvSource, LineOptions
from app.schemas.window import Window
from app.settings import Settings
from app.warehouses.warehouse import Warehouse

_NO_IDS = frozenset({*NULLS, "-"} - {""})
_REQUIRED = {"order_id": " If it belongs to the order above, give fill_down=true.", "quantity": SKIP_IT}


class FromTable(NamedTuple):
    window: Window
    source: CsvSource
    warnings: list[Caution]


@without_garbage_collection()
def read_lines(
    body: bytes, head: dict[str, Any], warehouse: Warehouse, own: LineOptions, settings: Settings
) -> FromTable:
    """`head` holds the window's fields other than its orders."""
    floor, fleet, options = warehouse.floor, warehouse.head.fleet, own.over(warehouse.reading.lines)
    identities = ("sku", "bin", *floor.place_fields)
    kind = TableKind(headers.for_lines(floor.place_fields), (("order_id",), identities), "max_lines")
    table = read_table(body, kind, options, settings)
    kept = _kept_columns(table, options)
    _require_columns(table, warehouse, kept)
    _drop_totals(table, identities, fill_down=bool(options.fill_down))
    settled = apply_filters(table, options, options.skip_orders)
    settled |= set(join_dates_and_times(table))
    warn_of_ignored_columns(table, settled, has_load_limit=bool(fleet and (fleet.max_weight or fleet.max_volume)))
    warn_of_several_waves(table, settled)

    factors = conversion_factors(table, options, fleet)
    zone = ZoneInfo(warehouse.head.timezone) if warehouse.head.timezone else None
    source = table.source([*kept, *settled])
    columns = read_columns(table, _readers(table, warehouse, options, zone), _REQUIRED, floor, factors)
    book = OrderBook(table, columns | _extra(table.grid, kept), zone)
    columns.clear()
    table.grid.columns.clear()
    table.faults.locate = book.locate
    window = check_window_with(head | {"orders": []}, warehouse, table.faults, SKIP_IT, book.orders)
    return FromTable(window, source, table.warnings(options))


def _kept_columns(table: Table, options: LineOptions) -> list[int]:
    kept = []
    for name in filter(None, options.keep):
        if found := table.grid.named(name.strip()):
            kept.append(found[0])
        else:
            complaint = f"is {quote(name)}, but the headers are {table.grid.listed()}."
            table.faults.add_at(Spot("keep", row=table.grid.header_row, parameter="keep"), complaint)
    return kept


def _extra(grid: Grid, kept: list[int]) -> Columns:
    names, rows = [grid.headers[index] for index in kept], zip(*(grid.columns[index] for index in kept), strict=True)
    extra = [{name: str(c) for name, c in zip(names, cells, strict=True) if c not in NULLS} or None for cells in rows]
    return {"extra": extra} if kept else {}


def _require_columns(table: Table, warehouse: Warehouse, kept: list[int]) -> None:
    floor, missing = warehouse.floor, {} if "order_id" in table.places else {"order_id": "the order_id"}
    if not any(set(fields) <= table.places.keys() for fields in floor.enough_for_a_place):
        for field in floor.place_fields:
            table.places.pop(field, None)
        if "bin" not in table.places and not (
            "sku" in table.places and (warehouse.items.entries or warehouse.stock.entries)
        ):
            missing["bin"] = f"the bin, or {', or '.join(map(' and '.join, floor.enough_for_a_place))}"
            missing |= {"sku": "the sku, whose item has a bin"} if warehouse.items.entries else {}
    doubt = ""
    # A column that is kept has been looked at, and so is not the quantity.
    if "quantity" not in {*table.places, *table.named} and (ignored := table.source(kept).ignored_columns):
        doubt = (
            f"{'It' if missing else ''} has no column that is known as the quantity, and one of these may be it: "
            f"{some_of(list(map(quote, ignored)), 40)}. Name it with column=quantity:HEADER, or say that there is none "
            "with column=quantity: alone."
        )
    table.require(missing, doubt)


def _drop_totals(table: Table, identities: tuple[str, ...], *, fill_down: bool) -> None:
    ids = table.cells("order_id")
    if not _NO_IDS.isdisjoint(ids):
        ids[:] = ("" if cell in _NO_IDS else cell for cell in ids)
    totals = totals_among_lines(table, identities)
    if fill_down:
        for place in range(1, len(ids)):
            ids[place] = ids[place - 1] if ids[place] in NULLS else ids[place]
    # An order's heading may be the only row that has its due time, or that marks it as cancelled.
    lines_own = {table.places[field] for field in table.places if field not in ORDER_FIELDS}
    for place in (place for place in totals if ids[place + 1 : place + 2] == [ids[place]]):
        for cells in (cells for index, cells in table.grid.columns.items() if index not in lines_own):
            cells[place + 1] = cells[place + 1] or cells[place]
    table.skip(totals, "a total, or an order's heading")


def _readers(table: Table, warehouse: Warehouse, options: LineOptions, zone: ZoneInfo | None) -> dict[str, Reader]:
    readers = cell_readers(table, warehouse.floor, options)
    if "priority" in readers:
        readers["priority"] = priority_reader(table, options.priorities, readers["priority"])
    elif options.priorities:
        complaint = "is given, and no column is known as the priority. Name it with column=priority:HEADER."
        table.faults.add_at(Spot("priorities", parameter="priorities"), complaint)
    return readers | {field: time_reader(table, field, options, zone) for field in TIMES if field in readers}
