"""Solve a window, and write its plan."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

import solver
from app.planning.clock import Clock
from app.planning.floor import PathWriter
from app.planning.picks import PickWriter
from app.planning.problem import set_aside, to_options, to_problem
from app.plans import Baseline, Batch, Current, Late, Pick, Plan, Point, Stage, Stay, Summary, Unassigned, Wait
from app.schemas.window import Window


class LazyPlan(NamedTuple):
    """This plan makes its batches as they are read, so that a large one can be stored without being held whole."""

    head: Plan  # It has no batches yet.
    batches: Iterator[Batch]

    def whole(self) -> Plan:
        return replace(self.head, batches=list(self.batches))


def plan_window(
    window: Window,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None = None,
) -> LazyPlan:
    """Make the first plan of a checked window."""
    clock = Clock(window)
    problem, picks = to_problem(window, clock), PickWriter(window, clock)
    found = solver.solve(problem, to_options(window), stop=stop, on_progress=on_progress, cores=cores)
    return to_plan(found, window, clock, picks)


def to_plan(found: solver.Plan, window: Window, clock: Clock, writer: PickWriter) -> LazyPlan:
    """Turn the solver's plan into the service's, which adds clock times and the window's own names."""
    picks, paths = writer.picks_of(found), PathWriter(window.fleet.speed_m_s)
    head = Plan(
        window_id=window.window_id,
        algorithm=found.algorithm,
        starts_at=clock.at(0),
        summary=Summary(**asdict(found.summary)),
        baseline=Baseline(**asdict(found.baseline)),
        current=Current(**asdict(found.current)) if found.current else None,
        stages=[Stage(**asdict(stage)) for stage in found.stages],
        unassigned=[*(Unassigned(**asdict(entry)) for entry in found.unassigned), *set_aside(window).values()],
        late=[Late(entry.order_id, entry.lateness_s) for entry in found.late],
        batches=[],
    )
    return LazyPlan(head, (_batch(batch, paths.path_of(batch), picks, clock) for batch in found.batches))


def _batch(batch: solver.Batch, path: list[Point], picks: Iterator[Pick], clock: Clock) -> Batch:
    return Batch(
        id=batch.id,
        agv=batch.agv,
        order_ids=list(batch.order_ids),
        volume=batch.volume,
        weight=batch.weight,
        totes=batch.totes,
        distance_m=batch.distance_m,
        start_s=batch.start_s,
        end_s=batch.end_s,
        start_at=clock.at(batch.start_s),
        end_at=clock.at(batch.end_s),
        path=path,
        unload_index=batch.unload_index,
        unloaded_s=batch.unloaded_s,
        picks=list(islice(picks, len(batch.picks))),
        waits=[Wait(wait.path_index, wait.start_s, wait.end_s) for wait in batch.waits],
        stays=[Stay(stay.zone, stay.path_index, stay.start_s, stay.end_s) for stay in batch.stays] or (),
    )
