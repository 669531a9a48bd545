"""New batches for the relaxation: those one order away from good ones, judged by the relaxation's prices.

Annealing seldom visits the batches of the best plans, which are full to the last unit. This finds them.
"""

import numpy as np

from solver.arrays import Ragged, from_sizes, join, row_of_items, sizes, take
from solver.budget import Budget
from solver.search.relaxation import Prices
from solver.search.setting import Costed, Setting


def cheap_neighbours(setting: Setting, good: Ragged, prices: Prices, ceiling: float, budget: Budget) -> Costed | None:
    """Return the batches that add or exchange one order, and have a reduced cost below the ceiling."""
    cores = join([good, _each_without_one(good)])
    cores = take(cores, np.flatnonzero(sizes(cores)))
    cores = take(cores, setting.distinct_rows(cores))
    costed = setting.costed(cores, budget)
    if costed is None:
        return None
    loads, capacity = setting.work.loads, setting.work.capacity
    room = capacity - np.add.reduceat(loads[cores.items], cores.start[:-1])
    # An added order makes no route shorter, which rules most pairs out unrouted.
    hopeful = prices.reduced(costed)[:, None] - prices.order < ceiling
    for limit in range(len(capacity)):
        hopeful &= loads[:, limit] <= room[:, limit, None]
    hopeful &= setting.work.groups == setting.work.groups[cores.items[cores.start[:-1]], None]
    hopeful[row_of_items(cores), cores.items] = False
    core, order = np.nonzero(hopeful)
    chosen = take(cores, core)
    grown = setting.costed(from_sizes(sizes(chosen) + 1, np.insert(chosen.items, chosen.start[1:], order)), budget)
    return None if grown is None else grown.only(np.flatnonzero(prices.reduced(grown) < ceiling))


def _each_without_one(batches: Ragged) -> Ragged:
    copies = take(batches, row_of_items(batches))
    return from_sizes(sizes(copies) - 1, copies.items[copies.items != np.repeat(batches.items, sizes(copies))])
