"""The searches for batches in which due times, priorities, the makespan or a previous plan count too."""

from collections.abc import Callable

import numpy as np

from solver.algorithms.refinement import Task, by_every_partition
from solver.algorithms.starting_plans import costed_in_time, plans_by_due_time, rank_by_time, sent_first, urgent_first
from solver.core.arrays import NONE, row_count
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, costed_on
from solver.exact import on_time, partition, schedule
from solver.search.context import SolveContext
from solver.search.final_routes import Refined
from solver.search.prover import Prover
from solver.search.ranking import RankedPlan, as_listed, in_good_order, reachable_due_times
from solver.search.threads import SearchThreads
from solver.search.timed.search import TimedSearch


def by_every_list(task: Task) -> Refined | None:
    context = task.context
    best = schedule.best_list(context.instance, context.objective, context.previous, task.budget.share(0.5))
    if best is None:
        return None
    by_every_partition(task)  # for its lower bound
    return Refined(best.batches, None, best.is_proven, best.agv)


def with_times(task: Task, ignoring_times: Callable[[Task], Refined]) -> Refined:
    """Find a start that is short and nearly on time, and anneal batches and schedule together from there."""
    context, budget, parameters = task.context, task.budget, task.context.parameters.timed
    by_time = rank_by_time(context, np.arange(len(context.instance.orders)))
    threads = SearchThreads(context, task.starts, budget, by_time)
    search = TimedSearch(threads)
    if search.best.is_late or context.for_makespan:  # Otherwise the shortest start is the best.
        for start in task.starts:
            search.offer(in_good_order(context, start))
    fallback, is_good, least = search.best, task.is_warm, None

    is_tiny = len(context.instance.orders) <= partition.MOST_ORDERS
    if not task.is_warm and (is_tiny or _may_ignore_times_at_first(context, search.best)):
        shortest = ignoring_times(task._replace(budget=budget.share(parameters.untimed_share)))
        for found in (in_good_order(context, plan) for plan in _with_costs(context, shortest)):
            least = found.plan.total if shortest.proven and not (context.for_makespan or context.previous) else None
            if least is not None and not found.is_late:
                return Refined(found.plan.batches, None, proven=True, agv=found.agv)
            is_good = _may_ignore_times_at_first(context, found)
            (search.adopt if is_good else search.offer)(found)
    if not task.is_warm and context.lower_bound is None:
        with Prover(threads) as prover:
            prover.find_a_bound(budget.share(parameters.bound_share))

    for other in _other_starts(context, search.best, is_good, budget):
        search.offer(in_good_order(context, other))
    if search.best.is_late:
        _offer_a_plan_on_time(context, search, budget.share(parameters.on_time_share))
    search.search(gently=is_good)
    best = min(search.best, fallback, key=lambda found: found.rank)
    is_proven = context.instance.router.is_exact and best.plan.total == least and not best.is_late
    return Refined(best.plan.batches, best.plan.tours, is_proven, best.agv)


def needs_small_batches(context: SolveContext, batches: int) -> bool:
    """Tell whether the shortest plan, with that many batches, would leave AGVs idle that the makespan needs."""
    times = context.instance.times
    has_idle_agvs = batches < context.parameters.timed.busy_batches_per_agv * np.isfinite(times.available).sum()
    return context.for_makespan and bool(has_idle_agvs or times.release.any())


def _may_ignore_times_at_first(context: SolveContext, start: RankedPlan) -> bool:
    """The search that ignores times finds shorter plans, which helps where the times are loose or few."""
    is_loose = _few_are_due(context) or not start.is_late
    return is_loose and not needs_small_batches(context, row_count(start.plan.batches))


def _few_are_due(context: SolveContext) -> bool:
    due = context.instance.times.due
    return bool(np.isfinite(due).sum() <= context.parameters.timed.few_due_share * len(due))


def _with_costs(context: SolveContext, refined: Refined) -> list[CostedBatches]:
    """Return the plan with its costs, in a list that is empty if there is no time to find them."""
    if refined.tours is None:
        return costed_in_time(context, [refined.batches])
    return [costed_on(context.instance, refined.batches, refined.tours)]


def _other_starts(context: SolveContext, best: RankedPlan, is_good: bool, budget: Budget) -> list[CostedBatches]:
    if not is_good:
        return costed_in_time(context, plans_by_due_time(context, budget))
    if best.is_late and _few_are_due(context):
        return costed_in_time(context, [sent_first(own, best.plan.batches) for own in urgent_first(context)])
    return []


def _offer_a_plan_on_time(context: SolveContext, search: TimedSearch, budget: Budget) -> None:
    """The orders with no due time follow in the batches that they have now."""
    due = reachable_due_times(context.instance, budget)
    if due is None or (found := on_time.plan_on_time(context.instance, due, budget)) is None:
        return
    for plan in costed_in_time(context, [sent_first(found[0], search.best.plan.batches)]):
        agv = np.append(found[1], np.full(len(plan.costs) - len(found[1]), NONE))
        search.offer(as_listed(context, plan, agv))
