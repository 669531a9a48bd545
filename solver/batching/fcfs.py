"""First come, first served: a batch closes when the next order of its group does not fit."""

import numpy as np

from solver.arrays import Ints, Ragged
from solver.batching.loads import fits, load_of, plus
from solver.jit import kernel
from solver.workload import Workload


def fcfs_batches(work: Workload, orders: Ints) -> Ragged:
    return _fill(work.by_group(orders), work.loads, work.groups, work.capacity)


@kernel
def _fill(orders: Ints, loads: Ints, groups: Ints, capacity: Ints) -> Ragged:
    start, count, load = np.zeros(len(orders) + 1, np.int64), 0, (0, 0, 0)
    for place, order in enumerate(orders):
        load = plus(load, load_of(loads, order))
        if place == 0 or not fits(load, capacity) or groups[order] != groups[orders[place - 1]]:
            count, load = count + 1, load_of(loads, order)
        start[count] = place + 1
    return Ragged(start[: count + 1], orders)
