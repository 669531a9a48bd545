"""One move: an order goes to another batch, alone or in exchange for a partner."""

import numpy as np

from solver.core.arrays import NONE, Ints
from solver.core.jit import hot, inline
from solver.instance.loads import Load, load_of, minus, plus, set_load
from solver.search.annealing.chain import Chain
from solver.search.annealing.routes import changed_cost, changed_key
from solver.search.annealing.swap_candidates import refresh_signatures
from solver.search.annealing.timeline import describe, note_if_best, penalty_of, retime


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
    if chain.timed:
        ceiling += _timed_leeway(chain, order, partner, target)
    if ceiling < 0 or source == target or (chain.grouped and _is_foreign(chain, order, target)):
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
    if not chain.timed or _keeps_time(chain, order, partner, target, (source_cost, target_cost), ceiling):
        _make(chain, order, partner, target, source_cost, target_cost)
    return True


@inline
def _is_foreign(chain: Chain, order: int, target: int) -> bool:
    member = chain.batches.first[target]
    return member != NONE and chain.orders.group[member] != chain.orders.group[order]


@inline
def _newly_changed(chain: Chain, order: int, partner: int, target: int) -> int:
    """Return how many more of the previous plan's batches the move leaves changed."""
    more, moved = 0, chain.orders.key[order] ^ chain.orders.key[partner]
    for batch in (chain.orders.batch[order], target):
        key, home_key = chain.batches.key[batch], chain.timeline.batches[batch]["home_key"]
        if home_key:
            more += int(key == home_key) - int(key ^ moved == home_key)
    return more


@inline
def _timed_leeway(chain: Chain, order: int, partner: int, target: int) -> float:
    """The move may cost as much more as the penalty that it could lift, less its fees."""
    line = chain.timeline
    penalty = penalty_of(line, line.batches[chain.orders.batch[order]]["agv"], line.batches[target]["agv"])
    return penalty - line.terms[0]["fee"] * _newly_changed(chain, order, partner, target)


@inline
def _keeps_time(chain: Chain, order: int, partner: int, target: int, costs: tuple[int, int], ceiling: float) -> bool:
    """Take the move into the timeline if its costs and the new penalty stay under the ceiling."""
    line, source = chain.timeline, chain.orders.batch[order]
    one, other = line.batches[source]["agv"], line.batches[target]["agv"]
    changes = (source, order, partner, costs[0]), (target, partner, order, costs[1])
    for batch, leaving, joining, cost in changes:
        describe(line, batch, cost, leaving, joining)
    accepted = retime(line, one, other, ceiling - costs[0] - costs[1])
    for batch in (source, target):
        if accepted:
            line.batches[batch]["leaving"] = line.batches[batch]["joining"] = NONE
        else:
            describe(line, batch, chain.batches.cost[batch], NONE, NONE)
    if accepted:
        line.terms[0]["changed"] += _newly_changed(chain, order, partner, target)
    return accepted


@hot
def _make(chain: Chain, order: int, partner: int, target: int, source_cost: int, target_cost: int) -> None:
    source = chain.orders.batch[order]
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
    keep_if_best(chain)


@inline
def keep_if_best(chain: Chain) -> None:
    status = chain.status[0]
    if status["overfull"]:
        return
    if note_if_best(chain.timeline, status["total"]) if chain.timed else status["total"] < status["best_total"]:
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
    if chain.signatures.reach:
        refresh_signatures(chain, batch)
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
