"""Check a list of orders.

They are checked one at a time: a huge window then never holds the interpreter for long, and one with a
million faults is refused after the first hundred.
"""

from collections.abc import Container
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from app.intake.catalogue import Catalogue
from app.intake.faults import Faults, Path
from app.intake.shape import validate
from app.intake.site import sound
from app.intake.times import check_order_times
from app.intake.warehouse import NAME
from app.schemas.fields import RecurringObject
from app.schemas.window import Line, Order, StockEntry

LINES_AT_ONCE = 100
MOST_EXTRA_NAMES = 100
# Stands in for a line whose faults have been named already.
_BLANK = Line()


def check_orders(
    field: str,
    entries: list[Any],
    catalogue: Catalogue,
    zone: ZoneInfo | None,
    faults: Faults,
    taken: Container[str] = (),
) -> list[Order]:
    """Return the sound orders of the list at `field`, completed. `entries` is used up. `taken` holds ids in use.

    An order whose lines are all a `Line` keeps them as they are. Orders may share one, so whoever changes
    one later must copy it first.
    """
    if not (
        faults.within_limit((field,), len(entries), "max_orders", "orders")
        and faults.within_limit((field,), sum(len(_lines_in(entry)) for entry in entries), "max_lines", "lines")
    ):
        return []
    orders, first_use = [], dict[str, int]()
    for index, entry in enumerate(entries):
        path, order_id = (field, index), _id_in(entry, faults)
        if order_id is not None and first_use.setdefault(order_id, index) != index:
            faults.add(
                (*path, "id"), f"repeats the id of {field}[{first_use[order_id]}]. Ids must be unique.", order_id
            )
        if order_id is not None and order_id in taken:
            faults.add((*path, "id"), "exists already in the window. Ids must be unique.", order_id)
        given = _lines_in(entry)
        known = [line.checked if type(line) is RecurringObject else line for line in given]
        if given and set(map(type, known)) == {Line}:
            entry["lines"] = []
            if order := validate(Order, entry, path, faults, order_id):
                order.lines.extend(known)
        else:
            order = _with_new_lines(entry, path, order_id, catalogue, faults)
        if order:
            check_order_times(order, path, zone, faults)
            orders.append(order)
        entries[index] = None
    return orders


def _with_new_lines(entry: Any, path: Path, order_id: str | None, catalogue: Catalogue, faults: Faults) -> Order | None:
    given = _lines_in(entry)
    known = [line.checked if type(line) is RecurringObject else None for line in given]
    if any(known):
        entry["lines"] = [done or line for done, line in zip(known, given, strict=True)]
    if len(given) > LINES_AT_ONCE:
        checked = (validate(Line, line, (*path, "lines", n), faults, order_id) for n, line in enumerate(entry["lines"]))
        entry["lines"] = [line or _BLANK for line in checked]
    order = validate(Order, entry, path, faults, order_id)
    for number, line in enumerate(order.lines if order else (sound(Line, line, faults) for line in _lines_in(entry))):
        if line and line is not _BLANK and not known[number]:
            for place, wording in catalogue.complete(line):
                faults.add((*path, "lines", number, *place), wording, order_id)
            if type(given[number]) is RecurringObject and not faults.count:
                given[number].checked = line
    return order


def check_extra(orders: list[Order], stock: list[StockEntry], field: str, faults: Faults) -> None:
    """Each name is a column of the pick list."""
    names = {name for order in orders if order.extra for name in order.extra}
    names |= {name for order in orders for line in order.lines if line.extra for name in line.extra}
    names |= {name for entry in stock if entry.extra for name in entry.extra}
    if len(names) > MOST_EXTRA_NAMES:
        faults.add((field,), f"have {len(names):,} different names in extra, above the limit of {MOST_EXTRA_NAMES}.")


def _lines_in(entry: Any) -> list[Any]:
    lines = entry.get("lines") if isinstance(entry, dict) else None
    return lines if isinstance(lines, list) else []


def _id_in(entry: Any, faults: Faults) -> str | None:
    try:
        return NAME.validate_python(entry.get("id") if isinstance(entry, dict) else None, context=faults.context)
    except ValidationError:
        return None
