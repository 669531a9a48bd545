"""The library's entry point."""

from collections.abc import Callable

import joblib

from solver.algorithms.pipeline import run_pipeline
from solver.core import validation
from solver.core.budget import never
from solver.model.options import Options
from solver.model.plan import Plan, Progress
from solver.model.problem import Problem
from solver.warm_up import warm_up_for


def available_cores() -> int:
    """Count the cores that this process may use, within its affinity and a container's CPU limit."""
    return int(joblib.cpu_count())


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    stop: Callable[[], bool] = never,
    on_progress: Callable[[Progress], None] = lambda progress: None,
    cores: int | Callable[[], int] | None = None,
) -> Plan:
    """Batch, route and schedule the problem's orders.

    Args:
        stop: Polled every few milliseconds, from any thread. Once it is true, the best plan so far is returned.
        on_progress: Called from the calling thread, several times a second.
        cores: The threads to use: a number, or a function that is asked again between rounds. Default: all.
    """
    if not callable(cores):
        validation.whole("cores", cores, 1)
    fixed = available_cores() if callable(cores) or cores is None else cores

    def threads() -> int:
        return max(1, cores()) if callable(cores) else fixed

    options = options or Options()
    warm_up_for(problem, options)
    return run_pipeline(problem, options, stop=stop, on_progress=on_progress, cores=threads)
