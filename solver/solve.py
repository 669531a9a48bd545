"""The library's entry point: it picks the algorithm and the budget, and turns the result into a plan."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from time import perf_counter

import joblib

from solver.algorithms import cwdp_bsa as paper
from solver.algorithms import cwdp_bsa_plus as plus
from solver.core import validation
from solver.core.arrays import row_count
from solver.core.budget import Budget, never
from solver.instance.instance import Instance, build_instance
from solver.instance.order_times import is_still
from solver.instance.solution import Solution
from solver.model.layout import Layout, Location
from solver.model.options import Algorithm, Options
from solver.model.plan import Baseline, Batch, Late, Plan, Progress, Routing, Summary
from solver.model.problem import Fleet, Line, Order, Problem
from solver.reporting.current_batches import current_cost
from solver.reporting.timetable import build_batches, late_orders
from solver.search.context import SolveContext

_ALGORITHMS: dict[Algorithm, Callable[[SolveContext], Solution]] = {
    "cwdp-bsa-plus": plus.cwdp_bsa_plus,
    "cwdp-bsa": paper.cwdp_bsa,
    "fcfs-s-shape": paper.fcfs_s_shape,
    "cwdp-s-shape": paper.cwdp_s_shape,
    "fcfs-bsa": paper.fcfs_bsa,
}
LONGEST_DEFAULT_LIMIT_S = 50.0
# Writing the plan takes about this many times as long as reading the problem, on any machine.
WRITE_TO_READ_TIME = 5
SAFETY_S = 0.01
DISPATCH_S = 0.02
REPLAN_SHARE = 1 / 8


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
    warm_up()
    return _solve(problem, options or Options(), stop, on_progress, cores if callable(cores) else lambda: fixed)


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from their cache. `solve` does this before it starts its clock."""
    for blocks, count, due_s in ((1, 6, None), (1, 20, None), (5, 20, None), (1, 6, 1), (1, 20, 1)):
        orders = [Order(str(n), [Line(Location(1, 1 + n % 7, 1 + n % 5))], due_s=due_s) for n in range(count)]
        problem = Problem(orders, Fleet(max_totes=4), Layout(blocks=(5,) * blocks))
        _solve(problem, Options(max_iterations=1), never, lambda progress: None, lambda: 1)


def _time_limit_s(options: Options, instance: Instance) -> float:
    if options.time_limit_s is not None:
        return options.time_limit_s
    if options.max_iterations is not None:
        return math.inf
    share = 1 if instance.problem.previous is None else REPLAN_SHARE
    return min(LONGEST_DEFAULT_LIMIT_S, max(2.0, share * math.sqrt(len(instance.orders)) / 2))


def _solve(
    problem: Problem,
    options: Options,
    stop: Callable[[], bool],
    on_progress: Callable[[Progress], None],
    cores: Callable[[], int],
) -> Plan:
    started = perf_counter()
    instance = build_instance(problem, options.oversize == "split")
    if not instance.orders:
        summary = _summary([], [], problem.fleet, 0.0, "exact", True, started)
        return Plan(options.algorithm, summary, Baseline("fcfs-s-shape", 0.0, 0.0), [], [], instance.unassigned)
    reserve_s = SAFETY_S + WRITE_TO_READ_TIME * (perf_counter() - started)
    reserve_s += 0 if is_still(instance.times) else DISPATCH_S
    budget = Budget(started + _time_limit_s(options, instance) - reserve_s, stop, started)
    context = SolveContext(instance, options, budget, lambda: max(1, cores()), on_progress)

    fleet, pick_time_s = problem.fleet, float(instance.pick_duration.sum())
    baseline_m = context.baseline_m
    baseline_s = baseline_m / fleet.speed_m_s + pick_time_s + fleet.depot_time_s * row_count(context.baseline.batches)
    context.report("baseline", baseline_m)

    current = current_cost(context)
    solution = _ALGORITHMS[options.algorithm](context)
    batches = build_batches(context, solution)
    late = late_orders(instance, batches)
    optimal = solution.optimal and not instance.has_split_orders  # Another split might be better.
    return Plan(
        algorithm=options.algorithm,
        summary=_summary(batches, late, fleet, pick_time_s, solution.routing, optimal, started),
        baseline=Baseline("fcfs-s-shape", round(baseline_m, 3), round(baseline_s, 3)),
        stages=context.stages,
        batches=batches,
        unassigned=instance.unassigned,
        late=late,
        current=current,
    )


def _summary(
    batches: Sequence[Batch],
    late: Sequence[Late],
    fleet: Fleet,
    pick_time_s: float,
    routing: Routing,
    optimal: bool,
    started: float,
) -> Summary:
    distance_m = math.fsum(batch.distance_m for batch in batches)
    return Summary(
        orders=len({key for batch in batches for key in batch.order_ids}),
        batches=len(batches),
        distance_m=round(distance_m, 3),
        travel_time_s=round(distance_m / fleet.speed_m_s, 3),
        pick_time_s=round(pick_time_s, 3),
        total_time_s=round(math.fsum(batch.end_s - batch.start_s for batch in batches), 3),
        makespan_s=max((batch.end_s for batch in batches), default=0.0),
        solve_time_s=round(perf_counter() - started, 3),
        optimal=optimal,
        routing=routing,
        late_orders=len(late),
        lateness_s=round(math.fsum(entry.lateness_s for entry in late), 3),
    )
