"""List every set of orders that fits an AGV, where those are not too many."""

import numpy as np

from solver.core.arrays import Ints, Ragged
from solver.core.jit import hot
from solver.instance.instance import Instance
from solver.instance.loads import fits, load_of, plus, set_load

# Sets that break a limit other than the one that binds are tried in vain. These bound that work.
TRIES_PER_BATCH = 30


def every_batch(instance: Instance, most: int) -> Ragged | None:
    """Return None if there are more than `most`."""
    binding = int((instance.loads / instance.capacity).sum(axis=0).argmax())
    by_size = np.lexsort((instance.loads[:, binding], instance.groups))
    deepest = most.bit_length()  # A larger batch has too many parts that fit too.
    inputs = by_size, instance.loads, instance.groups, instance.capacity, binding, most
    stack, loads = np.zeros(deepest + 1, np.int64), np.zeros((deepest + 1, len(instance.capacity)), np.int64)
    count, items = _list(*inputs, stack, loads, Ragged(np.zeros(0, np.int64), np.zeros(0, np.int64)))
    if count > most:
        return None
    found = Ragged(np.zeros(count + 1, np.int64), np.empty(items, np.int64))
    _list(*inputs, stack, loads, found)
    return found


@hot
def _list(
    by_size: Ints,
    loads: Ints,
    groups: Ints,
    capacity: Ints,
    binding: int,
    most: int,
    stack: Ints,
    sums: Ints,
    found: Ragged,
) -> tuple[int, int]:
    """Count the batches and their orders, depth first, and write them if `found` has room. Give up above `most`."""
    count = items = depth = place = tries = 0
    while depth or place < len(by_size):
        order = by_size[min(place, len(by_size) - 1)]
        is_other_group = depth > 0 and groups[order] != groups[by_size[stack[0]]]
        if place == len(by_size) or is_other_group or sums[depth, binding] + loads[order, binding] > capacity[binding]:
            depth, place = (depth - 1, stack[depth - 1] + 1) if depth else (0, place + 1)
            continue
        load, tries = plus(load_of(sums, depth), load_of(loads, order)), tries + 1
        if count > most or tries > TRIES_PER_BATCH * most or (depth == len(stack) - 1 and fits(load, capacity)):
            return most + 1, items
        if fits(load, capacity):
            stack[depth], depth, count = place, depth + 1, count + 1
            set_load(sums, depth, load)
            if len(found.start):
                for member in range(depth):
                    found.items[items + member] = by_size[stack[member]]
                found.start[count] = items + depth
            items += depth
        place += 1
    return count, items
