"""Other tours for a batch that are as short as its own, or nearly: the reverse, and other orders of its visits.

A visit is a run of stops in one stay. A random walk reverses and moves runs of visits, and keeps the shortest tours
that it meets.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged
from solver.core.jit import hot_part, inline, kernel, signed
from solver.core.rng import below, uniform
from solver.floors.interface import DEPOT, Metric

MOST_VISITS = 200
# Shares of a tour's length: the walk's temperature, and the longest detour that is kept.
HEAT, MOST_DETOUR = 0.025, 0.15
MOVES_PER_TWIN = 150


class Twins(NamedTuple):
    items: Ints  # by twin, and by item of the tours
    length: Floats  # by twin and tour; infinite where the tour has fewer
    key: Ints


def new_twins(tours: Ragged, count: int) -> Twins:
    shape = count, len(tours.start) - 1
    return Twins(np.empty((count, len(tours.items)), np.int64), np.full(shape, np.inf), np.zeros(shape, np.int64))


@kernel
def find_twins(metric: Metric, tours: Ragged, visits: Ragged, row: int, twins: Twins, stream: Keys) -> None:
    """`visits` has, by tour, the items at which its visits begin, and its end."""
    cuts = visits.items[visits.start[row] : visits.start[row + 1]]
    count = len(cuts) - 1
    if count > MOST_VISITS:
        return
    # A step is a visit's number, doubled, plus one if it is driven backwards. The last step is the depot.
    legs, ends, inner = np.empty((2 * count + 1, 2 * count + 1)), np.full(2 * count + 2, DEPOT), np.zeros(2 * count + 1)
    for visit in range(count):
        ends[2 * visit], ends[2 * visit + 1] = tours.items[cuts[visit]], tours.items[cuts[visit + 1] - 1]
        for item in range(cuts[visit] + 1, cuts[visit + 1]):
            inner[2 * visit] += metric.distance(tours.items[item - 1], tours.items[item])
            inner[2 * visit + 1] += metric.distance(tours.items[item], tours.items[item - 1])
    for a in range(len(legs)):
        for b in range(len(legs)):
            legs[a, b] = metric.distance(ends[a ^ 1], ends[b]) + inner[b]
    _walk(legs, np.empty(count, np.int64), np.empty(count, np.int64), tours.items, cuts, row, twins, stream)


@hot_part
def _walk(
    legs: Floats, steps: Ints, trial: Ints, items: Ints, cuts: Ints, row: int, twins: Twins, stream: Keys
) -> None:
    for visit in range(len(steps)):
        steps[visit] = 2 * visit
    own, own_key = _length_and_key(legs, steps)
    length, longest_kept = own, own * (1 + MOST_DETOUR)
    for _ in range(min(MOVES_PER_TWIN, 20 * len(steps)) * len(twins.length)):
        _vary(steps, trial, stream)
        found, key = _length_and_key(legs, trial)
        if found > own * (1 + MOST_DETOUR) or (
            found > length and found > length - HEAT * own * np.log(uniform(stream))
        ):
            continue
        steps, trial, length = trial, steps, found
        if found < longest_kept and key != own_key:
            longest_kept = min(longest_kept, _keep(twins, row, found, key, steps, items, cuts))


@inline
def _length_and_key(legs: Floats, steps: Ints) -> tuple[float, int]:
    """Tours of one length with their visits in the same order count as one."""
    length, key, before = 0.0, 0, len(legs) - 1
    for step in steps:
        length, key, before = length + legs[before, step], key * 1_000_003 + (step >> 1), step
    length += legs[before, len(legs) - 1]
    return length, key * 1_000_003 + signed(min(length, 1e12) * 64 + 0.37)


@inline
def _vary(steps: Ints, trial: Ints, stream: Keys) -> None:
    """Take a run of steps out, and put it back at its place or another, perhaps reversed."""
    count, kind = len(steps), below(stream, 16)
    size = count if kind == 0 else 1 + below(stream, count if kind < 7 else min(3, count))
    first = below(stream, count - size + 1)
    place = first if kind < 7 else below(stream, count - size + 1)
    for index in range(count - size):
        trial[index + size * (index >= place)] = steps[index + size * (index >= first)]
    for index in range(size):
        trial[place + index] = steps[first + size - 1 - index] ^ 1 if kind < 11 else steps[first + index]


@hot_part
def _keep(twins: Twins, row: int, length: float, key: int, steps: Ints, items: Ints, cuts: Ints) -> float:
    """Put a new tour in the place of the longest. Return a length from which no other needs to be offered."""
    longest = 0
    for twin in range(len(twins.length)):
        if twins.key[twin, row] == key and twins.length[twin, row] < np.inf:
            return np.inf
        if twins.length[twin, row] > twins.length[longest, row]:
            longest = twin
    replaced, place = twins.length[longest, row], cuts[0]
    if length < replaced:
        twins.length[longest, row], twins.key[longest, row] = length, key
        for step in steps:
            first, end = cuts[step >> 1], cuts[(step >> 1) + 1]
            for offset in range(end - first):
                twins.items[longest, place + offset] = items[end - 1 - offset if step & 1 else first + offset]
            place += end - first
    return replaced
