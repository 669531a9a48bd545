"""One move: an order goes to another batch, alone or in exchange for a partner."""

import numpy as np

from solver.arrays import Ints
from solver.batching.loads import Load, load_of, minus, plus, set_load
from solver.jit import hot, inline
from solver.search.partners import refresh_sketches
from solver.search.routes import changed_cost, changed_key
from solver.search.state import NONE, Chain


@inline
def _excess(chain: Chain, load: Load) -> float:
    """Return the load beyond the limits, in AGVs."""
    excess = 0.0
    for limit in range(3):
        excess += max(0, load[limit] - chain.capacity[limit]) * chain.per_capacity[limit]
    return excess


@inline
def _cost_without(chain: Chain, order: int) -> int:
    if chain.orders.cost_without[order] == NONE:
        chain.orders.cost_without[order] = changed_cost(chain, chain.orders.batch[order], order, NONE)
    return chain.orders.cost_without[order]


@inline
def _lower_bounds(chain: Chain, order: int, partner: int, target: int) -> tuple[int, int]:
    """A route never gets shorter with more stops, so each batch costs at least what stays in it."""
    return _cost_without(chain, order), chain.batches.cost[target] if partner == NONE else _cost_without(chain, partner)


@inline
def settle(chain: Chain, order: int, partner: int, target: int, allowance: float) -> bool:
    """Make the move if it adds at most `allowance`. Return false if it must wait for a route."""
    orders, batches = chain.orders, chain.batches
    source = orders.batch[order]
    moved = minus(load_of(orders.load, order), load_of(orders.load, partner))
    source_load, target_load = minus(load_of(batches.load, source), moved), plus(load_of(batches.load, target), moved)
    excess = _excess(chain, source_load) + _excess(chain, target_load) - batches.excess[source] - batches.excess[target]
    ceiling = batches.cost[source] + batches.cost[target] + allowance - excess * chain.status[0]["overflow_price"]
    if ceiling < 0 or source == target:
        return True
    source_cost, target_cost = _lower_bounds(chain, order, partner, target)
    if source_cost == NONE or target_cost == NONE:
        return False
    if source_cost + target_cost > ceiling:
        return True
    target_cost = changed_cost(chain, target, partner, order)
    if target_cost == NONE or source_cost + target_cost > ceiling:
        return target_cost != NONE
    if partner != NONE:
        source_cost = changed_cost(chain, source, order, partner)
        if source_cost == NONE or source_cost + target_cost > ceiling:
            return source_cost != NONE
    _make(chain, order, partner, target, source_cost, target_cost)
    return True


@hot
def _make(chain: Chain, order: int, partner: int, target: int, source_cost: int, target_cost: int) -> None:
    status, source = chain.status[0], chain.orders.batch[order]
    _unlink(chain, order)
    _link(chain, order, target)
    if partner != NONE:
        _unlink(chain, partner)
        _link(chain, partner, source)
    for batch, leaving, joining, cost in ((source, order, partner, source_cost), (target, partner, order, target_cost)):
        change = minus(load_of(chain.orders.load, joining), load_of(chain.orders.load, leaving))
        set_load(chain.batches.load, batch, plus(load_of(chain.batches.load, batch), change))
        chain.batches.key[batch] = changed_key(chain, batch, leaving, joining)
        _set_cost(chain, batch, cost)
    if status["total"] < status["best_total"] and status["overfull"] == 0:
        status["best_total"] = status["total"]
        for member in range(len(chain.best_batch)):
            chain.best_batch[member] = chain.orders.batch[member]


@hot
def start_chain(chain: Chain, costs: Ints) -> None:
    """Fill in all that follows from the orders' batches and those batches' costs."""
    for order in range(len(chain.orders.batch)):
        batch = chain.orders.batch[order]
        _link(chain, order, batch)
        set_load(chain.batches.load, batch, plus(load_of(chain.batches.load, batch), load_of(chain.orders.load, order)))
        chain.batches.key[batch] ^= chain.orders.key[order]
    for batch in range(len(costs)):
        _set_cost(chain, batch, costs[batch])


@inline
def _link(chain: Chain, order: int, batch: int) -> None:
    chain.orders.batch[order], chain.orders.following[order] = batch, chain.batches.first[batch]
    chain.batches.first[batch] = order


@inline
def _unlink(chain: Chain, order: int) -> None:
    batch, following = chain.orders.batch[order], chain.orders.following
    previous = chain.batches.first[batch]
    if previous == order:
        chain.batches.first[batch] = following[order]
        return
    while following[previous] != order:
        previous = following[previous]
    following[previous] = following[order]


@inline
def _set_cost(chain: Chain, batch: int, cost: int) -> None:
    status, batches = chain.status[0], chain.batches
    excess = _excess(chain, load_of(batches.load, batch))
    status["total"] += cost - batches.cost[batch]
    status["overfull"] += int(excess > 0) - int(batches.excess[batch] > 0)
    batches.cost[batch], batches.excess[batch] = cost, excess
    member = batches.first[batch]
    while member != NONE:
        chain.orders.cost_without[member] = NONE
        member = chain.orders.following[member]
    if chain.sketches.reach:
        refresh_sketches(chain, batch)
    if excess == 0 and batches.first[batch] != NONE and status["temperature"] < status["pool_below"]:
        _add_to_pool(chain, batch)


@inline
def _add_to_pool(chain: Chain, batch: int) -> None:
    pool, key, count = chain.pool, chain.batches.key[batch], chain.status[0]["pooled"]
    slot, end = key & np.uint64(len(pool.seen) - 1), pool.start[count]
    if count == len(pool.cost) or end + len(chain.orders.batch) > len(pool.orders) or pool.seen[slot] == key:
        return
    member = chain.batches.first[batch]
    while member != NONE:
        pool.orders[end], end = chain.orders.number[member], end + 1
        member = chain.orders.following[member]
    pool.seen[slot], pool.cost[count], pool.start[count + 1] = key, chain.batches.cost[batch], end
    chain.status[0]["pooled"] = count + 1
