"""Put the plan together: its batches, its totals, and what to compare them with."""

import math
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.model.options import Options
from solver.model.plan import Baseline, Batch, Current, Late, Plan, Routing, Summary
from solver.reporting.lateness import done_times, late_orders
from solver.reporting.timetable import build_batches
from solver.search.context import SolveContext
from solver.search.traffic.first_come import waiting_s


class _Busy(NamedTuple):
    travel_s: float
    pick_s: float


def baseline_of(context: SolveContext) -> Baseline:
    time_s = context.total_time_s(context.baseline) + waiting_s(context, context.baseline)
    return Baseline("fcfs-s-shape", round(context.baseline_m, 3), round(time_s, 3))


def build_plan(context: SolveContext, solution: Solution, baseline: Baseline, current: Current | None) -> Plan:
    instance, paths = context.instance, context.instance.floor.paths(solution.tours)
    batches, length = build_batches(context, solution, paths), float(paths.length.sum())
    due_s = {order.id: order.due_s for order in instance.orders if order.due_s is not None}
    late = late_orders(due_s, done_times((batch.unloaded_s, batch.order_ids) for batch in batches)) if due_s else []
    optimal = solution.optimal and instance.covers_every_plan and not any(batch.waits for batch in batches)
    busy = _Busy(length / instance.problem.fleet.speed_m_s, instance.pick_time_s(solution.batches))
    summary = _summary(batches, busy, late, solution.routing, optimal, context.budget.started)
    return Plan(
        algorithm=context.options.algorithm,
        summary=replace(summary, lower_bound_s=_lower_bound_s(context, summary)),
        baseline=baseline,
        stages=context.stages,
        batches=batches,
        unassigned=instance.unassigned,
        late=late,
        current=current,
    )


def _lower_bound_s(context: SolveContext, summary: Summary) -> float | None:
    """Return a total time that no plan can beat. With due times or a makespan, even the best plan may take longer."""
    instance = context.instance
    if summary.optimal and not context.is_timed:
        return summary.total_time_s
    if context.lower_bound is None or not instance.covers_every_batch:
        return None
    seconds = context.lower_bound * instance.seconds_per_unit + instance.pick_duration.sum()
    # The router's units and the plan's times are both rounded.
    return max(0.0, round(float(seconds) * (1 - 1e-6) - 1e-3 * summary.batches, 3))


def empty_plan(instance: Instance, options: Options, started: float) -> Plan:
    summary = _summary([], _Busy(0.0, 0.0), [], "exact", True, started)
    summary = replace(summary, lower_bound_s=0.0)
    return Plan(options.algorithm, summary, Baseline("fcfs-s-shape", 0.0, 0.0), [], [], instance.unassigned)


def _summary(
    batches: Sequence[Batch],
    busy: _Busy,
    late: Sequence[Late],
    routing: Routing,
    optimal: bool,
    started: float,
) -> Summary:
    distance_m = math.fsum(batch.distance_m for batch in batches)
    return Summary(
        orders=len({key for batch in batches for key in batch.order_ids}),
        batches=len(batches),
        distance_m=round(distance_m, 3),
        travel_time_s=round(busy.travel_s, 3),
        pick_time_s=round(busy.pick_s, 3),
        total_time_s=round(math.fsum(batch.end_s - batch.start_s for batch in batches), 3),
        makespan_s=max((batch.end_s for batch in batches), default=0.0),
        solve_time_s=round(perf_counter() - started, 3),
        optimal=bool(optimal),  # A comparison of NumPy numbers gives a bool of its own, which JSON cannot hold.
        routing=routing,
        late_orders=len(late),
        lateness_s=round(math.fsum(entry.lateness_s for entry in late), 3),
        waiting_time_s=round(math.fsum(wait.end_s - wait.start_s for batch in batches for wait in batch.waits), 3),
    )
