"""The paper's first stage: Clarke-Wright savings, with a knapsack to fill each batch."""

import numpy as np

from solver.batching.fcfs import fcfs_batches
from solver.batching.knapsack import knapsack
from solver.core.arrays import Floats, Ints, Ragged, from_labels, from_sizes, join, row_count
from solver.core.budget import Budget
from solver.core.jit import kernel, signed
from solver.instance.instance import Instance
from solver.instance.limits import LIMITS
from solver.instance.loads import fits, load_of, plus, set_load

# Savings are computed for all pairs among this many neighbouring orders, so the work grows linearly.
CIRCLE_ORDERS = 160
KNAPSACK_STATES = 128


def cwdp_batches(instance: Instance, budget: Budget, ranked: Ints | None = None) -> Ragged:
    """Batch the `ranked` orders, by default all by nearness. What the budget leaves undone is batched in that order."""
    ranked = instance.by_group(instance.router.by_nearness) if ranked is None else ranked
    waiting = ranked if len(ranked) > CIRCLE_ORDERS else np.sort(ranked)
    parts = []
    while len(waiting):
        circle = waiting[:CIRCLE_ORDERS]
        savings = _savings(circle, instance, budget)
        if savings is None:
            break
        pairs = np.argsort(-np.triu(savings + 1, 1), axis=None, kind="stable")[: len(circle) * (len(circle) - 1) // 2]
        labels = _open_and_fill(savings, pairs, instance.loads[circle], instance.groups[circle], instance.capacity)
        waiting = waiting[CIRCLE_ORDERS:]
        if len(waiting) and not labels.any():
            break  # An AGV takes more than a whole circle, and so savings within one decide nothing.
        if len(waiting):
            # The last batch is rarely full, so its orders join the next circle.
            last = labels == labels.max()
            waiting, circle, labels = np.concatenate((circle[last], waiting)), circle[~last], labels[~last]
        batches = from_labels(labels)
        parts.append(Ragged(batches.start, circle[batches.items]))
    done = join(parts)
    return join([done, fcfs_batches(instance, ranked[~np.isin(ranked, done.items)])])


def _savings(circle: Ints, instance: Instance, budget: Budget) -> Floats | None:
    """Return L(i) + L(j) - L(i and j) in metres, plus the trip that the pair saves."""
    first, second = np.triu_indices(len(circle))
    pairs = from_sizes(np.full(len(first), 2), np.column_stack((circle[first], circle[second])).ravel())
    if row_count(pairs) == 1:
        return np.zeros((1, 1))
    routes = instance.router.routes(pairs, budget)
    if routes is None:
        return None
    together = np.empty((len(circle), len(circle)))
    together[first, second] = together[second, first] = routes.lengths / instance.router.scale
    alone = together.diagonal()
    savings: Floats = np.maximum(0, alone[:, None] + alone - together) + instance.trip_charge_m
    return savings


@kernel
def _open_and_fill(savings: Floats, pairs: Ints, loads: Ints, groups: Ints, capacity: Ints) -> Ints:
    """Return each order's batch. `pairs` holds the places in `savings`, the largest saving first."""
    count = len(savings)
    labels, batches = np.full(count, -1, np.int64), 0
    candidates, values, sizes = np.empty(count, np.int64), np.empty(count), np.empty((count, LIMITS), np.int64)
    for pair in pairs:
        a, b = divmod(pair, count)
        opened = plus(load_of(loads, a), load_of(loads, b))
        if labels[a] >= 0 or labels[b] >= 0 or groups[a] != groups[b] or not fits(opened, capacity):
            continue
        labels[a] = labels[b] = batches
        found = 0
        for order in range(count):
            if labels[order] < 0 and groups[order] == groups[a] and fits(plus(opened, load_of(loads, order)), capacity):
                # An order that saves nothing is still worth taking along: it is never a loss.
                candidates[found], values[found] = order, (savings[a, order] + savings[b, order]) / 2 + 1e-6
                set_load(sizes, found, load_of(loads, order))
                found += 1
        room = capacity.copy()
        for limit in range(LIMITS):
            room[limit] -= opened[limit]
        for index, taken in enumerate(knapsack(values[:found], sizes[:found], room, signed(KNAPSACK_STATES))):
            if taken:
                labels[candidates[index]] = batches
        batches += 1
    for order in range(count):
        if labels[order] < 0:
            labels[order], batches = batches, batches + 1
    return labels
