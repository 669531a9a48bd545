"""Compare plans where times matter: by lateness, then by the objective."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, to_labels
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches, costed_alone
from solver.instance.previous_plan import kept_rows
from solver.scheduling.dispatch import Dispatch
from solver.scheduling.list_scheduling import by_batch
from solver.search.context import SolveContext


class Rank(NamedTuple):
    lateness: float  # weighted
    makespan: float  # 0 where that is not the objective
    cost: float  # with the fees for changing a previous plan


class RankedPlan(NamedTuple):
    rank: Rank
    plan: CostedBatches  # in the order in which the batches go out

    @property
    def is_late(self) -> bool:
        return self.rank.lateness > 0


class Ranking:
    def __init__(self, context: SolveContext, unit: float) -> None:
        """`unit` is a plan's length for an order."""
        self._context, self._instance, self.unit = context, context.instance, unit
        self.fee = context.parameters.joint_scheduling.change_fee * unit
        self.seconds_per_unit = 1 / (self._instance.router.scale * self._instance.problem.fleet.speed_m_s)

    def in_good_order(self, plan: CostedBatches) -> RankedPlan:
        return self.as_listed(plan.only(self._dispatch(plan).good_list()))

    def as_listed(self, plan: CostedBatches) -> RankedPlan:
        score = self._dispatch(plan).run(np.arange(len(plan.costs)))
        kept = int((kept_rows(self._context.previous, plan.batches) >= 0).sum())
        makespan = round(score.makespan, 4) * self._context.for_makespan
        return RankedPlan(Rank(round(score.lateness, 4), makespan, plan.total - self.fee * kept), plan)

    def schedule(self, plan: CostedBatches) -> Dispatch:
        """Send the batches out as they are listed."""
        dispatch = self._dispatch(plan)
        dispatch.run(np.arange(len(plan.costs)))
        return dispatch

    def late_orders(self, plan: CostedBatches, due: Floats) -> Ints:
        return np.flatnonzero(self.schedule(plan).ends[to_labels(plan.batches)] > due + 1e-3)

    def reachable_due_times(self, budget: Budget) -> Floats | None:
        """Lateness that no plan can avoid would only blunt a search's bounds, so these times leave it out."""
        times = self._instance.times
        urgent = np.flatnonzero(np.isfinite(times.due))
        if not len(urgent):
            return times.due
        alone = costed_alone(self._instance, urgent, budget)
        if alone is None:
            return None
        earliest = np.maximum(times.release, times.available.min()) + times.pick_s
        earliest[urgent] += alone.costs * self.seconds_per_unit
        return np.maximum(times.due, earliest)

    def _dispatch(self, plan: CostedBatches) -> Dispatch:
        times = self._instance.times
        durations = plan.costs * self.seconds_per_unit + by_batch(np.add, times.pick_s, plan.batches)
        return Dispatch(times, plan.batches, durations, self._context.for_makespan)
