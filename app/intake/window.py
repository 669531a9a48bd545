"""Check a posted window, and name every fault in it.

Orders are checked one at a time: a huge window then never holds the interpreter for long, and one with a
million faults is refused after the first hundred.
"""

from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.intake.faults import Faults, Path
from app.intake.places import line_faults
from app.intake.shape import Model, validate
from app.schemas.fields import Name, ObjectWithRepeats
from app.schemas.window import Fleet, Layout, Line, Options, Order, Window
from app.settings import Settings

_NAME = TypeAdapter(Name)


def check_window(data: Any, settings: Settings) -> Window:
    """Return the window, or raise `InvalidInputError`. The orders in `data` are used up."""
    faults = Faults(settings)
    if not isinstance(data, dict) or isinstance(data, ObjectWithRepeats):
        validate(Window, data, (), faults)
        faults.raise_any()
    entries = data["orders"] if isinstance(data.get("orders"), list) else None
    window = validate(Window, data if entries is None else data | {"orders": []}, (), faults)

    layout, fleet = _sound(Layout, data.get("layout") or {}), _sound(Fleet, data.get("fleet"))
    if layout:
        check_layout(layout, faults)
    if fleet:
        check_fleet(fleet, faults)
    if options := _sound(Options, data.get("options")):
        faults.within_limit(("options", "time_limit_s"), options.time_limit_s or 0, "max_time_limit_s", "seconds")
    orders = _check_orders(entries or [], layout, fleet, faults)
    faults.raise_any()
    assert window is not None
    window.orders = orders
    return window


def check_layout(layout: Layout, faults: Faults) -> None:
    faults.within_limit(("layout", "aisles"), layout.aisles, "max_aisles", "aisles")
    faults.within_limit(("layout", "blocks"), len(layout.blocks), "max_blocks", "blocks")
    for index, slots in enumerate(layout.blocks):
        faults.within_limit(("layout", "blocks", index), slots, "max_slots", "slots")
    if layout.depot.cross_aisle > len(layout.blocks):
        faults.add(
            ("layout", "depot", "cross_aisle"),
            f"is outside the layout: cross aisles run from 0 to {len(layout.blocks)}.",
        )
    for index, aisle in enumerate(layout.depot.aisles):
        if aisle > layout.aisles:
            faults.add(
                ("layout", "depot", "aisles", index),
                f"is {aisle}, outside the layout: aisles run from 1 to {layout.aisles}.",
            )


def check_fleet(fleet: Fleet, faults: Faults) -> None:
    faults.within_limit(("fleet", "agvs"), fleet.agvs, "max_agvs", "AGVs")
    if not (fleet.max_volume or fleet.max_weight or fleet.max_totes):
        faults.add(("fleet",), "needs one of max_volume, max_weight and max_totes.")


def _sound(model: type[Model], data: Any) -> Model | None:
    """Return a part that has no fault of its own, so that what depends on it can still be checked."""
    with suppress(ValidationError):
        return model.model_validate(data)
    return None


def _lines_in(entry: Any) -> list[Any]:
    lines = entry.get("lines") if isinstance(entry, dict) else None
    return lines if isinstance(lines, list) else []


def _id_in(entry: Any, settings: Settings) -> str | None:
    with suppress(ValidationError):
        return _NAME.validate_python(entry.get("id") if isinstance(entry, dict) else None, context=settings)
    return None


def _check_orders(entries: list[Any], layout: Layout | None, fleet: Fleet | None, faults: Faults) -> list[Order]:
    if not (
        faults.within_limit(("orders",), len(entries), "max_orders", "orders")
        and faults.within_limit(("orders",), sum(len(_lines_in(entry)) for entry in entries), "max_lines", "lines")
    ):
        return []
    orders, first_use = [], dict[str, int]()
    for index, entry in enumerate(entries):
        path: Path = ("orders", index)
        order_id = _id_in(entry, faults.settings)
        if order_id is not None and first_use.setdefault(order_id, index) != index:
            faults.add((*path, "id"), f"repeats the id of orders[{first_use[order_id]}]. Ids must be unique.", order_id)
        order = validate(Order, entry, path, faults, order_id)
        for number, line in enumerate(order.lines if order else (_sound(Line, line) for line in _lines_in(entry))):
            for place, wording in line_faults(line, layout, fleet) if line else ():
                faults.add((*path, "lines", number, *place), wording, order_id)
        if order:
            orders.append(order)
        entries[index] = None
    return orders
