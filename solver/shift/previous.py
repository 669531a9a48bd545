"""The batches of an earlier plan, as far as they still hold."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Ragged, ragged, row_count, sizes
from solver.workload import Workload


class Previous(NamedTuple):
    batches: Ragged  # in the order of their starts
    agv: Ints  # by batch, from 0; -1 for one that has had to change
    rest: Ints  # the orders that are in none


def previous_of(work: Workload) -> Previous:
    rows, rest = defaultdict[int, list[int]](list), []
    filled = np.zeros((len(work.problem.previous or ()), 3), np.int64)
    for order, batch in enumerate(work.previous_batch.tolist()):
        fits = batch >= 0 and (filled[batch] + work.loads[order] <= work.capacity).all()
        if fits and work.groups[order] == work.groups[(rows[batch] or [order])[0]]:
            rows[batch].append(order)
            filled[batch] += work.loads[order]
        else:
            rest.append(order)
    numbers = sorted(rows)
    listed = [(work.problem.previous or ())[number] for number in numbers]
    whole = [len(rows[n]) == len({pick[0] for pick in batch.picks}) for n, batch in zip(numbers, listed, strict=True)]
    agvs = [(batch.agv or 0) * is_whole - 1 for batch, is_whole in zip(listed, whole, strict=True)]
    return Previous(ragged([rows[n] for n in numbers]), np.array(agvs, np.int64), np.array(rest, np.int64))


def kept_rows(previous: Previous | None, batches: Ragged) -> Ints:
    """Return, for each batch, its row among the previous batches if it is one of them unchanged, and else -1."""
    if previous is None or not row_count(previous.batches):
        return np.full(row_count(batches), -1)
    row_of = np.full(len(previous.batches.items) + len(previous.rest), -1)
    intact = np.where(previous.agv >= 0, np.arange(len(previous.agv)), -1)
    row_of[previous.batches.items] = np.repeat(intact, sizes(previous.batches))
    low, high = (end.reduceat(row_of[batches.items], batches.start[:-1]) for end in (np.minimum, np.maximum))
    return np.where((low == high) & (sizes(batches) == sizes(previous.batches)[low]), low, -1)
