"""Array types that kernels share, and a list of lists that they can read."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Keys = NDArray[np.uint64]
# Unsigned indices spare a hot loop Numba's check for negative ones.
Indices = NDArray[np.uint32]
Vectors = NDArray[np.int32]

# In place of an index: no order, no batch.
NONE = -1


class Ragged(NamedTuple):
    """Row `r` is `items[start[r]:start[r + 1]]`."""

    start: Ints
    items: Ints


def ragged(rows: Sequence[Iterable[int]]) -> Ragged:
    lists = [list(row) for row in rows]
    return from_sizes(np.fromiter(map(len, lists), np.int64), np.fromiter(chain.from_iterable(lists), np.int64))


def from_sizes(row_sizes: Ints, items: Ints) -> Ragged:
    return Ragged(np.concatenate(([0], np.cumsum(row_sizes))).astype(np.int64), np.array(items, np.int64))


def from_labels(labels: Ints) -> Ragged:
    """Gather the positions that share a label into a row, in the order of the labels."""
    counts = np.bincount(labels)
    return from_sizes(counts[counts > 0], np.argsort(labels, kind="stable"))


def row_count(rows: Ragged) -> int:
    return len(rows.start) - 1


def sizes(rows: Ragged) -> Ints:
    return np.diff(rows.start)


def row_of_items(rows: Ragged) -> Ints:
    return np.repeat(np.arange(row_count(rows)), sizes(rows))


def to_labels(rows: Ragged) -> Ints:
    """Return each item's row, where the items are 0 to n - 1, once each."""
    labels = np.empty(len(rows.items), np.int64)
    labels[rows.items] = row_of_items(rows)
    return labels


def to_lists(rows: Ragged) -> list[list[int]]:
    items = rows.items.tolist()
    return [items[first:end] for first, end in pairwise(rows.start.tolist())]


def cut(rows: Ragged, first: int, end: int) -> Ragged:
    return Ragged(rows.start[first : end + 1] - rows.start[first], rows.items[rows.start[first] : rows.start[end]])


def take(rows: Ragged, chosen: Ints) -> Ragged:
    counts = rows.start[chosen + 1] - rows.start[chosen]
    shift = np.repeat(rows.start[chosen] - np.cumsum(counts) + counts, counts)
    return from_sizes(counts, rows.items[np.arange(len(shift)) + shift])


def join(parts: Iterable[Ragged]) -> Ragged:
    every = [ragged([]), *parts]
    return from_sizes(np.concatenate([sizes(part) for part in every]), np.concatenate([part.items for part in every]))


def distinct(rows: Ints, items: Ints, count: int) -> Ragged:
    """Return `count` rows, each with its items sorted and without repeats. Items must fit 31 bits."""
    pairs = np.sort(rows << 32 | items)
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    return from_sizes(np.bincount(pairs >> 32, minlength=count), pairs & 0xFFFFFFFF)


def sums_within(values: Floats, start: Ints) -> Floats:
    """Return running sums that begin anew at each row's start."""
    total = np.cumsum(values)
    return total - np.repeat(np.append(total - values, 0)[start[:-1]], np.diff(start))
