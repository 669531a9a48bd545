"""Keep a chain's lists and running totals true: after any change, they equal what a fresh count would give."""

import numpy as np

from solver.core.arrays import NONE, Ints
from solver.core.jit import hot, inline
from solver.instance.limits import LIMITS
from solver.instance.loads import Load, load_of, plus, set_load
from solver.search.annealing.chain import Chain
from solver.search.annealing.swap_candidates import refresh_signatures
from solver.search.annealing.timeline import note_if_best


@hot
def start_chain(chain: Chain, costs: Ints) -> None:
    """Fill in all that follows from the orders' batches and those batches' costs."""
    for order in range(len(chain.orders.batch)):
        batch = chain.orders.batch[order]
        link(chain, order, batch)
        set_load(chain.batches.load, batch, plus(load_of(chain.batches.load, batch), load_of(chain.orders.load, order)))
        chain.batches.key[batch] ^= chain.orders.key[order]
    for batch in range(len(costs)):
        set_cost(chain, batch, costs[batch])


@inline
def link(chain: Chain, order: int, batch: int) -> None:
    chain.orders.batch[order], chain.orders.following[order] = batch, chain.batches.first[batch]
    chain.batches.first[batch] = order


@inline
def unlink(chain: Chain, order: int) -> None:
    batch, following = chain.orders.batch[order], chain.orders.following
    previous = chain.batches.first[batch]
    if previous == order:
        chain.batches.first[batch] = following[order]
        return
    while following[previous] != order:
        previous = following[previous]
    following[previous] = following[order]


@inline
def excess_of(chain: Chain, load: Load) -> float:
    """Return the load beyond the limits, in AGVs."""
    excess = 0.0
    for limit in range(LIMITS):
        if chain.capacity[limit] > 1:  # Most fleets set just one or two of the limits.
            excess += max(0, load[limit] - chain.capacity[limit]) * chain.per_capacity[limit]
    return excess


@inline
def set_cost(chain: Chain, batch: int, cost: int) -> None:
    """Finish a change to the batch, whose members, load and key are up to date."""
    status, batches = chain.status[0], chain.batches
    excess = excess_of(chain, load_of(batches.load, batch))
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
def keep_if_best(chain: Chain) -> None:
    status = chain.status[0]
    if status["overfull"]:
        return
    if note_if_best(chain.timeline, status["total"]) if chain.timed else status["total"] < status["best_total"]:
        status["best_total"] = status["total"]
        chain.evaluator.keep_best()
        for member in range(len(chain.best_batch)):
            chain.best_batch[member] = chain.orders.batch[member]


@inline
def _add_to_pool(chain: Chain, batch: int) -> None:
    # A batch comes in again when it has found a shorter tour.
    pool, key, count = (
        chain.pool,
        chain.batches.key[batch] ^ np.uint64(chain.batches.cost[batch] << 20),
        chain.status[0]["pooled"],
    )
    slot, end = key & np.uint64(len(pool.seen) - 1), pool.start[count]
    if count == len(pool.cost) or end + len(chain.orders.batch) > len(pool.orders) or pool.seen[slot] == key:
        return
    member = chain.batches.first[batch]
    while member != NONE:
        pool.orders[end], end = chain.orders.number[member], end + 1
        member = chain.orders.following[member]
    pool.seen[slot], pool.cost[count], pool.start[count + 1] = key, chain.batches.cost[batch], end
    chain.status[0]["pooled"] = count + 1
