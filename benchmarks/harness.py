"""What the suites share: their configuration, one checked solve, and tables."""

import json
import multiprocessing
import resource
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

import solver
from app.garbage import without_garbage_collection
from app.intake.faults import Faults
from app.intake.window import check_window
from app.planning.clock import Clock
from app.planning.picks import PickWriter
from app.planning.plan import to_plan
from app.planning.problem import to_options, to_problem
from app.plans import to_json
from app.settings import Settings
from benchmarks.public import Window
from solver.algorithms.pipeline import run_pipeline
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ragged
from solver.core.budget import Budget
from solver.instance.instance import Instance, build_instance
from solver.search.parameters import SearchParameters
from solver.warm_up import warm_up_for
from testkit.checker import check_plan


@dataclass(frozen=True)
class Config:
    instances: Path | None
    quick: bool
    plots: Path


class Table(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        return "\n".join(
            f"| {' | '.join(map(str, row))} |" for row in (self.header, ["---"] * len(self.header), *self.rows)
        )


class Result(NamedTuple):
    summary: solver.Summary
    baseline: solver.Baseline
    peak_mib: float
    batches: list[list[str]]


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def percent(share: float, digits: int = 2) -> str:
    return f"{round(100 * share, digits) + 0.0:.{digits}f} %"


def mean_saving(ours: Sequence[float], theirs: Sequence[float]) -> str:
    return percent(fmean(1 - a / b for a, b in zip(ours, theirs, strict=True)), 1)


def measure(
    window: Window, cores: int | None = None, parameters: SearchParameters | None = None, **options: Any
) -> Result:
    """Plan the window as the service does, and hold the plan to the independent checker."""
    checked = check_window(json.loads(json.dumps(window | {"options": options})), Faults(Settings()))
    clock, threads = Clock(checked), cores or solver.available_cores()
    with without_garbage_collection():
        warm_up_for(problem := to_problem(checked, clock), to_options(checked))
        picks = PickWriter(checked, clock)
        found = run_pipeline(problem, to_options(checked), cores=lambda: threads, parameters=parameters)
        plan = to_plan(found, checked, clock, picks).whole()
        peak = peak_mib()
        check_plan(window, json.loads(to_json(plan)))
    return Result(found.summary, found.baseline, peak, [batch.order_ids for batch in plan.batches])


def measure_alone(window: Window, **options: Any) -> Result:
    """As `measure`, in a new process, so that the peak of memory is this window's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, window, **options).result()


def peak_mib() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would report the parent's peak too.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def prepare(window: Window) -> Instance:
    return build_instance(to_problem(check_window(json.loads(json.dumps(window)), Faults(Settings()))))


def lengths_m(instance: Instance, batches: Ragged) -> np.ndarray:
    lengths = instance.router.shortest_lengths(batches, Budget())
    assert lengths is not None
    return lengths / instance.router.scale


def arrival_order(instance: Instance) -> Ragged:
    return fcfs_batches(instance, np.arange(len(instance.orders)))


def arrival_order_m(window: Window) -> float:
    """Return the distance of arrival order with the shortest routes: what routing alone achieves."""
    instance = prepare(window)
    return float(lengths_m(instance, arrival_order(instance)).sum())
