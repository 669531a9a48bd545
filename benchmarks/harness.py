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
from app.intake.window import check_window
from app.planning.plan import plan_window, without_garbage_collection
from app.planning.problem import to_problem
from app.settings import Settings
from benchmarks.public import Window
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Ragged
from solver.core.budget import Budget
from solver.floors.racks.router import Router
from solver.instance.instance import Instance, build_instance
from tests.support.checker import check_plan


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


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def percent(share: float, digits: int = 2) -> str:
    return f"{round(100 * share, digits) + 0.0:.{digits}f} %"


def mean_saving(ours: Sequence[float], theirs: Sequence[float]) -> str:
    return percent(fmean(1 - a / b for a, b in zip(ours, theirs, strict=True)), 1)


def measure(window: Window, cores: int | None = None, **options: Any) -> Result:
    """Plan the window as the service does, and hold the plan to the independent checker."""
    checked = check_window(json.loads(json.dumps(window | {"options": options})), Settings())
    with without_garbage_collection():
        plan = plan_window(checked, lambda: False, lambda _: None, lambda: cores or solver.available_cores())
        peak = peak_mib()
        check_plan(window, plan)
    return Result(solver.Summary(**plan["summary"]), solver.Baseline(**plan["baseline"]), peak)


def measure_alone(window: Window, **options: Any) -> Result:
    """As `measure`, in a new process, so that the peak of memory is this window's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, window, **options).result()


def peak_mib() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would report the parent's peak too.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def prepare(window: Window) -> tuple[Instance, Router]:
    instance = build_instance(to_problem(check_window(json.loads(json.dumps(window)), Settings())))
    return instance, Router(instance.problem.layout, instance.grid, instance.stops)


def lengths_m(router: Router, batches: Ragged) -> np.ndarray:
    lengths = router.lengths(batches, Budget())
    assert lengths is not None
    return lengths / router.scale


def arrival_order(instance: Instance) -> Ragged:
    return fcfs_batches(instance, np.arange(len(instance.orders)))


def arrival_order_m(window: Window) -> float:
    """Return the distance of arrival order with the shortest routes: what routing alone achieves."""
    instance, router = prepare(window)
    return float(lengths_m(router, arrival_order(instance)).sum())
