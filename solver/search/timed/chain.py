"""One thread's part in a round of the search with times: a chain with a timeline, cooled by a recipe."""

from dataclasses import dataclass, field

import numpy as np

from solver.core.arrays import Floats, Keys, row_count
from solver.core.budget import Budget
from solver.instance.previous_plan import kept_rows
from solver.search.annealing.annealer import Annealer, best_seen, cool
from solver.search.annealing.chain import Chain
from solver.search.annealing.constants import HARDENING
from solver.search.annealing.timeline import Timeline, best_schedule, note_if_best, start_timeline, with_schedule
from solver.search.context import SolveContext
from solver.search.ranking import RankedPlan, as_listed
from solver.search.timed.rounds import Recipe, Round

# Beyond one empty batch for each AGV, a chain gets one for this many full ones.
BATCHES_PER_SPARE = 16


@dataclass
class TimedChain:
    context: SolveContext
    unit: float  # of temperatures
    due: Floats  # by order: the times that count
    round: Round
    recipe: Recipe
    stream: Keys
    chain: Chain = field(init=False)

    def start(self, start: RankedPlan, annealer: Annealer) -> None:
        times, plan, count = self.context.instance.times, start.plan, row_count(start.plan.batches)
        spare = min(len(self.due) - count, int(np.isfinite(times.available).sum()) + count // BATCHES_PER_SPARE) + 1
        chain = annealer.new_chain(plan, self.stream, scanning=not self.context.is_small, spare=spare)
        if self.context.is_small:
            parameters = self.context.parameters.timed
            chain.status["feasible_share"] = parameters.feasible_share
            chain.status["overflow_price"] = parameters.first_overflow_price * plan.costs.mean()
        if self.round.role == "rescue":
            self._focus_on_a_late_order(chain, start)
        is_kept = kept_rows(self.context.previous, plan.batches) >= 0
        line = with_schedule(chain.timeline, chain.orders.number, times._replace(due=self.due), start.agv, is_kept)
        self._set_prices(line)
        start_timeline(line, chain.batches.cost.astype(np.float64))
        note_if_best(line, float(plan.total))
        self.chain = chain._replace(timeline=line, timed=True)

    def cool(self, segment: int, steps: int, budget: Budget, annealer: Annealer) -> RankedPlan:
        """Run one segment of the cooling, and return the best plan that the chain has seen."""
        (hot, cold), segments = self._temperatures, self.context.parameters.timed.segments
        first, last = (hot * (cold / hot) ** (n / segments) for n in (segment, segment + 1))
        cool(self.chain, first, last, steps, budget)
        best = best_seen(self.context.instance, self.chain)
        assert best is not None, "a chain starts within the limits"
        in_turn, agv = best_schedule(self.chain.timeline, np.unique(self.chain.best_batch))
        return as_listed(self.context, best.only(in_turn), agv)

    @property
    def _temperatures(self) -> tuple[float, float]:
        # With a price on the makespan, a metre weighs more.
        weighs_more = self.context.for_makespan and self.round.role == "main"
        scale = self.unit * (1 + self.recipe.makespan_price / 2 if weighs_more else 1)
        return self.recipe.hot * scale, self.recipe.cold * scale

    def _focus_on_a_late_order(self, chain: Chain, start: RankedPlan) -> None:
        """Aim the chain at the orders that are due around one of the late ones."""
        parameters, true_due = self.context.parameters.timed, self.context.instance.times.due
        late, own_due = start.late_orders(self.due), true_due[chain.orders.number]
        in_turn = np.sort(own_due[np.isfinite(own_due)])
        place = np.searchsorted(in_turn, true_due[late[int(self.stream[0]) % len(late)]], "right")
        span = [place - parameters.rescue_before, place + parameters.rescue_after]
        low, high = in_turn[np.clip(span, 0, len(in_turn) - 1)]
        near = np.flatnonzero((own_due >= low) & (own_due <= high))
        chain.status["focus_first"], chain.status["focus_count"] = near[0], near[-1] + 1 - near[0]

    def _set_prices(self, line: Timeline) -> None:
        terms, recipe, (hot, cold) = line.terms, self.recipe, self._temperatures
        hardness = recipe.lateness_price * cold**HARDENING * cold / (recipe.cold * self.unit)
        terms["hardness"], terms["lateness_price"] = hardness, hardness / hot**HARDENING
        terms["restart_price"], terms["change_fee_s"] = recipe.restart_price, self.context.objective.change_fee_s
        terms["makespan_price"], terms["softness"] = recipe.makespan_price * self.context.for_makespan, recipe.softness
