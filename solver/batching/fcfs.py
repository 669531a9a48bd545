"""First come, first served: a batch closes when the next order of its group does not fit."""

import numpy as np

from solver.core.arrays import Ints, Ragged
from solver.core.jit import kernel
from solver.instance.instance import Instance
from solver.instance.loads import fits, load_of, plus


def fcfs_batches(instance: Instance, orders: Ints) -> Ragged:
    return _fill(instance.by_group(orders), instance.loads, instance.groups, instance.capacity)


@kernel
def _fill(orders: Ints, loads: Ints, groups: Ints, capacity: Ints) -> Ragged:
    start, count, load = np.zeros(len(orders) + 1, np.int64), 0, (0, 0, 0, 0)
    for place, order in enumerate(orders):
        load = plus(load, load_of(loads, order))
        if place == 0 or not fits(load, capacity) or groups[order] != groups[orders[place - 1]]:
            count, load = count + 1, load_of(loads, order)
        start[count] = place + 1
    return Ragged(start[: count + 1], orders)
