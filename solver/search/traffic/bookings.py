"""Each zone's taken intervals, and a trip's way through the free ones (Phillips and Likhachev, 2011).

An AGV waits only where others can pass it, and enters zones that touch only when it can get through them all. So it
never holds one zone while it waits for another, and there is no deadlock.

A stay's offset is its trip's start plus all the waiting up to that stay. It begins at `offset + trips.enter[stay]`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints
from solver.core.jit import hot_part, inline
from solver.model.plan import Stay
from solver.search.traffic.trips import Trips

# Stays may overlap by this much: an earlier plan's times are rounded to milliseconds.
ROUNDING_S = 0.0011


class Occupied(NamedTuple):
    """Stays that cannot be moved. They do not overlap."""

    zone: Ints
    enter: Floats
    leave: Floats


class Bookings(NamedTuple):
    """A zone's intervals are sorted, and lie from its `first` to its `end`."""

    first: Ints
    end: Ints
    enter: Floats
    leave: Floats


def occupied_by(stays: Sequence[Stay], zone_numbers: Mapping[str, int]) -> Occupied:
    """Stays that overlap, as reported ones may, become one."""
    merged: list[list[float]] = []
    for zone, enter, leave in sorted(
        (zone_numbers[s.zone], s.start_s, s.end_s) for s in stays if s.zone in zone_numbers
    ):
        if merged and merged[-1][0] == zone and enter < merged[-1][2]:
            merged[-1][2] = max(merged[-1][2], leave)
        else:
            merged.append([zone, enter, leave])
    zones, enters, leaves = np.array(merged, np.float64).reshape(-1, 3).T.copy()
    return Occupied(zones.astype(np.int64), enters, leaves)


def new_bookings(room: Ints) -> Bookings:
    """`room` is the most intervals that each zone gets."""
    first = np.cumsum(room) - room
    return Bookings(first, first.copy(), np.empty(room.sum()), np.empty(room.sum()))


@hot_part
def start_afresh(bookings: Bookings, occupied: Occupied, now: float) -> None:
    for zone in range(len(bookings.first)):
        bookings.end[zone] = bookings.first[zone]
    for stay in range(len(occupied.zone)):
        if occupied.leave[stay] > now:
            book(bookings, occupied.zone[stay], occupied.enter[stay], occupied.leave[stay])


@inline
def book(bookings: Bookings, zone: int, enter: float, leave: float) -> None:
    place = bookings.end[zone]
    bookings.end[zone] += 1
    while place > bookings.first[zone] and bookings.enter[place - 1] + bookings.leave[place - 1] > enter + leave:
        bookings.enter[place], bookings.leave[place] = bookings.enter[place - 1], bookings.leave[place - 1]
        place -= 1
    bookings.enter[place], bookings.leave[place] = enter, leave


@inline
def _first_free(bookings: Bookings, zone: int, earliest: float, length: float) -> float:
    place, end = bookings.end[zone], bookings.end[zone]
    while place > bookings.first[zone] and bookings.leave[place - 1] > earliest + ROUNDING_S:
        place -= 1
    while place < end and earliest + length > bookings.enter[place] + ROUNDING_S:
        earliest, place = max(earliest, bookings.leave[place]), place + 1
    return earliest


@inline
def pass_run(bookings: Bookings, trips: Trips, first: int, trip_end: int, offset: float) -> tuple[float, int]:
    """Return the least offset, from that one on, at which the touching stays from `first` are free; and their end."""
    stay = first
    while stay == first or (stay < trip_end and not trips.may_wait[stay]):
        wanted = offset + trips.enter[stay]
        free = _first_free(bookings, trips.zone[stay], wanted, trips.length[stay])
        offset += free - wanted
        stay = first if free > wanted and stay > first else stay + 1
    return offset, stay


@inline
def drive(bookings: Bookings, trips: Trips, trip: int, start: float, most_wait: float, offsets: Floats) -> float:
    """Return the trip's waiting, or give up once that is above `most_wait`.

    `offsets` gets the offset of each of its stays.
    """
    first, end, offset = trips.start[trip], trips.start[trip + 1], start
    stay = first
    while stay < end and offset - start <= most_wait:
        offset, run_end = pass_run(bookings, trips, stay, end, offset)
        while stay < run_end:
            offsets[stay - first], stay = offset, stay + 1
    return offset - start


@inline
def book_trip(bookings: Bookings, trips: Trips, trip: int, offsets: Floats, now: float) -> None:
    for stay in range(trips.start[trip], trips.start[trip + 1]):
        enter = offsets[stay - trips.start[trip]] + trips.enter[stay]
        if enter + trips.length[stay] > now:
            book(bookings, trips.zone[stay], enter, enter + trips.length[stay])
