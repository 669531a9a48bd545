"""One solve, from the problem to the plan. It only wires the parts together, and gives them their time."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from solver.algorithms import cwdp_bsa, cwdp_bsa_plus
from solver.core.budget import Budget, never
from solver.instance.instance import Instance, build_instance
from solver.instance.order_times import is_still, without_far_times
from solver.instance.solution import Solution
from solver.model.options import Algorithm, Options
from solver.model.plan import Plan, Progress
from solver.model.problem import Problem
from solver.reporting.current_batches import current_cost
from solver.reporting.plan import baseline_of, build_plan, empty_plan
from solver.search.context import SolveContext
from solver.search.parameters import SearchParameters

_ALGORITHMS: dict[Algorithm, Callable[[SolveContext], Solution]] = {
    "cwdp-bsa-plus": cwdp_bsa_plus.cwdp_bsa_plus,
    "cwdp-bsa": cwdp_bsa.cwdp_bsa,
    "fcfs-s-shape": cwdp_bsa.fcfs_s_shape,
    "cwdp-s-shape": cwdp_bsa.cwdp_s_shape,
    "fcfs-bsa": cwdp_bsa.fcfs_bsa,
}
SHORTEST_DEFAULT_LIMIT_S, LONGEST_DEFAULT_LIMIT_S = 2.0, 50.0
REPLAN_SHARE = 1 / 8
# Writing the plan takes about this many times as long as reading the problem, on any machine.
WRITE_TO_READ_TIME = 4
# With zones, writing the stays takes this many times as long as timing the baseline through them.
TIMETABLE_TO_BASELINE_TIME = 2
# No plan that a search ends with takes this many times as long as the baseline.
LONGEST_TO_BASELINE_TIME = 2
SAFETY_S = 0.01
DISPATCH_S = 0.02


def run_pipeline(
    problem: Problem,
    options: Options,
    *,
    stop: Callable[[], bool] = never,
    on_progress: Callable[[Progress], None] = lambda progress: None,
    cores: Callable[[], int] = lambda: 1,
    parameters: SearchParameters | None = None,
) -> Plan:
    started = perf_counter()
    instance = build_instance(problem, options.oversize == "split", stop)
    if not instance.orders:
        return empty_plan(instance, options, started)
    deadline = started + time_limit_s(options, problem, len(instance.orders)) - _writing_s(instance)
    budget = Budget(deadline, stop, started)
    context = SolveContext(instance, options, budget, cores, on_progress, parameters or SearchParameters())
    context.report("baseline", context.baseline_m)
    began, baseline = perf_counter(), baseline_of(context)
    traffic_s = TIMETABLE_TO_BASELINE_TIME * (perf_counter() - began) * problem.has_zones
    context.budget = budget.less(instance.floor.drawing_s(context.baseline_m) + traffic_s)
    times = without_far_times(instance.times, LONGEST_TO_BASELINE_TIME * baseline.total_time_s)
    context.instance = instance if times is instance.times else replace(instance, times=times)
    current = current_cost(context)
    return build_plan(context, _ALGORITHMS[options.algorithm](context), baseline, current)


def time_limit_s(options: Options, problem: Problem, orders: int) -> float:
    if options.time_limit_s is not None:
        return options.time_limit_s
    if options.max_iterations is not None:
        return math.inf
    share = 1 if problem.previous is None else REPLAN_SHARE
    return min(LONGEST_DEFAULT_LIMIT_S, max(SHORTEST_DEFAULT_LIMIT_S, share * math.sqrt(orders) / 2))


def _writing_s(instance: Instance) -> float:
    return SAFETY_S + WRITE_TO_READ_TIME * instance.reading_s + (0 if is_still(instance.times) else DISPATCH_S)
