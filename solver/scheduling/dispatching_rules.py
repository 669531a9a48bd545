"""Dispatching rules: quick ways to list batches, the best of which `dispatch` then improves.

A rule returns the batches' numbers, with the one that goes out first at the front.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from solver.core.arrays import Ints
from solver.evaluation.batch_costs import by_batch
from solver.instance.order_times import OrderTimes
from solver.scheduling.list_scheduling import Jobs


def earliest_due_first(times: OrderTimes, jobs: Jobs) -> Ints:
    return np.lexsort((-jobs.duration, -jobs.urgency, by_batch(np.minimum, times.due, jobs.members)))


def most_urgent_first(times: OrderTimes, jobs: Jobs) -> Ints:
    return np.lexsort((-jobs.duration, by_batch(np.minimum, times.due, jobs.members), -jobs.urgency))


def most_at_stake_first(times: OrderTimes, jobs: Jobs) -> Ints:
    """By the weight of the orders that can be late, for each second that the batch takes."""
    at_stake = by_batch(np.add, times.weight * np.isfinite(times.due), jobs.members)
    return np.argsort(-at_stake / (jobs.duration + 1e-9), kind="stable")


RULES = (earliest_due_first, most_urgent_first, most_at_stake_first)


def candidate_lists(times: OrderTimes, jobs: Jobs) -> Iterator[Ints]:
    """Yield each rule's list and then, where there are release times, its twin that keeps no AGV idle."""
    lists = [rule(times, jobs) for rule in RULES]
    yield from lists
    if jobs.release.any():
        yield from (_without_delay(times, jobs, by_rule) for by_rule in lists)


def _without_delay(times: OrderTimes, jobs: Jobs, by_rule: Ints) -> Ints:
    """Whenever an AGV is free, it takes the first batch in the rule's order that has been released."""
    release, duration = jobs.release[by_rule].tolist(), jobs.duration[by_rule].tolist()
    unreleased = sorted(range(len(release)), key=release.__getitem__, reverse=True)
    free_at, ready, sequence = sorted(times.available.tolist()), list[int](), []
    while unreleased or ready:
        now = free_at[0] if ready else max(free_at[0], release[unreleased[-1]])
        while unreleased and release[unreleased[-1]] <= now:
            heapq.heappush(ready, unreleased.pop())
        sequence.append(batch := heapq.heappop(ready))
        heapq.heapreplace(free_at, max(now, release[batch]) + duration[batch])
    return by_rule[sequence]
