"""A file of order lines, one a row, to a checked window."""

from typing import Any

from app.intake.csv import headers
from app.intake.csv.table import Table, named_columns, read_table
from app.intake.csv.values import Record, records, spot
from app.intake.faults import Faults, Path, Spot, refuse
from app.intake.window import check_window_with
from app.quoting import quote
from app.schemas.csv import CsvOptions, CsvSource
from app.schemas.problem import Caution
from app.schemas.window import Window
from app.settings import Settings
from app.warehouses.warehouse import Warehouse

ORDER_FIELDS = frozenset(column.field for column in headers.ORDER_FIELDS)


def read_lines(
    body: bytes, head: dict[str, Any], warehouse: Warehouse, options: CsvOptions, settings: Settings
) -> tuple[Window, CsvSource, list[Caution]]:
    """`head` holds the window's fields other than its orders."""
    table = read_table(body, headers.for_lines(warehouse.floor.field), options, settings, "max_lines")
    _check_columns(table, warehouse, options)
    orders, line_rows, field_rows = list[Record](), list[list[int]](), dict[tuple[int, str], int]()

    def locate(path: Path) -> Spot:
        match path:
            case ("orders", int(order), "lines", int(line), *inner):
                return spot(table, line_rows[order][line], inner[-1] if inner else None)
            case ("orders", int(order), str(field), *_):
                return spot(
                    table, field_rows.get((order, field), line_rows[order][0]), "order_id" if field == "id" else field
                )
            case ("orders", *_):
                return Spot("The file")
        return Spot(str(path[-1]), parameter=str(path[-1]))

    faults, numbers = Faults(settings, locate), dict[str, int]()
    for row, record in records(table, ("order_id", "quantity"), warehouse.floor, options, faults):
        order_id = record.pop("order_id")
        number = numbers.setdefault(order_id, len(orders))
        if number == len(orders):
            orders.append({"id": order_id, "lines": []})
            line_rows.append([])
        for field in sorted(ORDER_FIELDS & record.keys()):
            value, first_row = record.pop(field), field_rows.setdefault((number, field), row)
            if orders[number].setdefault(field, value) != value:
                complaint = f"is {quote(value)}, but row {first_row} has {quote(orders[number][field])} for this order."
                faults.add_at(spot(table, row, field), complaint, order_id)
        orders[number]["lines"].append(record)
        line_rows[number].append(row)
    table.cells.clear()
    return check_window_with(head | {"orders": orders}, warehouse, faults), table.source, faults.warnings


def _check_columns(table: Table, warehouse: Warehouse, options: CsvOptions) -> None:
    table.require("order_id")
    floor, columns = warehouse.floor, headers.for_lines(warehouse.floor.field)
    if not any(set(fields) <= table.cells.keys() for fields in floor.enough_for_a_place):
        for field in floor.place_fields:
            table.ignore(field)
        if not ("sku" in table.cells and warehouse.items.entries):
            table.require(
                "bin", f", nor are there columns for {', or '.join(map(' and '.join, floor.enough_for_a_place))}"
            )
    ignored = table.source.ignored_columns
    if "quantity" not in table.cells and ignored and "quantity" not in named_columns(options, columns):
        refuse(
            f"No column is known as the quantity, and one of these may be it: {', '.join(map(quote, ignored[:40]))}. "
            "Name it with column=quantity:HEADER, or say that there is none with column=quantity: alone.",
            row=table.header_row,
            parameter="column",
        )
