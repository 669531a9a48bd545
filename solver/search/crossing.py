"""Starts that take their batches from good plans: from two whole ones, or from a plan of fractions.

Both take the batch of which most is left, until no order is. `share` is each order's share of an AGV. The last batches
are scraps, which the caller deals to the others.
"""

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, ragged, row_of_items, to_labels

# An order that takes no room still counts.
LEAST_SHARE = 1e-9


def crossed(one: Ragged, other: Ragged, share: Floats, random: np.random.Generator) -> Ragged:
    """Take from the parents in turn (after Galinier and Hao, 1999)."""
    labels, left, rows = (to_labels(one), to_labels(other)), np.ones(len(share), bool), list[Ints]()
    while left.any():
        parent = labels[len(rows) % 2]
        loads = np.bincount(parent[left], share[left] + LEAST_SHARE)
        rows.append(np.flatnonzero(left & (parent == (loads * random.uniform(0.85, 1, len(loads))).argmax())))
        left[rows[-1]] = False
    return ragged(rows)


def rounded(batches: Ragged, weights: Floats, share: Floats) -> Ragged:
    """Take from batches that overlap, and prefer those of a higher weight. Every order must be in one."""
    row_of, left, rows = row_of_items(batches), share + LEAST_SHARE, list[Ints]()
    while left.any():
        row = (weights * np.bincount(row_of, left[batches.items])).argmax()
        orders = batches.items[batches.start[row] : batches.start[row + 1]]
        rows.append(orders[left[orders] > 0])
        left[orders] = 0
    return ragged(rows)
