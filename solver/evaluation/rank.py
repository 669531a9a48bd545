"""What "a better plan" means. Every search, compiled or not, compares its plans by `rank_of`."""

from typing import NamedTuple

from solver.core.jit import shared

# Ranks are rounded to this many digits of a second, so that noise in a sum never decides between two plans.
RANK_DIGITS = 4
# Two times that differ by less than this, in seconds, are the same.
SAME_S = 1e-6


class Objective(NamedTuple):
    """What a solve aims at."""

    for_makespan: bool = False
    change_fee_s: float = 0.0  # what it is worth to keep a batch of the previous plan
    # Where AGVs wait for each other, leaving all but one at the depot would give the least total time. So the search
    # for less waiting also pays this for each second of the makespan.
    idle_price: float = 0.0


class Totals(NamedTuple):
    """What a plan comes to, in seconds."""

    lateness: float  # weighted by priority
    makespan: float
    total_time: float
    kept: float  # how many of the previous plan's batches it has
    urgent_wait: float  # the batches' starts, weighted by how urgent they are


class Rank(NamedTuple):
    """The lower rank is the better plan. Each field counts only where those before it are equal."""

    lateness: float
    makespan: float  # 0 unless that is the objective
    cost: float
    urgent_wait: float
    last_end: float


@shared
def rank_of(objective: Objective, totals: Totals) -> Rank:
    cost = totals.total_time - objective.change_fee_s * totals.kept + objective.idle_price * totals.makespan
    makespan = _rounded(totals.makespan)
    return Rank(
        _rounded(totals.lateness),
        makespan if objective.for_makespan else 0.0,
        _rounded(cost),
        _rounded(totals.urgent_wait),
        makespan,
    )


@shared
def _rounded(seconds: float) -> float:
    return round(float(seconds), RANK_DIGITS)
