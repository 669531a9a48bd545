"""Gather a table's lines into orders. An order's own fields may stand on any of its rows."""

from datetime import datetime
from zoneinfo import ZoneInfo

from app.intake.faults import Path, Spot
from app.intake.tables import headers
from app.intake.tables.table import Table
from app.intake.tables.values import Record
from app.intake.times import parse_time
from app.quoting import quote

ORDER_FIELDS = tuple(column.field for column in headers.ORDER_FIELDS)
# Where its lines differ, an order must meet the earliest due time, and wait for the last release.
_STRICTEST = {"due_at": (min, "earliest"), "release_at": (max, "latest")}


class OrderBook:
    def __init__(self, table: Table, zone: ZoneInfo | None) -> None:
        self.orders: list[Record] = []
        self._table, self._zone, self._fields = table, zone, [field for field in ORDER_FIELDS if field in table.places]
        self._numbers, self._line_rows = dict[str, int](), list[list[int]]()
        self._field_rows, self._warned = dict[tuple[int, str], int](), set[str]()

    def add(self, row: int, record: Record) -> None:
        order_id = record.pop("order_id")
        number = self._numbers.setdefault(order_id, len(self.orders))
        if number == len(self.orders):
            self.orders.append({"id": order_id, "lines": []})
            self._line_rows.append([])
        for field in self._fields:
            if (value := record.pop(field, None)) is not None:
                self._field_rows.setdefault((number, field), row)
                if self.orders[number].setdefault(field, value) != value:
                    self._reconcile(number, field, value, row)
        self.orders[number]["lines"].append(record)
        self._line_rows[number].append(row)

    def locate(self, path: Path) -> Spot:
        """Return where in the file, or in the request, a place in the window comes from."""
        match path:
            case ("orders", int(order), "lines", int(line), "extra", str(header), *_):
                return Spot(
                    f"Row {self._line_rows[order][line]}, column {quote(header)}", row=self._line_rows[order][line]
                )
            case ("orders", int(order), "lines", int(line), *inner):
                return self._table.spot(self._line_rows[order][line], inner[-1] if inner else None)
            case ("orders", int(order), str(field), *_):
                row = self._field_rows.get((order, field), self._line_rows[order][0])
                return self._table.spot(row, "order_id" if field == "id" else field)
            case ("orders", *_):
                return Spot("The file")
        return Spot(str(path[-1]), parameter=str(path[-1]))

    def _reconcile(self, number: int, field: str, value: str, row: int) -> None:
        order, table, first_row = self.orders[number], self._table, self._field_rows[number, field]
        try:
            choose, word = _STRICTEST[field]
            instants = {text: self._instant(text, field) for text in (order[field], value)}
        except (KeyError, ValueError):
            remedy = f"To ignore the column, give column={field}: with no header."
            complaint = f"is {quote(value)}, but row {first_row} has {quote(order[field])} for this order. {remedy}"
            table.faults.add_at(table.spot(row, field), complaint, order["id"])
            return
        if choose(instants, key=instants.__getitem__) == value:
            order[field], self._field_rows[number, field] = value, row
        if field not in self._warned and len(set(instants.values())) > 1:
            self._warned.add(field)
            table.faults.warn(
                "line_times",
                f"In the column {quote(table.header(field))}, the lines of order {quote(order['id'])} differ (rows "
                f"{first_row} and {row}). Each such order takes the {word}. If that is right, give accept=line_times.",
            )

    def _instant(self, text: str, field: str) -> datetime:
        return parse_time(text, self._zone, day_means_its_end=field == "due_at")
