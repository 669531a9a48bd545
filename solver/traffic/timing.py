"""Two ways to time trips whose AGVs and turns are given: first come, first served; or each booked whole, in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Floats, Ints, Ragged
from solver.core.jit import hot, inline
from solver.instance.breaks import start_between_breaks
from solver.instance.instance import Instance
from solver.instance.solution import Schedule
from solver.model.plan import Stay
from solver.scheduling.list_scheduling import by_batch
from solver.traffic.bookings import (
    Bookings,
    Occupied,
    book,
    book_trip,
    drive,
    new_bookings,
    occupied_by,
    pass_run,
    start_afresh,
)
from solver.traffic.trips import Trips, by_trip


class Shift(NamedTuple):
    """What holds for any trips of some batches."""

    release: Floats  # by batch
    available: Floats  # by AGV, like the next
    breaks: Floats
    occupied: Occupied


def in_own_zones(instance: Instance, batches: Ragged, trips: Trips) -> tuple[Trips, Shift]:
    """Number just the zones that the trips use, from 0."""
    used, zone = np.unique(trips.zone, return_inverse=True)
    times, stays = instance.times, instance.problem.occupied
    numbers = {instance.floor.zone_name(zone): n for n, zone in enumerate(used.tolist() if stays else ())}
    release = by_batch(np.maximum, times.release, batches)
    return trips._replace(zone=zone), Shift(release, times.available, times.breaks, occupied_by(stays, numbers))


def bookings_for(trips: Trips, occupied: Occupied) -> Bookings:
    return new_bookings(np.bincount(np.concatenate((trips.zone, occupied.zone))))


def in_turn(trips: Trips, shift: Shift, turn: Ints, agv: Ints) -> Schedule:
    """Each trip keeps clear of all that come before it in `turn`."""
    start, shifts = np.empty(len(agv)), np.empty(len(trips.zone))
    _book_in_turn(bookings_for(trips, shift.occupied), trips, shift, turn, agv, shift.available.copy(), start, shifts)
    return Schedule(agv, start, _waits(trips, start, shifts))


def first_come(trips: Trips, shift: Shift, agv: Ints, place: Ints) -> Schedule:
    """Each AGV drives its trips in the order of their `place`, and zones go to those that reach them first.

    A trip whose waits would take it into a break goes after that break instead.
    """
    by_agv = np.lexsort((place, agv))
    agendas = Ragged(np.searchsorted(agv[by_agv], np.arange(len(shift.available) + 1)), by_agv)
    start, shifts, bookings = np.empty(len(agv)), np.empty(len(trips.zone)), bookings_for(trips, shift.occupied)
    shift, breaks = shift._replace(release=shift.release.copy()), shift.breaks[agv]
    while True:
        _serve(bookings, trips, shift, agendas, _Drivers.at_the_start(agendas, shift), start, shifts)
        schedule = Schedule(agv, start, _waits(trips, start, shifts))
        end = start + trips.duration + by_trip(trips, schedule.wait)
        runs_into = (
            (breaks[:, :, 0] < end[:, None] - 1e-5) & (breaks[:, :, 1] > start[:, None]) & (end > start)[:, None]
        )
        if not (is_wrong := runs_into.any(axis=1)).any():
            return schedule
        is_wrong &= start <= end[is_wrong].min()  # Later ones may fit once these have moved.
        shift.release[is_wrong] = np.where(runs_into, breaks[:, :, 1], np.inf).min(axis=1)[is_wrong]


def waits_among(stays: Sequence[Stay], occupied: Sequence[Stay]) -> list[float]:
    """Return how long one trip, with those stays on a free floor, has to wait in front of each."""
    numbers = {zone: number for number, zone in enumerate({stay.zone for stay in stays})}
    enter, leave = np.array([(stay.start_s, stay.end_s) for stay in stays], np.float64).reshape(-1, 2).T.copy()
    zone, may_wait = (
        np.array([numbers[stay.zone] for stay in stays], np.int64),
        enter > np.append(-1, leave[:-1]) - 0.01,
    )
    zero = np.zeros(1)
    trips = Trips(np.array([0, len(stays)]), zero, zero, zone, enter, leave - enter, may_wait, zone)
    shift = Shift(zero, zero, np.zeros((1, 0, 2)), occupied_by(occupied, numbers))
    return in_turn(trips, shift, np.zeros(1, np.int64), np.zeros(1, np.int64)).wait.tolist()


def _waits(trips: Trips, start: Floats, shifts: Floats) -> Floats:
    before, has_stays = np.roll(shifts, 1), np.diff(trips.start) > 0
    before[trips.start[:-1][has_stays]] = start[has_stays]
    return shifts - before


@inline
def start_and_wait(
    bookings: Bookings, trips: Trips, trip: int, breaks: Floats, agv: int, earliest: float, most: float, shifts: Floats
) -> tuple[float, float]:
    """Return the first start at which the trip, with its waiting, keeps clear of the AGV's breaks. See `drive`."""
    start = start_between_breaks(breaks, agv, earliest, trips.duration[trip])
    while True:
        wait = drive(bookings, trips, trip, start, most, shifts)
        if wait > most or start_between_breaks(breaks, agv, start, trips.duration[trip] + wait) == start:
            return start, wait
        number = 0
        while breaks[agv, number, 1] <= start:
            number += 1
        start = start_between_breaks(breaks, agv, breaks[agv, number, 1], trips.duration[trip])


