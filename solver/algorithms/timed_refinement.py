"""The default algorithm's last stage, where due times, the makespan or a previous plan count too."""

from collections.abc import Sequence

import numpy as np

from solver.algorithms.refinement import refine
from solver.algorithms.starting_plans import costed_in_time, plans_by_due_time, rank_by_time, urgent_orders_first
from solver.core.arrays import row_count
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches
from solver.search import on_time
from solver.search.context import SolveContext
from solver.search.final_routes import Refined
from solver.search.joint_scheduling import JointSearch
from solver.search.ranking import RankedPlan
from solver.search.threads import SearchThreads

ON_TIME_SHARE = 0.6


def refine_with_times(context: SolveContext, starts: Sequence[CostedBatches], budget: Budget) -> Refined:
    """Find a start that is short and nearly on time, and let the joint search go on from there."""
    search = _from_the_best_of(context, starts, budget)
    fallback, has_good_start = search.best, context.previous is not None

    if not has_good_start and _may_ignore_times_at_first(context, search.best):
        untimed = refine(context, starts, budget.share(context.parameters.joint_scheduling.untimed_share))
        for found in map(search.ranking.in_good_order, _with_costs(context, untimed)):
            if untimed.proven and not (found.is_late or context.for_makespan):
                return Refined(found.plan.batches, None, proven=True)
            if _few_are_due(context) or not found.is_late:
                search.adopt(found)
                has_good_start = True

    for other in _other_starts(context, search.best, has_good_start, budget):
        search.offer(search.ranking.in_good_order(other))
    if search.best.is_late and len(context.instance.orders) <= on_time.MOST_ORDERS:
        _offer_a_plan_on_time(context, search, budget.share(ON_TIME_SHARE))
    search.search(gently=has_good_start)
    best = min(search.best, fallback, key=lambda found: found.rank).plan
    return Refined(best.batches, best.tours)


def _offer_a_plan_on_time(context: SolveContext, search: JointSearch, budget: Budget) -> None:
    ranking = search.ranking
    due = ranking.reachable_due_times(budget)
    if due is not None and (plan := on_time.plan_on_time(context.instance, due, ranking.seconds_per_unit, budget)):
        search.offer(ranking.in_good_order(plan))


def _with_costs(context: SolveContext, refined: Refined) -> list[CostedBatches]:
    """Return nothing if the time is up."""
    if refined.tours is None:
        return costed_in_time(context, [refined.batches])
    instance = context.instance
    lengths = np.rint(instance.floor.lengths(refined.tours) * instance.router.scale).astype(np.int64)
    return [CostedBatches(refined.batches, lengths + instance.charges(refined.batches), refined.tours)]


def _from_the_best_of(context: SolveContext, starts: Sequence[CostedBatches], budget: Budget) -> JointSearch:
    threads = SearchThreads(context, starts, budget, rank_by_time(context, np.arange(len(context.instance.orders))))
    context.end_stage("reroute", threads.distance_m)
    search = JointSearch(threads)
    if search.best.is_late or context.for_makespan:  # Otherwise the shortest start is the best.
        for start in starts:
            search.offer(search.ranking.in_good_order(start))
    return search


def _few_are_due(context: SolveContext) -> bool:
    due = context.instance.times.due
    return bool(np.isfinite(due).sum() <= context.parameters.joint_scheduling.few_due_share * len(due))


def _may_ignore_times_at_first(context: SolveContext, start: RankedPlan) -> bool:
    """The search that ignores times finds shorter plans, which helps where the times are loose or few."""
    times, parameters = context.instance.times, context.parameters.joint_scheduling
    has_idle_agvs = row_count(start.plan.batches) < parameters.busy_batches_per_agv * np.isfinite(times.available).sum()
    needs_other_batches = context.for_makespan and (has_idle_agvs or times.release.any())
    return not needs_other_batches and (_few_are_due(context) or not start.is_late)


def _other_starts(context: SolveContext, best: RankedPlan, is_good: bool, budget: Budget) -> list[CostedBatches]:
    if not is_good:
        return costed_in_time(context, plans_by_due_time(context, budget))
    if best.is_late and _few_are_due(context):
        return costed_in_time(context, urgent_orders_first(context, best.plan.batches))
    return []
