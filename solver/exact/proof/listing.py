"""Prove a plan optimal, where every batch that fits can be listed.

The relaxation over all of them bounds every plan. A batch whose reduced cost is above the gap between that bound and a
known plan is in no better plan. `cut_model` searches the few that are left.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, cut, sizes
from solver.core.budget import Budget
from solver.evaluation.batch_costs import CostedBatches, costed
from solver.exact.proof.cut_model import CutModel
from solver.exact.proof.every_batch import every_batch
from solver.exact.proof.relaxation import TOLERANCE, Prices, Relaxation, lowest
from solver.floors.tours import stops_of
from solver.instance.instance import Instance

# Plans that differ by less than this are equally short.
SAME_M = 1e-3


@dataclass(frozen=True, kw_only=True)
class ProofParameters:
    """How much a bound and a proof may cost. More gives more windows one, and leaves the search less time."""

    batches_a_second: int = 300_000  # of the limit, are listed at most
    fewest_batches: int = 120_000  # are listed, however short the limit
    most_batches: int = 2_500_000  # however long it is, which bounds the memory
    most_batches_on_roadmaps: int = 120_000  # where each route takes a dynamic program of its own
    most_orders: int = 2_000  # with more, the relaxation alone takes seconds
    sifted_columns: int = 3_000  # are priced between two passes over the whole list: fewer passes, against quicker ones
    entering_columns: int = 150  # at a time: fewer rounds of pricing, against a larger model
    most_rivals: int = 6_000  # left of a longer list: with more, a proof hardly ends
    listing_share: float = 0.4  # of the time, for the bound, where the search has to wait for it
    lone_share: float = 0.75  # of the time, for the proof, where the search has to wait for it
    iterations_per_node: int = 100  # what `max_iterations` buys; with fewer than ten nodes, no proof is tried


class Listing(NamedTuple):
    """Every batch, with its reduced cost in the relaxation over them all."""

    columns: CostedBatches
    prices: Prices
    reduced: Floats
    bound: float

    def rivals_of(self, total: float) -> Ints:
        """Return the batches that a plan of up to that cost can hold."""
        return np.flatnonzero(self.reduced <= total - self.bound)


class Verdict(NamedTuple):
    best: CostedBatches
    is_proven: bool


def list_and_bound(instance: Instance, most: int, parameters: ProofParameters, budget: Budget) -> Listing | None:
    """Return None if the batches are more than `most`, their routes are not sure to be the shortest, or time is up."""
    router = instance.router
    batches = every_batch(instance, most if router.is_exact else min(most, parameters.most_batches_on_roadmaps))
    if batches is None or not (router.is_exact or router.is_exact_for(stops_of(instance.stops, batches))):
        return None
    if (lengths := router.shortest_lengths(batches, budget)) is None:
        return None
    for first, end in budget.slices(len(lengths), smallest=1_000):
        lengths[first:end] += instance.charges(cut(batches, first, end))
    if budget.expired:
        return None
    columns = CostedBatches(batches, lengths)
    pool = singles = columns.only(np.flatnonzero(sizes(batches) == 1))
    relaxation = Relaxation(instance, singles, parameters.entering_columns)
    while prices := relaxation.solve(pool, budget):
        reduced = prices.reduced(columns)
        if (least := float(reduced.min())) >= -TOLERANCE * singles.costs.mean():
            # This holds whatever the tolerances have left: a plan has at most one batch for each order.
            bound = prices.order.sum() + max(0, prices.batch) * instance.fewest_batches()
            return Listing(
                columns, prices, reduced, bound + len(instance.orders) * (min(0, least) + min(0, prices.batch))
            )
        pool = columns.only(lowest(reduced, parameters.sifted_columns))
    return None


def settle(
    instance: Instance, listing: Listing, latest: Callable[[], CostedBatches], most_nodes: int | None, budget: Budget
) -> Verdict:
    """Return the best plan there is or, if the budget ends first, the best that has been found.

    `latest` gives the best plan that is known, which other threads may improve meanwhile.
    """
    known, scale = latest(), instance.router.scale
    step = _common_step(listing.columns.costs / scale) * scale
    if known.total - step < listing.bound:
        return Verdict(known, True)
    model = CutModel(instance, known, listing.columns.only(listing.rivals_of(known.total - step)), step)
    is_proven = model.tighten(budget) or model.branch(most_nodes, latest, budget)
    if model.best is known:
        return Verdict(known, is_proven)
    better = costed(instance, model.best.batches, Budget(), goals=model.best.costs)
    assert better is not None
    return Verdict(better, is_proven)


def _common_step(metres: Floats) -> float:
    """Return a little less than the least by which two plans can differ."""
    millimetres = np.rint(1000 * metres)
    is_whole = np.abs(1000 * metres - millimetres).max() < 0.1 and millimetres.max() < 2**62
    return max(SAME_M, 0.95 * float(np.gcd.reduce(millimetres.astype(np.int64))) / 1000 * is_whole)