@hot
def _book_in_turn(
    bookings: Bookings,
    trips: Trips,
    shift: Shift,
    turn: Ints,
    agv: Ints,
    free_at: Floats,
    start: Floats,
    shifts: Floats,
) -> None:
    start_afresh(bookings, shift.occupied, -np.inf)
    for trip in turn:
        own, earliest = shifts[trips.start[trip] :], max(free_at[agv[trip]], shift.release[trip])
        start[trip], wait = start_and_wait(bookings, trips, trip, shift.breaks, agv[trip], earliest, np.inf, own)
        book_trip(bookings, trips, trip, own, -np.inf)
        free_at[agv[trip]] = start[trip] + wait + trips.duration[trip]


class _Drivers(NamedTuple):
    """By AGV."""

    place: Ints  # in the agendas
    stay: Ints  # the next of its trip, or NONE before that starts
    shift: Floats  # the trip's start, plus the waiting so far
    arrives: Floats  # at that stay, or back at the depot; infinite once it has done all

    @staticmethod
    def at_the_start(agendas: Ragged, shift: Shift) -> "_Drivers":
        arrives = np.where(np.diff(agendas.start) > 0, shift.available, np.inf)
        return _Drivers(agendas.start[:-1].copy(), np.full(len(arrives), NONE), np.zeros(len(arrives)), arrives)


@hot
def _serve(
    bookings: Bookings, trips: Trips, shift: Shift, agendas: Ragged, drivers: _Drivers, start: Floats, shifts: Floats
) -> None:
    start_afresh(bookings, shift.occupied, -np.inf)
    while True:
        agv = 0
        for other in range(len(drivers.arrives)):
            if drivers.arrives[other] < drivers.arrives[agv] - 1e-9:
                agv = other
        if drivers.arrives[agv] == np.inf:
            return
        trip, stay = agendas.items[drivers.place[agv]], drivers.stay[agv]
        if stay == NONE:
            earliest = max(drivers.arrives[agv], shift.release[trip])
            start[trip] = drivers.shift[agv] = start_between_breaks(shift.breaks, agv, earliest, trips.duration[trip])
            stay = trips.start[trip]
        else:
            drivers.shift[agv], end = pass_run(bookings, trips, stay, trips.start[trip + 1], drivers.shift[agv])
            while stay < end:
                shifts[stay], enter = drivers.shift[agv], drivers.shift[agv] + trips.enter[stay]
                book(bookings, trips.zone[stay], enter, enter + trips.length[stay])
                stay += 1
        if stay < trips.start[trip + 1]:
            drivers.stay[agv], drivers.arrives[agv] = stay, drivers.shift[agv] + trips.enter[stay]
        else:
            drivers.place[agv] += 1
            has_more = drivers.place[agv] < agendas.start[agv + 1]
            drivers.stay[agv] = NONE
            drivers.arrives[agv] = drivers.shift[agv] + trips.duration[trip] if has_more else np.inf
