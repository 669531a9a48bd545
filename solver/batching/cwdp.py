"""The paper's first stage: Clarke-Wright savings, with a knapsack to fill each batch."""

import numpy as np

from solver.arrays import Floats, Ints, Ragged, from_labels, from_sizes, join, row_count
from solver.batching.fcfs import fcfs_batches
from solver.batching.knapsack import knapsack
from solver.batching.loads import fits, load_of, plus, set_load
from solver.budget import Budget
from solver.jit import kernel, signed
from solver.routing.router import Router
from solver.workload import Workload

# Savings are computed for all pairs among this many neighbouring orders, so the work grows linearly.
GROUP_ORDERS = 160
KNAPSACK_STATES = 128


def cwdp_batches(work: Workload, router: Router, budget: Budget) -> Ragged:
    """Batch every order. What the budget leaves undone is batched in the order of nearness."""
    waiting = router.by_nearness if len(work.orders) > GROUP_ORDERS else np.arange(len(work.orders))
    parts = []
    while len(waiting):
        group = waiting[:GROUP_ORDERS]
        savings = _savings(group, work, router, budget)
        if savings is None:
            break
        pairs = np.argsort(-np.triu(savings + 1, 1), axis=None, kind="stable")[: len(group) * (len(group) - 1) // 2]
        labels = _open_and_fill(savings, pairs, work.loads[group], work.capacity)
        waiting = waiting[GROUP_ORDERS:]
        if len(waiting) and not labels.any():
            break  # An AGV takes more than a whole group, and so savings within one decide nothing.
        if len(waiting):
            # The last batch is rarely full, so its orders join the next group.
            last = labels == labels.max()
            waiting, group, labels = np.concatenate((group[last], waiting)), group[~last], labels[~last]
        batches = from_labels(labels)
        parts.append(Ragged(batches.start, group[batches.items]))
    done = join(parts)
    rest = router.by_nearness[~np.isin(router.by_nearness, done.items)]
    return join([done, fcfs_batches(rest, work.loads, work.capacity)])


def _savings(group: Ints, work: Workload, router: Router, budget: Budget) -> Floats | None:
    """Return L(i) + L(j) - L(i and j) in metres, plus the trip that the pair saves."""
    first, second = np.triu_indices(len(group))
    pairs = from_sizes(np.full(len(first), 2), np.column_stack((group[first], group[second])).ravel())
    lengths = router.lengths(pairs, budget) if row_count(pairs) > 1 else np.zeros(1, np.int64)
    if lengths is None:
        return None
    together = np.empty((len(group), len(group)))
    together[first, second] = together[second, first] = lengths / router.scale
    alone = together.diagonal()
    savings: Floats = np.maximum(0, alone[:, None] + alone - together) + work.trip_charge_m
    return savings


@kernel
def _open_and_fill(savings: Floats, pairs: Ints, loads: Ints, capacity: Ints) -> Ints:
    """Return each order's batch. `pairs` holds the places in `savings`, the largest saving first."""
    count = len(savings)
    labels, batches = np.full(count, -1, np.int64), 0
    candidates, values, sizes = np.empty(count, np.int64), np.empty(count), np.empty((count, 3), np.int64)
    for pair in pairs:
        a, b = divmod(pair, count)
        opened = plus(load_of(loads, a), load_of(loads, b))
        if labels[a] >= 0 or labels[b] >= 0 or not fits(opened, capacity):
            continue
        labels[a] = labels[b] = batches
        found = 0
        for order in range(count):
            if labels[order] < 0 and fits(plus(opened, load_of(loads, order)), capacity):
                # An order that saves nothing is still worth taking along: it is never a loss.
                candidates[found], values[found] = order, (savings[a, order] + savings[b, order]) / 2 + 1e-6
                set_load(sizes, found, load_of(loads, order))
                found += 1
        room = capacity.copy()
        for limit in range(3):
            room[limit] -= opened[limit]
        for index, taken in enumerate(knapsack(values[:found], sizes[:found], room, signed(KNAPSACK_STATES))):
            if taken:
                labels[candidates[index]] = batches
        batches += 1
    for order in range(count):
        if labels[order] < 0:
            labels[order], batches = batches, batches + 1
    return labels
