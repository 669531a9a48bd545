"""The cost of a changed batch: from a cache of fixed size, or else from the meter, many at a time."""

import numpy as np

from solver.core.arrays import NONE, Keys
from solver.core.jit import inline, signed
from solver.core.simd import LANES
from solver.floors.racks.evaluator import add_order, measure
from solver.search.annealing.chain import Chain

# A cache entry is the top of a key above a length. A newer entry replaces an older one.
LENGTH_BITS = np.uint64(30)


@inline
def changed_key(chain: Chain, batch: int, leaving: int, joining: int) -> np.uint64:
    key: np.uint64 = chain.batches.key[batch] ^ chain.orders.key[leaving] ^ chain.orders.key[joining]
    return key


@inline
def _slot(cache: Keys, key: np.uint64) -> np.uint64:
    return key & np.uint64(len(cache) - 1)


@inline
def changed_cost(chain: Chain, batch: int, leaving: int, joining: int) -> int:
    """Return the batch's cost without one order and with another, either of which may be NONE.

    Where that is not known, ask for it and return NONE.
    """
    key = changed_key(chain, batch, leaving, joining)
    if key == 0:
        return 0
    length = chain.queue.cache[_slot(chain.queue.cache, key)] ^ (key >> LENGTH_BITS << LENGTH_BITS)
    if length >> LENGTH_BITS == 0:
        return signed(length) + chain.trip_charge
    _request(chain, key, batch, leaving, joining)
    return NONE


@inline
def _request(chain: Chain, key: np.uint64, batch: int, leaving: int, joining: int) -> None:
    status, orders = chain.status[0], chain.orders
    lane = status["lanes"]
    if lane == LANES:
        return
    status["lanes"], chain.queue.lane_key[lane] = lane + 1, key
    if joining != NONE:
        add_order(chain.meter, lane, orders.number[joining])
    member = chain.batches.first[batch]
    while member != NONE:
        if member != leaving:
            add_order(chain.meter, lane, orders.number[member])
        member = orders.following[member]


@inline
def route_requested(chain: Chain) -> None:
    status, cache = chain.status[0], chain.queue.cache
    measure(chain.meter, status["lanes"])
    for lane in range(status["lanes"]):
        key = chain.queue.lane_key[lane]
        cache[_slot(cache, key)] = (key >> LENGTH_BITS << LENGTH_BITS) | np.uint64(chain.meter.lengths[lane])
    status["lanes"] = 0
