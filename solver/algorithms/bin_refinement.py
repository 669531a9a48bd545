"""The default algorithm's stage for a window whose lines can be picked from several bins."""

from dataclasses import replace

from solver.algorithms.batch_refinement import with_better_batches
from solver.core.budget import Budget
from solver.evaluation.batch_costs import costed_on
from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.search.bins.search import choose_bins
from solver.search.context import SolveContext
from solver.search.ranking import RankedPlan, as_listed, in_good_order


def with_better_bins(
    context: SolveContext, solution: Solution, budget: Budget, zone_price: float = 0.0
) -> tuple[Instance, Solution]:
    """Choose bins, tours and batches together, and then let the search for batches go on from there.

    Return the instance with the chosen bins, and its plan. For `zone_price`, see `choose_bins`.
    """
    if budget.expired:
        return context.instance, solution
    first, parameters = _ranked(context, solution), context.parameters.bins
    assert first.plan.tours is not None
    share = parameters.share_with_times if context.is_timed else parameters.share
    start = Solution(first.plan.batches, first.plan.tours, solution.routing, agv=first.agv)
    instance, chosen = choose_bins(
        context, start, budget.share(parameters.share_if_late if first.is_late else share), zone_price
    )
    trial = context.aside(budget, instance=instance)
    last = with_better_batches(trial, [chosen], is_warm=True)
    found = [(_ranked(trial, own).rank, instance, own) for own in (last, chosen)]
    # The rank knows nothing of the waiting that a price on zones is there to avoid.
    found += [] if zone_price else [(first.rank, context.instance, solution)]
    _, instance, best = min(found, key=lambda entry: entry[0][:3])
    return instance, replace(best, optimal=False)


def _ranked(context: SolveContext, solution: Solution) -> RankedPlan:
    plan = costed_on(context.instance, solution.batches, context.instance.floor.stops_only(solution.tours))
    is_listed = solution.agv is not None or not context.is_timed
    return as_listed(context, plan, solution.agv) if is_listed else in_good_order(context, plan)
