"""Count a batch's stops, where each takes time. Orders that share a stop then gain by sharing a batch."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, take
from solver.core.jit import hot
from solver.floors.interface import Change
from solver.instance.instance import Instance


class StopCounter(NamedTuple):
    charge: int  # for a stop, in the router's units. If it is 0, the arrays are empty.
    start: Ints  # by order of the chain, into `stops`
    stops: Ints  # numbered from 1
    marks: Ints  # by stop: the last count that has met it. The first entry numbers the counts.


def new_stop_counter(instance: Instance, numbers: Ints) -> StopCounter:
    own = take(instance.stops, numbers if instance.stop_charge else numbers[:0])
    distinct, stops = np.unique(own.items, return_inverse=True)
    return StopCounter(instance.stop_charge, own.start, stops + 1, np.zeros(len(distinct) + 1, np.int64))


@hot
def stops_after(counter: StopCounter, first: Ints, following: Ints, change: Change) -> int:
    counter.marks[0] += 1
    count, mark = 0, counter.marks[0]
    member = first[change.batch] if change.joining == NONE else change.joining
    while member != NONE:
        if member != change.leaving:
            for item in range(counter.start[member], counter.start[member + 1]):
                count += counter.marks[counter.stops[item]] != mark
                counter.marks[counter.stops[item]] = mark
        member = first[change.batch] if member == change.joining else following[member]
    return count
