"""The best plans that differ from each other."""

import numpy as np

from solver.core.arrays import Ragged, sizes, to_labels
from solver.instance.batch_costs import CostedBatches
from solver.search.parameters import MultiStartParameters


def with_plan(elite: list[CostedBatches], plan: CostedBatches, parameters: MultiStartParameters) -> list[CostedBatches]:
    """Return the best plans, the best first. Of those that are alike, only the best stays."""
    is_alike = [_likeness(plan.batches, other.batches) > parameters.most_alike for other in elite]
    if any(alike and other.total < plan.total for alike, other in zip(is_alike, elite, strict=True)):
        return elite
    others = (other for alike, other in zip(is_alike, elite, strict=True) if not alike)
    return sorted([plan, *others], key=lambda each: each.total)[: parameters.elite]


def _likeness(one: Ragged, other: Ragged) -> float:
    """Return the share of one plan's pairs of orders in a batch that the other has too."""
    shared, own = np.bincount(to_labels(one) * len(other.start) + to_labels(other)), sizes(one)
    return float((shared * (shared - 1)).sum() + 1) / float((own * (own - 1)).sum() + 1)
