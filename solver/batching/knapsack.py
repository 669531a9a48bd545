"""The 0-1 knapsack under all limits, by a dynamic program whose stages are the items.

Loads are too fine for a table, so each stage keeps a list of states sorted by load (Nemhauser and
Ullmann, 1969). The result is optimal unless a list outgrows `most_states` and has to be thinned.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Flags, Floats, Ints
from solver.core.jit import hot_part, kernel, kernel_part, signed
from solver.instance.limits import LIMITS
from solver.instance.loads import fits, load_of, plus, set_load


class States(NamedTuple):
    load: Ints
    value: Floats
    origin: Ints  # twice the state of the stage before, plus one where the item was taken


@kernel
def knapsack(values: Floats, loads: Ints, capacity: Ints, most_states: int) -> Flags:
    """Return which items to take."""
    before, after = _room_for(2 * most_states), _room_for(2 * most_states)
    origins, count = np.empty((len(values), most_states), np.int64), signed(1)
    for item in range(len(values)):
        merged = _next_stage(before, count, values[item], loads[item : item + 1], capacity, after)
        count = min(merged, most_states)
        for state in range(count):
            kept = state * (merged - 1) // max(1, count - 1)
            set_load(before.load, state, load_of(after.load, kept))
            before.value[state], origins[item, state] = after.value[kept], after.origin[kept]
    state, taken = 0, np.zeros(len(values), np.bool_)
    for other in range(count):
        state = other if before.value[other] > before.value[state] else state
    for item in range(len(values) - 1, -1, -1):
        state, taken[item] = divmod(origins[item, state], 2)
    return taken


@kernel_part
def _room_for(states: int) -> States:
    return States(np.zeros((states, LIMITS), np.int64), np.zeros(states), np.zeros(states, np.int64))


@hot_part
def _next_stage(before: States, count: int, value: float, item_load: Ints, capacity: Ints, after: States) -> int:
    """Merge the states without the item and those with it, and drop any that an earlier one beats."""
    item, without, with_item, merged, richest = load_of(item_load, 0), 0, 0, 0, 0
    while without < count or with_item < count:
        take = without == count or (
            with_item < count and plus(load_of(before.load, with_item), item) < load_of(before.load, without)
        )
        source = with_item if take else without
        without, with_item = without + (not take), with_item + take
        load = plus(load_of(before.load, source), item) if take else load_of(before.load, source)
        worth = before.value[source] + (value if take else 0.0)
        if not fits(load, capacity):
            continue
        if merged and load == load_of(after.load, merged - 1):
            if worth <= after.value[merged - 1]:
                continue
            merged -= 1
        rival = load_of(after.load, richest)
        is_no_lighter = rival[1] <= load[1] and rival[2] <= load[2] and rival[3] <= load[3]
        if merged and worth <= after.value[richest] and is_no_lighter:
            continue
        set_load(after.load, merged, load)
        after.value[merged], after.origin[merged] = worth, 2 * source + take
        richest = merged if worth >= after.value[richest] or merged == 0 else richest
        merged += 1
    return merged
