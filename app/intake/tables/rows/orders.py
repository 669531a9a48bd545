"""Gather a table's lines into orders. An order's own fields may stand on any of its rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from app.intake.catalogue import Catalogue
from app.intake.columns import copy_in_bulk, sound_column
from app.intake.faults import Faults, Path, Spot
from app.intake.site import sound
from app.intake.tables.rows.values import Columns, Record, record_at
from app.intake.tables.spelling import headers
from app.intake.tables.table import Table
from app.intake.times import parse_time
from app.quoting import quote
from app.schemas.window import Line

ORDER_FIELDS = tuple(column.field for column in headers.ORDER_FIELDS)
# Where its lines differ, an order must meet the earliest due time, and wait for the last release.
_STRICTEST = {"due_at": (min, "earliest"), "release_at": (max, "latest")}


class OrderBook:
    def __init__(self, table: Table, columns: Columns, zone: ZoneInfo | None) -> None:
        self._table, self._zone, self._warned = table, zone, set[str]()
        ids, places = columns["order_id"], defaultdict[str, list[int]](list)
        for place, order_id in enumerate(ids):
            places[order_id].append(place)
        self._orders = {order_id: {"id": order_id} for order_id in places}
        self._ids, self._places, self._field_rows = list(places), list(places.values()), dict[tuple[str, str], int]()
        for field in (field for field in ORDER_FIELDS if field in columns and field != "order_id"):
            for order_id, value, row in zip(ids, columns[field], table.grid.rows, strict=True):
                if value is not None and self._orders[order_id].get(field) != value:
                    self._take(self._orders[order_id], field, value, row)
        self._lines = {field: values for field, values in columns.items() if field not in ("order_id", *ORDER_FIELDS)}

    def orders(self, catalogue: Catalogue) -> list[Record]:
        """Return them as JSON values. If no line has a fault, the lines are checked and completed already."""
        lines: Sequence[Line | Record] = sound_lines(self._lines, catalogue, self._table.faults) or [
            record_at(self._lines, place) for place in range(len(self._table.grid.rows))
        ]
        self._lines = {}
        by_order = zip(self._orders.values(), self._places, strict=True)
        return [order | {"lines": [lines[place] for place in places]} for order, places in by_order]

    def locate(self, path: Path) -> Spot:
        """Return where in the file, or in the request, a place in the window comes from."""
        match path:
            case ("orders", int(order), "lines", int(line), "extra", str(header), *_):
                row = self._row_of(order, line)
                return Spot(f"Row {row}, column {quote(header)}", row=row)
            case ("orders", int(order), "lines", int(line), *inner):
                return self._table.spot(self._row_of(order, line), inner[-1] if inner else None)
            case ("orders", int(order), str(field), *_):
                row = self._field_rows.get((self._ids[order], field), self._row_of(order, 0))
                return self._table.spot(row, "order_id" if field == "id" else field)
            case ("orders", *_):
                return Spot("The file")
        return Spot(str(path[-1]), parameter=str(path[-1]))

    def _row_of(self, order: int, line: int) -> int:
        return self._table.grid.rows[self._places[order][line]]

    def _take(self, order: Record, field: str, value: str, row: int) -> None:
        table, first_row = self._table, self._field_rows.setdefault((order["id"], field), row)
        if order.setdefault(field, value) == value:
            return
        try:
            choose, word = _STRICTEST[field]
            instants = {text: self._instant(text, field) for text in (order[field], value)}
        except (KeyError, ValueError):
            remedy = f"To ignore the column, give column={field}: with no header."
            complaint = f"is {quote(value)}, but row {first_row} has {quote(order[field])} for this order. {remedy}"
            table.faults.add_at(table.spot(row, field), complaint, order["id"])
            return
        if choose(instants, key=instants.__getitem__) == value:
            order[field], self._field_rows[order["id"], field] = value, row
        if field not in self._warned and len(set(instants.values())) > 1:
            self._warned.add(field)
            table.faults.warn(
                "line_times",
                f"In the column {quote(table.header(field))}, the lines of order {quote(order['id'])} differ (rows "
                f"{first_row} and {row}). Each such order takes the {word}. If that is right, give accept=line_times.",
            )

    def _instant(self, text: str, field: str) -> datetime:
        return parse_time(text, self._zone, day_means_its_end=field == "due_at")


def sound_lines(columns: Columns, catalogue: Catalogue, faults: Faults) -> list[Line] | None:
    """Return each row's line, completed; or None if any has a fault.

    Rows that the catalogue cannot tell apart are of one kind. The first of each is checked, and the others copy it.
    """
    own, telling = Columns(), list[Iterable[Any]]()
    for field, values in columns.items():
        if not catalogue.ignores(field):
            telling.append(map(id, values) if field == "location" else values)  # Equal locations are one object.
        elif (checked := sound_column(Line, field, values, faults)) is None:
            return None
        else:
            own[field] = checked
            telling += [[value is None for value in values]] if None in values else []
    firsts, originals = dict[Any, int](), dict[int, Line]()
    kinds = telling[0] if len(telling) == 1 else zip(*telling, strict=True)
    first_of_kind = [firsts.setdefault(kind, place) for place, kind in enumerate(kinds)]
    for place in firsts.values():
        line = sound(Line, record_at(columns, place), faults)
        if line is None or not catalogue.completes(line):
            return None
        originals[place] = line
    return copy_in_bulk(list(map(originals.__getitem__, first_of_kind)), own) or None
