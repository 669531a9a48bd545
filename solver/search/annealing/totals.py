"""Keep a chain's lists and running totals true: after any change, they equal what a fresh count would give."""

import numpy as np

from solver.core.arrays import NONE, Floats, Ints
from solver.core.jit import hot, inline
from solver.instance.limits import LIMITS
from solver.instance.loads import Load, load_of, plus, set_load
from solver.search.annealing.chain import Chain, Orders, Pool
from solver.search.annealing.swap_candidates import refresh_signatures
from solver.search.annealing.timeline import Move, note_if_best

# Each order's batch, each batch's first order, and each order's next.
Lists = tuple[Ints, Ints, Ints]


@hot
def start_chain(chain: Chain, costs: Ints) -> None:
    """Fill in all that follows from the orders' batches and those batches' costs."""
    for order in range(len(chain.orders.batch)):
        batch = chain.orders.batch[order]
        link((chain.orders.batch, chain.batches.first, chain.orders.following), order, batch)
        set_load(chain.batches.load, batch, plus(load_of(chain.batches.load, batch), load_of(chain.orders.load, order)))
        chain.batches.key[batch] ^= chain.orders.key[order]
    for batch in range(len(costs)):
        set_cost(chain, batch, costs[batch])


@inline
def link(members: Lists, order: int, batch: int) -> None:
    batch_of, first, following = members
    batch_of[order], following[order] = batch, first[batch]
    first[batch] = order


@inline
def move_orders(members: Lists, move: Move) -> None:
    _unlink(members, move.order)
    link(members, move.order, move.target)
    if move.partner != NONE:
        _unlink(members, move.partner)
        link(members, move.partner, move.source)


@inline
def _unlink(members: Lists, order: int) -> None:
    batch_of, first, following = members
    previous = first[batch_of[order]]
    if previous == order:
        first[batch_of[order]] = following[order]
        return
    while following[previous] != order:
        previous = following[previous]
    following[previous] = following[order]


@inline
def excess_of(capacity: Ints, per_capacity: Floats, load: Load) -> float:
    """Return the load beyond the limits, in AGVs."""
    excess = 0.0
    for limit in range(LIMITS):
        if capacity[limit] > 1:  # Most fleets set just one or two of the limits.
            excess += max(0, load[limit] - capacity[limit]) * per_capacity[limit]
    return excess


@inline
def set_cost(chain: Chain, batch: int, cost: int) -> None:
    """Finish a change to the batch, whose members, load and key are up to date."""
    status, batches = chain.status[0], chain.batches
    excess = excess_of(chain.capacity, chain.per_capacity, load_of(batches.load, batch))
    status["total"] += cost - batches.cost[batch]
    status["overfull"] += int(excess > 0) - int(batches.excess[batch] > 0)
    batches.cost[batch], batches.excess[batch] = cost, excess
    member = batches.first[batch]
    while member != NONE:
        chain.orders.cost_without[member] = NONE
        member = chain.orders.following[member]
    if chain.signatures.reach:
        refresh_signatures(chain.signatures, batches.first[batch], chain.orders.following, batch)
    if excess == 0 and batches.first[batch] != NONE and status["temperature"] < status["pool_below"]:
        status["pooled"] = _add_to_pool(
            chain.pool, status["pooled"], chain.orders, batches.first[batch], batches.key[batch], cost
        )


@inline
def keep_if_best(chain: Chain) -> None:
    status = chain.status[0]
    if status["overfull"]:
        return
    if note_if_best(chain.timeline, float(status["total"])) if chain.timed else status["total"] < status["best_total"]:
        status["best_total"] = status["total"]
        chain.evaluator.keep_best()
        for member in range(len(chain.best_batch)):
            chain.best_batch[member] = chain.orders.batch[member]


@inline
def _add_to_pool(pool: Pool, count: int, orders: Orders, member: int, key: np.uint64, cost: int) -> int:
    """Return the pool's new count. A batch comes in again when it has found a shorter tour."""
    key ^= np.uint64(cost << 20)
    slot, end = key & np.uint64(len(pool.seen) - 1), pool.start[count]
    if count == len(pool.cost) or end + len(orders.batch) > len(pool.orders) or pool.seen[slot] == key:
        return count
    while member != NONE:
        pool.orders[end], end = orders.number[member], end + 1
        member = orders.following[member]
    pool.seen[slot], pool.cost[count], pool.start[count + 1] = key, cost, end
    return count + 1
