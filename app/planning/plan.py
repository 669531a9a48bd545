"""Solve a window, and write the plan's document."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from itertools import islice

import solver
from app.planning.clock import Clock
from app.planning.floor import PathWriter
from app.planning.picks import PickWriter
from app.planning.problem import set_aside, to_options, to_problem
from app.schemas.plan import Document
from app.schemas.window import Window

Gather = Callable[[Iterator[Document]], Iterable[Document]]


def plan_window(
    window: Window,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None = None,
    gather: Gather = list,
) -> Document:
    """Return a document of the shape `app.schemas.plan.Plan`.

    With `iter` to `gather` them, its batches are made as they are read, which spares a large plan much memory.
    """
    clock = Clock(window)
    return solve_to_document(window, to_problem(window, clock), clock, stop, on_progress, cores, gather)


def solve_to_document(
    window: Window,
    problem: solver.Problem,
    clock: Clock,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None,
    gather: Gather = list,
) -> Document:
    picks = PickWriter(window, clock)
    plan = solver.solve(problem, to_options(window), stop=stop, on_progress=on_progress, cores=cores)
    return to_document(plan, window, clock, picks, gather)


def to_document(plan: solver.Plan, window: Window, clock: Clock, writer: PickWriter, gather: Gather = list) -> Document:
    picks, paths = writer.documents(plan), PathWriter(window.fleet.speed_m_s)
    return {
        "window_id": window.window_id,
        "algorithm": plan.algorithm,
        "starts_at": clock.at(0),
        "summary": asdict(plan.summary),
        "baseline": asdict(plan.baseline),
        **({"current": asdict(plan.current)} if plan.current else {}),
        "stages": [asdict(stage) for stage in plan.stages],
        "batches": gather(_batch(batch, paths.path_of(batch), picks, clock) for batch in plan.batches),
        "unassigned": [asdict(entry) for entry in plan.unassigned] + list(set_aside(window).values()),
        "late": [asdict(entry) for entry in plan.late],
    }


def _batch(batch: solver.Batch, path: list[Document], picks: Iterator[Document], clock: Clock) -> Document:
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
        "picks": list(islice(picks, len(batch.picks))),
        "waits": [{"path_index": w.path_index, "start_s": w.start_s, "end_s": w.end_s} for w in batch.waits],
        **({"stays": list(map(_stay, batch.stays))} if batch.stays else {}),
    }


def _stay(stay: solver.Stay) -> Document:
    return {"zone": stay.zone, "path_index": stay.path_index, "start_s": stay.start_s, "end_s": stay.end_s}
