"""A solve with totes or stock: cut the lines into pieces, run the pipeline on those, and put them together again."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import perf_counter

from solver.core.budget import Budget
from solver.core.errors import InvalidProblemError
from solver.instance.instance import build_instance
from solver.model.options import Options
from solver.model.plan import Plan, Progress, Stage, Unassigned
from solver.model.problem import PreviousBatch, Problem
from solver.pipeline import run_pipeline, time_limit_s
from solver.search.parameters import SearchParameters
from solver.stock.pieces import Pieces
from solver.stock.search import BinSearch, Chosen
from solver.stock.supply import Supply
from solver.stock.totes import packed_in_totes

# Of the time that is left: for the plan with the nearest bins, and then for choosing bins. The rest is for routes and
# batches with those bins. Orders change batches with their bins only in small windows with no times.
JOINT_SHARES, IN_TURN_SHARES = (0.08, 0.88), (0.35, 0.3)
STEPS_PER_ITERATION, STEPS_PER_LINE_WITH_NO_LIMIT = 50, 10_000


@dataclass(frozen=True)
class StockPipeline:
    options: Options
    stop: Callable[[], bool]
    on_progress: Callable[[Progress], None]
    cores: Callable[[], int]

    def run(self, problem: Problem) -> Plan:
        started = perf_counter()
        budget = Budget(started + time_limit_s(self.options, problem, len(problem.orders)), self.stop, started)
        if not (problem.fleet.tote_volume or problem.fleet.tote_weight):
            plan = self._with_stock(problem, budget)
        elif self.options.oversize == "split":
            raise InvalidProblemError("orders that are packed by tote_volume or tote_weight cannot be split")
        else:
            packed = packed_in_totes(problem)
            plan = packed.restore(self._with_stock(packed.problem, budget))
        plan = _unproven(plan, bool(problem.fleet.tote_volume or problem.fleet.tote_weight))
        return replace(plan, summary=replace(plan.summary, solve_time_s=round(perf_counter() - started, 3)))

    def _with_stock(self, problem: Problem, budget: Budget) -> Plan:
        if not problem.stock:
            return self._solve(problem, budget, budget)
        supply = Supply(problem)
        nearest = self._settled(supply)
        has_a_choice = any(len(entries) > 1 for entries in supply.choices().values())
        if not has_a_choice or self.options.algorithm != "cwdp-bsa-plus":
            return _unproven(nearest.restore(self._solve(nearest.problem, budget, budget)), has_a_choice)
        is_joint = self._may_move_orders(problem)
        first_share, bins_share = JOINT_SHARES if is_joint else IN_TURN_SHARES
        first = _unproven(nearest.restore(self._solve(nearest.problem, budget.share(first_share), budget)), True)
        bins_share *= 1 - SearchParameters().traffic.share * problem.has_zones
        if budget.expired or not first.batches:
            return first
        began, search = perf_counter(), BinSearch(supply, first)
        chosen = search.run(
            budget.share(bins_share), self._steps(first), self.options.seed, self.cores(), moves_orders=is_joint
        )
        pieces = supply.pieces(chosen.draws)
        last = pieces.restore(self._solve(_starting_from(chosen, pieces), budget, budget, first))
        stages = [*first.stages, Stage("stock", last.summary.distance_m, round(perf_counter() - began, 4))]
        last = replace(_unproven(last, True), baseline=first.baseline, current=first.current, stages=stages)
        return min(last, first, key=lambda plan: self._rank(problem, plan))

    def _settled(self, supply: Supply) -> Pieces:
        """An order that cannot be planned anyway must take no stock from the others."""
        excluded = dict[str, Unassigned]()
        while True:
            supply.settle(excluded)
            nearest = supply.pieces(supply.nearest)
            if not (others := build_instance(nearest.problem, self.options.oversize == "split").unassigned):
                return nearest
            excluded |= {entry.order_id: entry for entry in others}

    def _solve(self, problem: Problem, part: Budget, whole: Budget, first: Plan | None = None) -> Plan:
        def report(progress: Progress) -> None:
            baseline_m = first.baseline.distance_m if first else progress.baseline_m
            elapsed_s = round(perf_counter() - whole.started, 3)
            self.on_progress(replace(progress, fraction=whole.spent, elapsed_s=elapsed_s, baseline_m=baseline_m))

        # Putting the pieces together takes about as long as the pipeline's own writing.
        limit_s = max(1e-3, part.remaining_s - 1e-5 * sum(len(order.lines) for order in problem.orders))
        options = replace(self.options, time_limit_s=limit_s if limit_s < math.inf else None)
        return run_pipeline(problem, options, stop=self.stop, on_progress=report, cores=self.cores)

    def _may_move_orders(self, problem: Problem) -> bool:
        is_timed = self.options.objective == "makespan" or any(order.due_s is not None for order in problem.orders)
        return not is_timed and problem.previous is None and len(problem.orders) <= SearchParameters().most_orders_small

    def _steps(self, plan: Plan) -> int:
        if self.options.max_iterations is not None:
            return self.options.max_iterations * STEPS_PER_ITERATION
        picks = sum(len(batch.picks) for batch in plan.batches)
        return 2**60 if self.options.time_limit_s else STEPS_PER_LINE_WITH_NO_LIMIT * picks

    def _rank(self, problem: Problem, plan: Plan) -> tuple[float, ...]:
        priority, summary = {order.id: order.priority for order in problem.orders}, plan.summary
        lateness = sum(priority[entry.order_id] * entry.lateness_s for entry in plan.late)
        return (
            len(plan.unassigned),
            lateness,
            summary.makespan_s * (self.options.objective == "makespan"),
            summary.total_time_s,
        )


def _starting_from(chosen: Chosen, pieces: Pieces) -> Problem:
    lines = {order.id: order.lines for order in pieces.problem.orders}
    previous = [
        PreviousBatch([(key, number, line.quantity) for key in keys for number, line in enumerate(lines[key])], agv)
        for agv, keys in chosen.batches
    ]
    return replace(pieces.problem, previous=previous)


def _unproven(plan: Plan, has_a_choice: bool) -> Plan:
    return replace(plan, summary=replace(plan.summary, optimal=False, lower_bound_s=None)) if has_a_choice else plan
