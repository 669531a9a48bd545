"""Good plans that differ from each other, and children of two of them (after Galinier and Hao, 1999)."""

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, ragged, sizes, to_labels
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


def crossed(one: Ragged, other: Ragged, share: Floats, random: np.random.Generator) -> Ragged:
    """Take from the parents in turn the batch of which most is left, until none is left. `share` is by order."""
    labels, left, rows = (to_labels(one), to_labels(other)), np.ones(len(share), bool), list[Ints]()
    while left.any():
        parent = labels[len(rows) % 2]
        loads = np.bincount(parent[left], share[left] + 1e-9)
        rows.append(np.flatnonzero(left & (parent == (loads * random.uniform(0.85, 1, len(loads))).argmax())))
        left[rows[-1]] = False
    return ragged(rows)
