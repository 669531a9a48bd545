"""The kinds of round that the search with times chooses from. Temperatures are as in `search/parameters.py`."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How one thread anneals batches and schedule together."""

    hot: float
    cold: float
    lateness_price: float  # its cap at the end, in seconds for a weighted second: higher is sooner on time, and stiffer
    makespan_price: float = 2  # higher evens the AGVs out, at the cost of distance
    softness: float = 1 / 30  # the share of the makespan in which an AGV's end counts: wider pulls more AGVs, less hard
    restart_price: float = 0  # if not 0, the price of lateness falls back to this at its cap: lower shakes harder


@dataclass(frozen=True, kw_only=True)
class Round:
    """One round of the search with times. The threads take the recipes in turn."""

    role: Literal["main", "rescue", "polish"]
    effort: float  # its moves, as a share of a main round's
    most_share: float  # of the budget, so that the rounds after it get some
    recipes: tuple[Recipe, ...]

    def reversed(self) -> "Round":
        return replace(self, recipes=self.recipes[::-1])


def _main(*recipes: Recipe) -> Round:
    return Round(role="main", effort=1, most_share=0.88, recipes=recipes)


def _rescue(*recipes: Recipe, effort: float) -> Round:
    return Round(role="rescue", effort=effort, most_share=0.3, recipes=recipes)


# Forgets its start, and anneals a whole plan.
AFRESH = _main(
    Recipe(hot=0.12, cold=0.015, lateness_price=1e6),
    Recipe(hot=0.12, cold=0.015, lateness_price=1e4, makespan_price=12, softness=1 / 12),
)
# Full batches leave a late order no room. This is hot enough to open new ones, with lateness dear throughout.
LOOSEN = _main(
    Recipe(hot=2, cold=0.02, lateness_price=1e9),
    Recipe(hot=0.7, cold=0.02, lateness_price=1e8, makespan_price=12, softness=1 / 12),
)
# In a tiny window, the plan that is on time may be far longer than the late ones, and share no batch with them.
# This is so hot that length counts for nothing, and anneals the lateness alone.
LATENESS_ALONE = Round(
    role="rescue",
    effort=0.5,
    most_share=0.3,
    recipes=(Recipe(hot=60, cold=35, lateness_price=1200), Recipe(hot=60, cold=45, lateness_price=600)),
)
# Stays near a good start.
GENTLY = _main(
    Recipe(hot=0.03, cold=0.006, lateness_price=1e5, makespan_price=3, softness=1 / 100),
    Recipe(hot=0.015, cold=0.004, lateness_price=1e4, makespan_price=12),
)
# A few late orders stay stuck, since every way out makes them later first. A rescue works on just the orders that
# are due around then, and lets the price of lateness fall and rise again and again.
RESCUES = (
    _rescue(
        Recipe(hot=0.12, cold=0.12, lateness_price=10, restart_price=0.1),
        Recipe(hot=0.06, cold=0.06, lateness_price=10, restart_price=0.03),
        effort=0.25,
    ),
    _rescue(
        Recipe(hot=3, cold=0.3, lateness_price=30, restart_price=0.1),
        Recipe(hot=0.6, cold=0.3, lateness_price=30, restart_price=0.3),
        effort=0.15,
    ),
)
# Nearly a descent, with prices close to the true ranking.
POLISH = Round(
    role="polish",
    effort=0.12,
    most_share=1,
    recipes=(
        Recipe(hot=0.012, cold=0.004, lateness_price=1e5, makespan_price=30, softness=1 / 1000),
        Recipe(hot=0.004, cold=0.002, lateness_price=1e5, makespan_price=100, softness=1 / 300),
    ),
)
