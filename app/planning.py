"""A checked window in, the plan's document out: the only place where the service meets the solver."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import solver
from app.intake.faults import quote
from app.intake.places import Stock, outside, stock_of
from app.schemas.window import Line, Order, Window

Document = dict[str, Any]
NO_PICK = solver.Line(solver.Location(1, 1, 1), 0, 0, 0)


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """A large window is millions of small objects with no cycles. Scanning them again and again triples the time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def plan_window(
    window: Window,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None = None,
) -> Document:
    """Return a document of the shape `app.schemas.plan.Plan`, as plain values: models would be slow and large."""
    options = solver.Options(**window.options.model_dump(exclude={"unknown_bins"}))
    plan = solver.solve(to_problem(window), options, stop=stop, on_progress=on_progress, cores=cores)
    lines = {order.id: order.lines for order in window.orders}
    return {
        "window_id": window.window_id,
        "algorithm": plan.algorithm,
        "summary": asdict(plan.summary),
        "baseline": asdict(plan.baseline),
        **({"current": asdict(plan.current)} if plan.current else {}),
        "stages": [asdict(stage) for stage in plan.stages],
        "batches": [_batch(batch, lines) for batch in plan.batches],
        "unassigned": [asdict(entry) for entry in plan.unassigned] + list(_set_aside(window).values()),
    }


def to_problem(window: Window) -> solver.Problem:
    layout, depot = window.layout, window.layout.depot
    set_aside = _set_aside(window)
    return solver.Problem(
        orders=[_order(order) for order in window.orders if order.id not in set_aside],
        fleet=solver.Fleet(**window.fleet.model_dump()),
        layout=solver.Layout(
            aisles=layout.aisles,
            blocks=tuple(layout.blocks),
            aisle_pitch_m=layout.aisle_pitch_m,
            slot_length_m=layout.slot_length_m,
            cross_aisle_width_m=layout.cross_aisle_width_m,
            depot=solver.Depot(depot.x, depot.y, depot.cross_aisle, tuple(depot.aisles)),
        ),
    )


def _set_aside(window: Window) -> dict[str, Document]:
    """Return the entries of `unassigned` for the orders that have a line with no place."""
    entries = {}
    for order in window.orders if window.options.unknown_bins == "unassign" else ():
        for number, line in enumerate(order.lines):
            if line.quantity and ((stock := stock_of(line)) is None or any(outside(stock.place, window.layout))):
                detail = f"Line {number} has " + (f"the unknown bin {quote(line.bin)}." if line.bin else "no bin.")
                entries.setdefault(order.id, {"order_id": order.id, "reason": "unknown_bin", "detail": detail})
    return entries


def _order(order: Order) -> solver.Order:
    lines = [_line(line) if line.quantity else NO_PICK for line in order.lines]
    return solver.Order(order.id, lines, order.totes, current_batch=order.current_batch)


def _stock(line: Line) -> Stock:
    stock = stock_of(line)
    assert stock is not None, "the window was checked before it was stored"
    return stock


def _line(line: Line) -> solver.Line:
    place, volume, weight = _stock(line)
    item = f"{place.side} {place.level or 0:7} {line.bin} {line.sku}"
    return solver.Line(solver.Location(place.block, place.aisle, place.slot), line.quantity, volume, weight, item)


def _batch(batch: solver.Batch, lines: dict[str, list[Line]]) -> Document:
    return {
        "id": batch.id,
        "agv": batch.agv,
        "order_ids": batch.order_ids,
        "volume": batch.volume,
        "weight": batch.weight,
        "totes": batch.totes,
        "distance_m": batch.distance_m,
        "start_s": batch.start_s,
        "end_s": batch.end_s,
        "path": [{"x": x, "y": y} for x, y in batch.path],
        "picks": [_pick(pick, lines[pick.order_id][pick.line]) for pick in batch.picks],
    }


def _pick(pick: solver.Pick, line: Line) -> Document:
    return _without_nulls(
        order_id=pick.order_id,
        line=pick.line,
        sku=line.sku,
        bin=line.bin,
        quantity=int(pick.quantity) if pick.quantity.is_integer() else pick.quantity,
        tote=pick.tote,
        location=_without_nulls(**_stock(line).place._asdict()),
        path_index=pick.path_index,
        start_s=pick.start_s,
        end_s=pick.end_s,
    )


def _without_nulls(**fields: Any) -> Document:
    return {name: value for name, value in fields.items() if value is not None}
