"""Solve a window, and write the plan's document."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import cache
from typing import Any

import solver
from app.floors.places import fields_of, place_at
from app.floors.racks import RackFloor
from app.planning.clock import Clock
from app.planning.floor import PathWriter
from app.planning.problem import known_stock, set_aside, to_options, to_problem
from app.schemas.plan import Document
from app.schemas.window import Window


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
    """Return a document of the shape `app.schemas.plan.Plan`."""
    clock = Clock(window)
    return solve_to_document(window, to_problem(window, clock), clock, stop, on_progress, cores)


def solve_to_document(
    window: Window,
    problem: solver.Problem,
    clock: Clock,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None,
) -> Document:
    plan = solver.solve(problem, to_options(window), stop=stop, on_progress=on_progress, cores=cores)
    return to_document(plan, window, clock)


def to_document(plan: solver.Plan, window: Window, clock: Clock) -> Document:
    picks, paths = _PickWriter(window, clock), PathWriter(window.fleet.speed_m_s)
    return {
        "window_id": window.window_id,
        "algorithm": plan.algorithm,
        "starts_at": clock.at(0),
        "summary": asdict(plan.summary),
        "baseline": asdict(plan.baseline),
        **({"current": asdict(plan.current)} if plan.current else {}),
        "stages": [asdict(stage) for stage in plan.stages],
        "batches": [_batch(batch, paths.path_of(batch), picks, clock) for batch in plan.batches],
        "unassigned": [asdict(entry) for entry in plan.unassigned] + list(set_aside(window).values()),
        "late": [asdict(entry) for entry in plan.late],
    }


def _batch(batch: solver.Batch, path: list[Document], picks: "_PickWriter", clock: Clock) -> Document:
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
        "start_at": clock.at(batch.start_s),
        "end_at": clock.at(batch.end_s),
        "path": path,
        "unload_index": batch.unload_index,
        "unloaded_s": batch.unloaded_s,
        "picks": list(map(picks.document, batch.picks)),
        "waits": [{"path_index": w.path_index, "start_s": w.start_s, "end_s": w.end_s} for w in batch.waits],
        **({"stays": list(map(_stay, batch.stays))} if batch.stays else {}),
    }


def _stay(stay: solver.Stay) -> Document:
    return {"zone": stay.zone, "path_index": stay.path_index, "start_s": stay.start_s, "end_s": stay.end_s}


class _PickWriter:
    def __init__(self, window: Window, clock: Clock) -> None:
        self._orders, self._clock, racks = {order.id: order for order in window.orders}, clock, RackFloor(window.layout)
        self._stock = window.stock or []
        self._label = cache(racks.describe) if racks.labels.are_its_own else lambda place: None

    def document(self, pick: solver.Pick) -> Document:
        order = self._orders[pick.order_id]
        line = order.lines[pick.line]
        entry = None if pick.entry is None else self._stock[pick.entry]
        place = place_at(entry.location) if entry and entry.location else known_stock(line).place
        extras = [owner.extra for owner in (order, line, entry) if owner and owner.extra]
        return _without_nulls(
            order_id=pick.order_id,
            line=pick.line,
            sku=line.sku,
            bin=line.bin or (entry and entry.bin),
            quantity=int(pick.quantity) if pick.quantity.is_integer() else pick.quantity,
            tote=pick.tote,
            location=fields_of(place),
            label=self._label(place),
            extra={name: text for extra in extras for name, text in extra.items()} if extras else None,
            path_index=pick.path_index,
            start_s=pick.start_s,
            end_s=pick.end_s,
            start_at=self._clock.at(pick.start_s),
            end_at=self._clock.at(pick.end_s),
        )


def _without_nulls(**fields: Any) -> Document:
    return {name: value for name, value in fields.items() if value is not None}
