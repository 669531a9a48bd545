"""Add up what a batch pays once for all its orders, such as the time at a stop. Orders gain by sharing these."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, take
from solver.core.jit import hot_part
from solver.floors.interface import Change
from solver.instance.instance import Instance


class SharedCharges(NamedTuple):
    """The arrays are empty in a window that has none."""

    start: Ints  # by order of the chain, into `items`
    items: Ints
    charge: Ints  # by item, in the router's units
    marks: Ints  # by item: the last sum that has met it. One more entry numbers the sums.


def new_shared_charges(instance: Instance, numbers: Ints) -> SharedCharges:
    by_order, charges = instance.shared_charges
    own = take(by_order, numbers if len(charges) else numbers[:0])
    distinct, items = np.unique(own.items, return_inverse=True)
    return SharedCharges(own.start, items, charges[distinct], np.zeros(len(distinct) + 1, np.int64))


@hot_part
def charges_after(shared: SharedCharges, first: Ints, following: Ints, change: Change) -> int:
    shared.marks[-1] += 1
    total, mark = 0, shared.marks[-1]
    member = first[change.batch] if change.joining == NONE else change.joining
    while member != NONE:
        if member != change.leaving:
            for item in shared.items[shared.start[member] : shared.start[member + 1]]:
                total += shared.charge[item] * (shared.marks[item] != mark)
                shared.marks[item] = mark
        member = first[change.batch] if member == change.joining else following[member]
    return total
