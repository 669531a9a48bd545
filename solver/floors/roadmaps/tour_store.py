"""Packed tours in arrays of fixed size: those of a search's batches, and those that it has tried lately."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import Ints, Ragged, from_sizes
from solver.core.jit import hot_part, inline
from solver.floors.roadmaps.draft import STOP_MASK, Draft, pack

ENTRY = np.dtype(
    [("key", np.uint64), ("length", np.int64), ("written_at", np.int64), ("count", np.int32), ("uses", np.int32)]
)
GUESS_ENTRY = np.dtype([("key", np.uint64), ("length", np.int64), ("asked", np.int64)])
# The ring has this many places for each entry, so that tours and entries last about equally long.
PLACES_PER_ENTRY = 16


class BatchTours(NamedTuple):
    """A changed tour is written behind the others. When the room is used up, they move together."""

    first: Ints  # by batch
    size: Ints  # by batch: its stops and one, or 0 while it has never had any
    packed: Ints
    used: Ints  # one number


class TourCache(NamedTuple):
    """By a batch's key. A newer entry replaces an older one, and the ring overwrites its oldest tours."""

    entries: NDArray[np.void]
    guesses: NDArray[np.void]  # lengths that have only been estimated
    ring: Ints
    written: Ints  # one number: all places ever written


def new_batch_tours(batches: int, room: int) -> BatchTours:
    return BatchTours(*(np.zeros(size, np.int64) for size in (batches, batches, room, 1)))


def new_tour_cache(entries: int, longest_tour: int) -> TourCache:
    ring = np.zeros(max(entries * PLACES_PER_ENTRY, 4 * longest_tour), np.int64)
    return TourCache(np.zeros(entries, ENTRY), np.zeros(entries, GUESS_ENTRY), ring, np.zeros(1, np.int64))


def unpacked(tours: BatchTours) -> tuple[Ints, Ragged]:
    """Return the lengths and the tours of the batches that have a stop."""
    first, count = tours.first[tours.size > 1], tours.size[tours.size > 1]
    start = np.cumsum(count) - count
    packed = tours.packed[np.repeat(first - start, count) + np.arange(count.sum())]
    return np.add.reduceat(packed >> 32, start), from_sizes(count - 1, np.delete(packed, start + count - 1) & STOP_MASK)


@inline
def place_of(tours: BatchTours, batch: int) -> slice:
    return slice(tours.first[batch], tours.first[batch] + tours.size[batch])


@inline
def set_tour(tours: BatchTours, batch: int, draft: Draft, spare: BatchTours) -> None:
    count, tours.size[batch] = draft.size[0] + 1, 0
    if tours.used[0] + count > len(tours.packed):
        copy_tours(tours, spare)
        copy_tours(spare, tours)
    tours.first[batch], tours.size[batch] = tours.used[0], count
    tours.used[0] += count
    pack(draft, tours.packed[place_of(tours, batch)])


@hot_part
def copy_tours(source: BatchTours, target: BatchTours) -> None:
    used = 0
    for batch in range(len(source.first)):
        target.first[batch], target.size[batch] = used, source.size[batch]
        for number in source.packed[place_of(source, batch)]:
            target.packed[used], used = number, used + 1
    target.used[0] = used


@inline
def entry_for(records: NDArray[np.void], key: np.uint64) -> np.void:
    return records[key & np.uint64(len(records) - 1)]


@inline
def has_tour(cache: TourCache, key: np.uint64) -> bool:
    entry = entry_for(cache.entries, key)
    return (entry["key"] == key) & (entry["count"] > 0) & (cache.written[0] - entry["written_at"] <= len(cache.ring))


@inline
def place_in_ring(cache: TourCache, key: np.uint64) -> slice:
    entry = entry_for(cache.entries, key)
    first = entry["written_at"] % len(cache.ring)
    return slice(first, first + entry["count"])


@inline
def remember(cache: TourCache, key: np.uint64, draft: Draft, length: int) -> None:
    entry, count, first = entry_for(cache.entries, key), draft.size[0] + 1, cache.written[0] % len(cache.ring)
    if first + count > len(cache.ring):
        cache.written[0], first = cache.written[0] + len(cache.ring) - first, 0
    entry["key"], entry["length"], entry["written_at"], entry["count"] = key, length, cache.written[0], count
    pack(draft, cache.ring[first : first + count])
    cache.written[0] += count
