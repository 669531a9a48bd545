"""A checked window in, the plan's document out: the only place where the service meets the solver."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import solver
from app.intake.places import Stock, stock_of
from app.schemas.window import Line, Window

Document = dict[str, Any]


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
    options = solver.Options(**window.options.model_dump())
    plan = solver.solve(to_problem(window), options, stop=stop, on_progress=on_progress, cores=cores)
    lines = {order.id: order.lines for order in window.orders}
    return {
        "window_id": window.window_id,
        "algorithm": plan.algorithm,
        "summary": asdict(plan.summary),
        "baseline": asdict(plan.baseline),
        "stages": [asdict(stage) for stage in plan.stages],
        "batches": [_batch(batch, lines) for batch in plan.batches],
        "unassigned": [asdict(entry) for entry in plan.unassigned],
    }


def to_problem(window: Window) -> solver.Problem:
    layout, depot = window.layout, window.layout.depot
    return solver.Problem(
        orders=[solver.Order(order.id, [_line(line) for line in order.lines], order.totes) for order in window.orders],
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


def _stock(line: Line) -> Stock:
    stock = stock_of(line)
    assert stock is not None, "the window was checked before it was stored"
    return stock


def _line(line: Line) -> solver.Line:
    place, volume, weight = _stock(line)
    item = f"{place.side} {place.level or 0:7} {line.sku}"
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
