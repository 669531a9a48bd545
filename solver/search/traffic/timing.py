"""Two ways to time trips whose AGVs and turns are given: first come, first served; or each booked whole, in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Floats, Ints, Ragged
from solver.core.jit import hot, inline
from solver.evaluation.batch_costs import by_batch
from solver.evaluation.vehicles import Vehicle, advance
from solver.instance.instance import Instance
from solver.instance.solution import Schedule
from solver.model.plan import Stay
from solver.search.traffic.bookings import (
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
from solver.search.traffic.trips import Trips, by_trip


class Setting(NamedTuple):
    """What any schedule of some batches has to respect."""

    release: Floats  # by batch
    available: Floats  # by AGV, like the next
    breaks: Floats
    occupied: Occupied


def in_own_zones(instance: Instance, batches: Ragged, trips: Trips) -> tuple[Trips, Setting]:
    """Number just the zones that the trips use, from 0."""
    used, zone = np.unique(trips.zone, return_inverse=True)
    times, stays = instance.times, instance.problem.occupied
    numbers = {instance.floor.zone_name(zone): n for n, zone in enumerate(used.tolist() if stays else ())}
    release = by_batch(np.maximum, times.release, batches)
    return trips._replace(zone=zone), Setting(release, times.available, times.breaks, occupied_by(stays, numbers))


def bookings_for(trips: Trips, occupied: Occupied) -> Bookings:
    return new_bookings(np.bincount(np.concatenate((trips.zone, occupied.zone))))


def in_turn(trips: Trips, setting: Setting, turn: Ints, agv: Ints) -> Schedule:
    """Each trip keeps clear of all that come before it in `turn`."""
    start, offsets = np.empty(len(agv)), np.empty(len(trips.zone))
    _book_in_turn(
        bookings_for(trips, setting.occupied), trips, setting, turn, agv, setting.available.copy(), start, offsets
    )
    return Schedule(agv, start, _waits(trips, start, offsets))


def first_come(trips: Trips, setting: Setting, agv: Ints, place: Ints) -> Schedule:
    """Each AGV drives its trips in the order of their `place`, and zones go to those that reach them first.

    A trip whose waits would take it into a break goes after that break instead.
    """
    by_agv = np.lexsort((place, agv))
    agendas = Ragged(np.searchsorted(agv[by_agv], np.arange(len(setting.available) + 1)), by_agv)
    start, offsets, bookings = np.empty(len(agv)), np.empty(len(trips.zone)), bookings_for(trips, setting.occupied)
    setting, breaks = setting._replace(release=setting.release.copy()), setting.breaks[agv]
    while True:
        _serve(bookings, trips, setting, agendas, _Drivers.at_the_start(agendas, setting), start, offsets)
        schedule = Schedule(agv, start, _waits(trips, start, offsets))
        end = start + trips.duration + by_trip(trips, schedule.wait)
        runs_into = (
            (breaks[:, :, 0] < end[:, None] - 1e-5) & (breaks[:, :, 1] > start[:, None]) & (end > start)[:, None]
        )
        if not (is_wrong := runs_into.any(axis=1)).any():
            return schedule
        is_wrong &= start <= end[is_wrong].min()  # Later ones may fit once these have moved.
        setting.release[is_wrong] = np.where(runs_into, breaks[:, :, 1], np.inf).min(axis=1)[is_wrong]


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
    setting = Setting(zero, zero, np.zeros((1, 0, 2)), occupied_by(occupied, numbers))
    return in_turn(trips, setting, np.zeros(1, np.int64), np.zeros(1, np.int64)).wait.tolist()


def _waits(trips: Trips, start: Floats, offsets: Floats) -> Floats:
    before, has_stays = np.roll(offsets, 1), np.diff(trips.start) > 0
    before[trips.start[:-1][has_stays]] = start[has_stays]
    return offsets - before


@inline
def start_and_wait(
    bookings: Bookings, trips: Trips, trip: int, breaks: Floats, vehicle: Vehicle, most: float, offsets: Floats
) -> tuple[float, float]:
    """Return the first start at which the trip, with its waiting, keeps clear of the AGV's breaks; and that waiting.

    `most` and `offsets` are as for `drive`.
    """
    release, duration = 0.0, trips.duration[trip]
    while True:
        start, _ = advance(breaks, vehicle, release, duration)
        wait = drive(bookings, trips, trip, start, most, offsets)
        if wait > most or advance(breaks, vehicle, start, duration + wait)[0] == start:
            return start, wait
        pause = 0
        while breaks[vehicle.number, pause, 1] <= start:
            pause += 1
        release = breaks[vehicle.number, pause, 1]


@hot
def _book_in_turn(
    bookings: Bookings,
    trips: Trips,
    setting: Setting,
    turn: Ints,
    agv: Ints,
    free_at: Floats,
    start: Floats,
    offsets: Floats,
) -> None:
    start_afresh(bookings, setting.occupied, -np.inf)
    for trip in turn:
        own, vehicle = offsets[trips.start[trip] :], Vehicle(agv[trip], max(free_at[agv[trip]], setting.release[trip]))
        start[trip], wait = start_and_wait(bookings, trips, trip, setting.breaks, vehicle, np.inf, own)
        book_trip(bookings, trips, trip, own, -np.inf)
        free_at[agv[trip]] = start[trip] + wait + trips.duration[trip]


class _Drivers(NamedTuple):
    """By AGV."""

    place: Ints  # in the agendas
    stay: Ints  # the next of its trip, or NONE before that starts
    offset: Floats  # the trip's start, plus the waiting so far
    arrives: Floats  # at that stay, or back at the depot; infinite once it has done all

    @staticmethod
    def at_the_start(agendas: Ragged, setting: Setting) -> "_Drivers":
        arrives = np.where(np.diff(agendas.start) > 0, setting.available, np.inf)
        return _Drivers(agendas.start[:-1].copy(), np.full(len(arrives), NONE), np.zeros(len(arrives)), arrives)


@hot
def _serve(
    bookings: Bookings,
    trips: Trips,
    setting: Setting,
    agendas: Ragged,
    drivers: _Drivers,
    start: Floats,
    offsets: Floats,
) -> None:
    start_afresh(bookings, setting.occupied, -np.inf)
    while True:
        agv = 0
        for other in range(len(drivers.arrives)):
            if drivers.arrives[other] < drivers.arrives[agv] - 1e-9:
                agv = other
        if drivers.arrives[agv] == np.inf:
            return
        trip, stay = agendas.items[drivers.place[agv]], drivers.stay[agv]
        if stay == NONE:
            vehicle = Vehicle(agv, drivers.arrives[agv])
            start[trip], _ = advance(setting.breaks, vehicle, setting.release[trip], trips.duration[trip])
            drivers.offset[agv] = start[trip]
            stay = trips.start[trip]
        else:
            drivers.offset[agv], end = pass_run(bookings, trips, stay, trips.start[trip + 1], drivers.offset[agv])
            while stay < end:
                offsets[stay], enter = drivers.offset[agv], drivers.offset[agv] + trips.enter[stay]
                book(bookings, trips.zone[stay], enter, enter + trips.length[stay])
                stay += 1
        if stay < trips.start[trip + 1]:
            drivers.stay[agv], drivers.arrives[agv] = stay, drivers.offset[agv] + trips.enter[stay]
        else:
            drivers.place[agv] += 1
            has_more = drivers.place[agv] < agendas.start[agv + 1]
            drivers.stay[agv] = NONE
            drivers.arrives[agv] = drivers.offset[agv] + trips.duration[trip] if has_more else np.inf
