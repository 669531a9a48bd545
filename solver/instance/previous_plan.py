"""The batches of an earlier plan, as far as they still hold."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Flags, Ints, Ragged, ragged, row_count, row_of_items, sizes, take, to_lists
from solver.instance.instance import Instance
from solver.instance.limits import LIMITS


class PreviousPlan(NamedTuple):
    batches: Ragged  # in the order of their starts
    agv: Ints  # by batch, from 0
    intact: Flags  # by batch: whether it is as it was
    rest: Ints  # the orders that are in none


def previous_of(instance: Instance) -> PreviousPlan:
    rows, rest = defaultdict[int, list[int]](list), []
    filled = np.zeros((len(instance.problem.previous or ()), LIMITS), np.int64)
    for order, batch in enumerate(instance.previous_batch.tolist()):
        fits = batch >= 0 and (filled[batch] + instance.loads[order] <= instance.capacity).all()
        if fits and instance.groups[order] == instance.groups[(rows[batch] or [order])[0]]:
            rows[batch].append(order)
            filled[batch] += instance.loads[order]
        else:
            rest.append(order)
    numbers = sorted(rows)
    listed = [(instance.problem.previous or ())[number] for number in numbers]
    intact = [
        len(rows[n]) == len({p[0] for p in b.picks}) and not b.changed for n, b in zip(numbers, listed, strict=True)
    ]
    agvs = np.array([batch.agv - 1 for batch in listed], np.int64)
    return PreviousPlan(ragged([rows[n] for n in numbers]), agvs, np.array(intact, bool), np.array(rest, np.int64))


def _rows_of_members(previous: PreviousPlan, batches: Ragged) -> Ints:
    row_of = np.full(len(previous.batches.items) + len(previous.rest), NONE)
    row_of[previous.batches.items] = row_of_items(previous.batches)
    return row_of[batches.items]


def kept_rows(previous: PreviousPlan | None, batches: Ragged) -> Ints:
    """Return, for each batch, its row among the previous batches if it is one of them unchanged, and else NONE."""
    if previous is None or not row_count(previous.batches):
        return np.full(row_count(batches), NONE)
    low, high = (
        end.reduceat(_rows_of_members(previous, batches), batches.start[:-1]) for end in (np.minimum, np.maximum)
    )
    return np.where((low == high) & previous.intact[low] & (sizes(batches) == sizes(previous.batches)[low]), low, NONE)


def inherited_rows(previous: PreviousPlan, batches: Ragged) -> Ints:
    """As `kept_rows`, but a changed batch takes the row of one of its orders, if no other batch has that."""
    rows, members = kept_rows(previous, batches), Ragged(batches.start, _rows_of_members(previous, batches))
    taken = {NONE, *rows.tolist()}
    changed = np.flatnonzero(rows == NONE)
    for batch, candidates in zip(changed, to_lists(take(members, changed)), strict=True):
        rows[batch] = next((row for row in candidates if row not in taken), NONE)
        taken.add(int(rows[batch]))
    return rows
