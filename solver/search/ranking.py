"""Put costed batches on AGVs, to find out how their plan ranks on a floor where no AGV has to wait."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, to_labels
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, costed_alone, durations_of
from solver.evaluation.rank import Rank, rank_of
from solver.instance.instance import Instance
from solver.instance.previous_plan import kept_rows
from solver.scheduling.dispatch import Dispatch
from solver.search.context import SolveContext


class RankedPlan(NamedTuple):
    rank: Rank
    plan: CostedBatches  # in the order in which the batches go out
    agv: Ints  # by batch, like the next
    end: Floats

    @property
    def is_late(self) -> bool:
        return self.rank.lateness > 0

    def late_orders(self, due: Floats) -> Ints:
        return np.flatnonzero(self.end[to_labels(self.plan.batches)] > due + 1e-3)


def in_good_order(context: SolveContext, plan: CostedBatches) -> RankedPlan:
    return as_listed(context, plan.only(_dispatch(context, plan).good_list()))


def as_listed(context: SolveContext, plan: CostedBatches, agv: Ints | None = None) -> RankedPlan:
    """Send the batches out as they are listed: on the AGVs that can start them first, or on those, if better."""
    dispatch = _dispatch(context, plan)
    if agv is not None and dispatch.rank(dispatch.as_given) <= dispatch.rank(dispatch.as_given, agv):
        agv = None
    kept = float((kept_rows(context.previous, plan.batches) >= 0).sum())
    totals = dispatch.run(dispatch.as_given, agv)._replace(kept=kept)
    in_turn = np.argsort(dispatch.board.start, kind="stable")
    return RankedPlan(
        rank_of(context.objective, totals), plan.only(in_turn), dispatch.board.agv[in_turn], dispatch.ends[in_turn]
    )


def reachable_due_times(instance: Instance, budget: Budget) -> Floats | None:
    """Return the due times, each put off to when its order could be done at best. Return None if the budget ends.

    Lateness that no plan can avoid would only blunt a search's bounds.
    """
    times, urgent = instance.times, np.flatnonzero(np.isfinite(instance.times.due))
    if not len(urgent):
        return times.due
    if (alone := costed_alone(instance, urgent, budget)) is None:
        return None
    earliest = np.maximum(times.release, times.available.min())
    earliest[urgent] += durations_of(instance, alone)
    return np.maximum(times.due, earliest)


def _dispatch(context: SolveContext, plan: CostedBatches) -> Dispatch:
    return Dispatch(context.instance.times, plan.batches, durations_of(context.instance, plan), context.objective)
