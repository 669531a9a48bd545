"""The default algorithm: the paper's stages on a small share of the budget, then the searches of `strategy`."""

from dataclasses import replace

from solver.algorithms.batch_refinement import with_better_batches
from solver.algorithms.bin_refinement import with_better_bins
from solver.algorithms.starting_plans import first_solutions
from solver.algorithms.strategy import Traits
from solver.algorithms.traffic_refinement import ending_sooner, with_less_waiting
from solver.instance.solution import Solution
from solver.search.context import SolveContext


def cwdp_bsa_plus(context: SolveContext) -> Solution:
    """Where bins are chosen, the context ends with the instance that has them."""
    if not Traits.of(context).has_traffic:
        return on_a_free_floor(context)
    # Small batches, which end soonest on a free floor, mostly get in each other's way. So the makespan comes last,
    # and its search starts from the best plan for the total time.
    whole, options, parameters = context.budget, context.options, context.parameters.traffic
    first = whole.share(parameters.total_time_share) if context.for_makespan else whole
    context.options, context.budget = replace(options, objective="total_time"), first.share(1 - parameters.share)
    shortest, context.budget = on_a_free_floor(context), first
    search = with_less_waiting(context, shortest)
    context.options, context.budget = options, whole
    if context.for_makespan:
        search = ending_sooner(context, search, shortest)
    context.instance = search.context.instance
    return context.record("traffic", search.solution())


def on_a_free_floor(context: SolveContext) -> Solution:
    """Plan as if no AGV were ever in another's way."""
    window, whole, bins, previous = Traits.of(context), context.budget, context.parameters.bins, context.previous
    if window.has_bins_to_choose:
        context.budget = whole.share(bins.first_share_with_times if window.is_timed else bins.first_share)
    is_warm = previous is not None and len(previous.rest) <= context.parameters.timed.most_new_share * window.orders
    solution = with_better_batches(context, first_solutions(context), is_warm=is_warm)
    if window.has_bins_to_choose:
        context.budget = whole
        context.instance, solution = with_better_bins(context, solution, whole)
        context.record("stock", solution)
    return solution
