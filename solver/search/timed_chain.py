"""One thread's part in a round of `joint_scheduling`: a chain with a timeline, cooled by a recipe."""

from dataclasses import dataclass, field

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, row_count
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches
from solver.instance.previous_plan import kept_rows
from solver.search.annealing.annealer import Annealer, best_seen, cool
from solver.search.annealing.chain import Chain
from solver.search.annealing.constants import HARDENING
from solver.search.annealing.timeline import Timeline, new_timeline, note_if_best, start_timeline
from solver.search.context import SolveContext
from solver.search.parameters import Recipe, Round
from solver.search.ranking import RankedPlan, Ranking

# Beyond one empty batch for each AGV, a chain gets one for this many full ones.
BATCHES_PER_SPARE = 16


@dataclass
class TimedChain:
    context: SolveContext
    ranking: Ranking
    due: Floats  # by order: the times that count
    round: Round
    recipe: Recipe
    stream: Keys
    chain: Chain = field(init=False)

    def start(self, plan: CostedBatches, annealer: Annealer) -> None:
        """Begin at the plan, whose batches go out as they are listed."""
        times, count = self.context.instance.times, row_count(plan.batches)
        soonest = np.argsort(times.available, kind="stable")[: min(len(self.due), np.isfinite(times.available).sum())]
        agvs, agv_of = np.unique(np.concatenate((self.ranking.schedule(plan).board.agv, soonest)), return_inverse=True)
        spare = min(len(self.due) - count, len(agvs) + count // BATCHES_PER_SPARE) + 1
        chain = annealer.new_chain(plan, self.stream, scanning=not self.context.is_small, spare=spare)
        if self.context.is_small:
            parameters = self.context.parameters.joint_scheduling
            chain.status["feasible_share"] = parameters.feasible_share
            chain.status["overflow_price"] = parameters.first_overflow_price * plan.costs.mean()
        if self.round.role == "rescue":
            self._focus_on_a_late_order(chain, plan)

        line = self._new_timeline(chain, agvs)
        line.batches["agv"] = np.concatenate((agv_of[:count], np.arange(spare) % len(agvs)))
        is_kept = kept_rows(self.context.previous, plan.batches) >= 0
        line.batches["home_key"][:count] = chain.batches.key[:count] * is_kept
        start_timeline(line, chain.batches.cost)
        note_if_best(line, plan.total)
        self.chain = chain._replace(timeline=line, timed=True)

    def cool(self, segment: int, steps: int, budget: Budget, annealer: Annealer) -> RankedPlan:
        """Run one segment of the cooling, and return the best plan that the chain has seen."""
        (hot, cold), segments = self._temperatures, self.context.parameters.joint_scheduling.segments
        first, last = (hot * (cold / hot) ** (n / segments) for n in (segment, segment + 1))
        cool(self.chain, first, last, steps, budget)
        best = best_seen(self.context.instance, self.chain)
        assert best is not None, "a chain starts within the limits"
        starts = self.chain.timeline.batches["best_start"][np.unique(self.chain.best_batch)]
        return self.ranking.as_listed(best.only(np.argsort(starts, kind="stable")))

    @property
    def _temperatures(self) -> tuple[float, float]:
        # With a price on the makespan, a metre weighs more.
        weighs_more = self.context.for_makespan and self.round.role == "main"
        scale = self.ranking.unit * (1 + self.recipe.makespan_price / 2 if weighs_more else 1)
        return self.recipe.hot * scale, self.recipe.cold * scale

    def _focus_on_a_late_order(self, chain: Chain, plan: CostedBatches) -> None:
        """Aim the chain at the orders that are due around one of the late ones."""
        parameters, true_due = self.context.parameters.joint_scheduling, self.context.instance.times.due
        late, own_due = self.ranking.late_orders(plan, self.due), true_due[chain.orders.number]
        in_turn = np.sort(own_due[np.isfinite(own_due)])
        place = np.searchsorted(in_turn, true_due[late[int(self.stream[0]) % len(late)]], "right")
        span = [place - parameters.rescue_before, place + parameters.rescue_after]
        low, high = in_turn[np.clip(span, 0, len(in_turn) - 1)]
        near = np.flatnonzero((own_due >= low) & (own_due <= high))
        chain.status["focus_first"], chain.status["focus_count"] = near[0], near[-1] + 1 - near[0]

    def _new_timeline(self, chain: Chain, agvs: Ints) -> Timeline:
        times, recipe, (hot, cold) = self.context.instance.times, self.recipe, self._temperatures
        line = new_timeline(chain.batches.first, chain.orders.following, times.breaks[agvs])
        line.agvs["available"] = times.available[agvs]
        weight = times.weight / np.bincount(times.whole)[times.whole]  # Parts share their order's weight.
        for name, values in {
            "release": times.release,
            "due": self.due,
            "weight": weight,
            "pick_s": times.pick_s,
        }.items():
            line.orders[name] = values[chain.orders.number]
        hardness = recipe.lateness_price * cold**HARDENING * cold / (recipe.cold * self.ranking.unit)
        terms = line.terms
        terms["seconds_per_unit"], terms["fee"] = self.ranking.seconds_per_unit, self.ranking.fee
        terms["hardness"], terms["lateness_price"] = hardness, hardness / hot**HARDENING
        terms["restart_price"], terms["busy_until"] = recipe.restart_price, times.busy_until
        terms["makespan_price"], terms["softness"] = recipe.makespan_price * self.context.for_makespan, recipe.softness
        return line
