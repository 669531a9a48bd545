"""The length of a changed batch: from a cache of fixed size, or else from the lanes, many at a time."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, Keys
from solver.core.jit import inline, signed, unsigned
from solver.core.simd import LANES
from solver.floors.interface import Change, Members
from solver.floors.racks.lanes import Lanes
from solver.floors.racks.pick_bitsets import mark_orders

# A cache entry is the top of a key above a length. A newer entry replaces an older one.
LENGTH_BITS = np.uint64(30)


class RackEvaluator(NamedTuple):
    members: Members
    cache: Keys
    lanes: Lanes
    lane_key: Keys
    lanes_used: Ints  # one number
    orders: Ints  # room for one batch's

    def guess_after(self, change: Change, at_least: int, enough: float) -> int:
        return at_least

    def length_after(self, change: Change) -> int:
        length = self.cache[_slot(self.cache, change.key)] ^ _top(change.key)
        if length >> LENGTH_BITS == 0:
            return signed(length)
        if self.lanes_used[0] < LANES:
            _enqueue(self, change)
        return NONE

    def is_full(self) -> bool:
        return self.lanes_used[0] == LANES

    def most_flushes(self) -> int:
        return 5

    def flush(self) -> None:
        self.lanes.measurer.measure_lanes(self.lanes.words, self.lanes_used[0], self.lanes.lengths)
        for lane in range(self.lanes_used[0]):
            key = self.lane_key[lane]
            self.cache[_slot(self.cache, key)] = _top(key) | np.uint64(self.lanes.lengths[lane])
        self.lanes_used[0] = 0

    def commit(self, change: Change, length: int) -> int:
        return length

    def keep_best(self) -> None:
        pass


@inline
def _slot(cache: Keys, key: np.uint64) -> np.uint64:
    return key & np.uint64(len(cache) - 1)


@inline
def _top(key: np.uint64) -> np.uint64:
    return key >> LENGTH_BITS << LENGTH_BITS


@inline
def _enqueue(evaluator: RackEvaluator, change: Change) -> None:
    members, lanes, lane = evaluator.members, evaluator.lanes, evaluator.lanes_used[0]
    evaluator.lanes_used[0], evaluator.lane_key[lane] = lane + 1, change.key
    orders, count, member = evaluator.orders, 0, members.first[change.batch]
    if change.joining != NONE:
        orders[0], count = members.number[change.joining], 1
    while member != NONE:
        orders[unsigned(count)] = members.number[unsigned(member)]
        count, member = count + (member != change.leaving), members.following[unsigned(member)]
    mark_orders(lanes.bitsets, orders[:count], lanes.row, lanes.words, lane)
