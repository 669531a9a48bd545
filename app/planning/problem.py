"""A checked window as the solver's problem."""

from typing import Any

import solver
from app.floors.places import Stock, outside, stock_of
from app.intake.faults import quote
from app.planning.clock import Clock
from app.schemas.window import Line, Order, Window

NO_PICK = solver.Line(solver.Location(1, 1, 1), 0, 0, 0)


def to_problem(window: Window, clock: Clock | None = None) -> solver.Problem:
    clock, layout, depot, aside = clock or Clock(window), window.layout, window.layout.depot, set_aside(window)
    available_s = [max(0, clock.seconds(moment)) if moment else 0 for moment in window.fleet.available_at or ()]
    return solver.Problem(
        orders=[_order(order, clock) for order in window.orders if order.id not in aside],
        fleet=solver.Fleet(**window.fleet.model_dump(exclude={"available_at"}), available_s=available_s),
        layout=solver.Layout(
            aisles=layout.aisles,
            blocks=tuple(layout.blocks),
            aisle_pitch_m=layout.aisle_pitch_m,
            slot_length_m=layout.slot_length_m,
            cross_aisle_width_m=layout.cross_aisle_width_m,
            depot=solver.Depot(depot.x, depot.y, depot.cross_aisle, tuple(depot.aisles)),
        ),
    )


def to_options(window: Window) -> solver.Options:
    return solver.Options(**window.options.model_dump(exclude={"unknown_bins"}))


def set_aside(window: Window) -> dict[str, dict[str, Any]]:
    """Return the entries of `unassigned` for the orders that have a line with no place."""
    entries: dict[str, dict[str, Any]] = {}
    for order in window.orders if window.options.unknown_bins == "unassign" else ():
        for line in order.lines:
            if line.quantity and ((stock := stock_of(line)) is None or any(outside(stock.place, window.layout))):
                item = "A line" if line.sku is None else f"The line of {quote(line.sku)}"
                detail = f"{item} has " + (f"the unknown bin {quote(line.bin)}." if line.bin else "no bin.")
                entries.setdefault(order.id, {"order_id": order.id, "reason": "unknown_bin", "detail": detail})
    return entries


def known_stock(line: Line) -> Stock:
    stock = stock_of(line)
    assert stock is not None, "the window was checked before it was stored"
    return stock


def _order(order: Order, clock: Clock) -> solver.Order:
    return solver.Order(
        order.id,
        [_line(line) if line.quantity else NO_PICK for line in order.lines],
        order.totes,
        current_batch=order.current_batch,
        release_s=max(0, clock.seconds(order.release_at)) if order.release_at else 0,
        due_s=clock.seconds(order.due_at) if order.due_at else None,
        priority=order.priority,
        group=order.group,
    )


def _line(line: Line) -> solver.Line:
    place, volume, weight = known_stock(line)
    item = f"{place.side} {place.level or 0:7} {line.bin} {line.sku}"
    return solver.Line(solver.Location(place.block, place.aisle, place.slot), line.quantity, volume, weight, item)
