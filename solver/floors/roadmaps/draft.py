"""A tour that is being worked on: stops go in at their cheapest places, and runs of them are reversed or exchanged.

`stops[0]` is the table's start and `stops[size + 1]` its end. Leg `i` leads from `stops[i]` to `stops[i + 1]`.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Flags, Indices, Ints, Vectors
from solver.core.jit import hot_part, inline, signed, unsigned
from solver.floors.roadmaps.travel_table import TravelTable, drive_units, drives_from, drives_to

PLACE_BITS = 24
PLACE_MASK = (1 << PLACE_BITS) - 1
STOP_MASK = 0xFFFFFFFF


class Draft(NamedTuple):
    size: Ints  # one number
    stops: Indices
    legs: Vectors
    is_new: Flags  # by stop: whether the leg from it has changed since a move was last sought there
    skew: Ints  # by place: how much longer the tour up to there would be backwards
    rows: Vectors  # room for four rows of the table
    saved: Ints  # room for a packed tour


def new_draft(table: TravelTable) -> Draft:
    room = table.end + 1
    return Draft(
        size=np.zeros(1, np.int64),
        stops=np.zeros(room, np.uint32),
        legs=np.zeros(room, np.int32),
        is_new=np.zeros(room, np.bool_),
        skew=np.zeros(room, np.int64),
        rows=np.zeros((4, room), np.int32),
        saved=np.zeros(room, np.int64),
    )


@inline
def length_of(draft: Draft) -> int:
    length = 0
    for leg in range(unsigned(draft.size[0] + 1)):
        length += draft.legs[leg]
    return length


@inline
def pack(draft: Draft, packed: Ints) -> None:
    """Write `size + 1` numbers: each leg above the stop that it leads to."""
    for leg in range(unsigned(draft.size[0] + 1)):
        packed[leg] = signed(draft.legs[leg]) << 32 | draft.stops[leg + 1]


@inline
def unpack(table: TravelTable, draft: Draft, packed: Ints) -> None:
    draft.size[0], draft.stops[0], draft.is_new[table.start] = len(packed) - 1, table.start, False
    for leg in range(unsigned(len(packed))):
        stop = unsigned(packed[leg] & STOP_MASK)
        draft.legs[leg], draft.stops[leg + 1], draft.is_new[stop] = packed[leg] >> 32, stop, False


@hot_part
def begin_with(table: TravelTable, draft: Draft, tour: Ints) -> None:
    """Make the draft that tour, with every leg new."""
    draft.size[0], draft.stops[0], draft.stops[len(tour) + 1] = len(tour), table.start, table.end
    for place in range(len(tour)):
        draft.stops[place + 1] = tour[place]
    for leg in range(len(tour) + 1):
        draft.legs[leg] = drive_units(table, draft.stops[leg], draft.stops[leg + 1])
        draft.is_new[draft.stops[leg]] = True


@inline
def keep_only(table: TravelTable, draft: Draft, marks: Ints, mark: int) -> None:
    """Drop the stops that do not have that mark."""
    stops, size, has_gap = draft.stops, 0, False
    for place in range(1, draft.size[0] + 2):
        stop = stops[place]
        if marks[stop] != mark and stop != table.end:
            has_gap = True
            continue
        draft.legs[size] = drive_units(table, stops[size], stop) if has_gap else draft.legs[place - 1]
        draft.is_new[stops[size]] |= has_gap
        size, has_gap = size + 1, False
        stops[size] = stop
    draft.size[0] = size - 1


@inline
def insert(table: TravelTable, draft: Draft, stop: int) -> int:
    """Put the stop where it adds least, and return what it adds."""
    stops, legs, size, to_it, from_it = draft.stops, draft.legs, draft.size[0], draft.rows[0], draft.rows[1]
    drives_from(table, stop, stops, 0, size + 2, from_it)
    if table.is_two_way:
        to_it = from_it
    else:
        drives_to(table, stop, stops, 0, size + 1, to_it)
    best = 1 << 62
    for leg in range(unsigned(size + 1)):
        best = min(best, (to_it[leg] + from_it[leg + 1] - legs[leg]) << PLACE_BITS | leg)
    place = best & PLACE_MASK
    for back in range(unsigned(size + 1 - place)):
        later = unsigned(size + 1 - back)
        stops[later + 1], legs[later] = stops[later], legs[unsigned(later - 1)]
    stops[place + 1], legs[place], legs[place + 1] = stop, to_it[place], from_it[place + 1]
    draft.size[0], draft.is_new[stops[place]], draft.is_new[stop] = size + 1, True, True
    return best >> PLACE_BITS


@hot_part
def merge(table: TravelTable, draft: Draft, rising: Ints) -> None:
    """Add stops to a tour whose stops rise, so that they still do. Those that it has already are skipped."""
    packed, size, taken, behind = draft.saved, 0, 0, table.start
    for leg in range(draft.size[0] + 1):
        ahead = signed(draft.stops[leg + 1])
        while taken < len(rising) and rising[taken] <= ahead:
            if rising[taken] < ahead:
                packed[size], size, behind = (
                    drive_units(table, behind, rising[taken]) << 32 | rising[taken],
                    size + 1,
                    rising[taken],
                )
            taken += 1
        units = signed(draft.legs[leg]) if behind == draft.stops[leg] else drive_units(table, behind, ahead)
        packed[size], size, behind = units << 32 | ahead, size + 1, ahead
    unpack(table, draft, packed[:size])


@hot_part
def rearrange(table: TravelTable, draft: Draft, legs: tuple[int, int, int], reverse: tuple[int, int]) -> None:
    """Cut three legs, in rising order, and exchange the two runs between them, each reversed if its entry is 1.

    The second run may be empty.
    """
    first, middle, last = legs
    _reverse(draft.stops, first + 1, last + 1)
    joint = first + last - middle
    if not reverse[1]:
        _reverse(draft.stops, first + 1, joint + 1)
    if not reverse[0]:
        _reverse(draft.stops, joint + 1, last + 1)
    for leg in range(first, last + 1):
        draft.legs[leg] = drive_units(table, draft.stops[leg], draft.stops[leg + 1])
    for leg in (first, joint, last):
        draft.is_new[draft.stops[leg]] = draft.is_new[draft.stops[leg + 1]] = True


@inline
def _reverse(stops: Indices, first: int, end: int) -> None:
    for offset in range((end - first) // 2):
        a, b = unsigned(first + offset), unsigned(end - 1 - offset)
        stops[a], stops[b] = stops[b], stops[a]
