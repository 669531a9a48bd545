"""A beam search that sends batches out one after another, each on the AGV that is free first.

A state is the start of a schedule. At each step it tries the next few batches of a list, on all their tours, and the
best of all those states go on. Trips go out in the order of time, so a state needs only each AGV's last one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Floats, Ints, Ragged
from solver.core.jit import hot, hot_part, inline, signed
from solver.evaluation.vehicles import Vehicle
from solver.search.traffic.bookings import Bookings, book_trip, start_afresh
from solver.search.traffic.timing import Setting, bookings_for, start_and_wait
from solver.search.traffic.trips import Trips

LATENESS_PRICE = 1e3

# `cost` is the true one so far. `guide` has the steering's terms too, and `score` also what the ends will cost.
STATE = np.dtype(
    [
        *((name, np.float64) for name in ("score", "guide", "cost", "now", "end")),
        *((name, np.int64) for name in ("key", "parent", "agv", "place", "choice")),
    ]
)
States = NDArray[np.void]


class Work(NamedTuple):
    """The batches, as every beam of a search sees them."""

    choice_start: Ints  # by batch, like the next three
    members: Ragged
    first_due: Floats
    urgency: Floats
    due: Floats  # by order, for the end of unloading
    weight: Floats
    trips: Trips  # by choice
    busy_until: float
    makespan_price: float


class Steering(NamedTuple):
    """What makes one beam differ from another."""

    waiting: Ints  # the batches to send out, in the order of the list
    bias: Floats  # by choice: added to a state's guide, in place of its duration
    latest: Floats  # by batch: from then on, no other may overtake it
    misfit_price: float


class Layer(NamedTuple):
    """The states after some number of steps."""

    states: States
    free_at: Floats  # by state and AGV, like the next
    last_choice: Ints
    offsets: Floats  # by state, AGV and stay: see `drive`
    ahead: Ints  # by state: the batches that it may send out next


class Beam(NamedTuple):
    work: Work
    setting: Setting
    steering: Steering
    layers: tuple[Layer, Layer]  # for even and odd steps
    history: States  # by step and state
    widths: Ints  # by step: how many states it starts from
    bookings: Bookings  # room for those of one state, and for one trip's offsets
    offsets: Floats


class Step(NamedTuple):
    """One step of a beam, from the old layer to the new."""

    old: Layer
    new: Layer
    width: int  # the most states that the new layer may get
    reach: int  # how many batches may go next
    work_left: float  # the seconds of all the batches behind those


def new_beam(work: Work, setting: Setting, steering: Steering, width: int, reach: int) -> Beam:
    agvs, steps, stays = len(setting.available), len(steering.waiting), int(np.diff(work.trips.start).max())
    first, second = (
        Layer(
            np.zeros(width, STATE),
            np.tile(setting.available, (width, 1)),
            np.full((width, agvs), NONE),
            np.empty((width, agvs, stays)),
            np.tile(steering.waiting[:reach], (width, 1)),
        )
        for _ in range(2)
    )
    history, widths = np.empty((steps, width), STATE), np.ones(steps + 1, np.int64)
    bookings = bookings_for(work.trips, setting.occupied)
    return Beam(work, setting, steering, (first, second), history, widths, bookings, np.empty(stays))


def best_way(beam: Beam) -> States:
    """Return the steps to the best state of a finished beam."""
    steps, work = len(beam.history), beam.work
    layer, count = beam.layers[steps % 2], beam.widths[steps]
    makespan = np.where(np.isfinite(layer.free_at), layer.free_at, 0)[:count].max(axis=1, initial=work.busy_until)
    way = np.empty(steps, STATE)
    _trace_back(beam.history, int((layer.states["cost"][:count] + work.makespan_price * makespan).argmin()), way)
    return way


@hot
def _trace_back(history: States, state: int, way: States) -> None:
    for step in range(len(way) - 1, -1, -1):
        way[step], state = history[step, state], history[step, state]["parent"]


@hot
def take_steps(beam: Beam, first: int, end: int, width: int) -> None:
    work, waiting, most_reach, work_left = beam.work, beam.steering.waiting, beam.layers[0].ahead.shape[1], 0.0
    for batch in waiting[first + most_reach :]:
        work_left += work.trips.duration[work.choice_start[batch]]
    for number in range(first, end):
        reach, count = min(most_reach, len(waiting) - number), signed(0)
        step = Step(beam.layers[number % 2], beam.layers[1 - number % 2], width, reach, work_left)
        for parent in range(beam.widths[number]):
            count = _branch(beam, step, parent, count)
        joining = waiting[number + reach] if number + reach < len(waiting) else NONE
        if joining != NONE:
            work_left -= work.trips.duration[work.choice_start[joining]]
        for state in range(count):
            beam.history[number, state] = step.new.states[state]
            _inherit(step.old, step.new, state, reach, joining)
        for parent in range(beam.widths[number]):
            _time_children(beam, step, parent, count)
        beam.widths[number + 1] = count


@hot_part
def _book_state(beam: Beam, layer: Layer, state: int) -> None:
    now = layer.states[state]["now"]
    start_afresh(beam.bookings, beam.setting.occupied, now)
    for agv in range(len(beam.setting.available)):
        if layer.last_choice[state, agv] != NONE:
            book_trip(beam.bookings, beam.work.trips, layer.last_choice[state, agv], layer.offsets[state, agv], now)


@inline
def _start_and_wait(beam: Beam, choice: int, vehicle: Vehicle, most: float, offsets: Floats) -> tuple[float, float]:
    return start_and_wait(beam.bookings, beam.work.trips, choice, beam.setting.breaks, vehicle, most, offsets)


@hot_part
def _branch(beam: Beam, step: Step, parent: int, count: int) -> int:
    """Offer the parent's children to the new layer, whose `count` states are sorted. Return how many those are now."""
    work, steering, children = beam.work, beam.steering, step.new.states[: step.width]
    state, ahead, free_at = step.old.states[parent], step.old.ahead[parent, : step.reach], step.old.free_at[parent]
    _book_state(beam, step.old, parent)
    agv = _next_agv(beam, free_at, state["now"], ahead[0])
    now, ends = max(state["now"], free_at[agv]), _outlook(work, free_at, ahead, step.work_left)
    others = 0.0
    for other in range(len(free_at)):
        others += _misfit(ends, free_at[other]) if other != agv and free_at[other] < np.inf else 0.0
    before, soonest = state["guide"] + steering.misfit_price * others, np.inf
    for place in range(step.reach):
        batch = ahead[place]
        if place and (work.urgency[batch] < work.urgency[ahead[place - 1]] or steering.latest[ahead[place - 1]] <= now):
            break
        earliest = max(now, beam.setting.release[batch])
        if earliest > soonest:
            continue  # The AGV would idle while there is work.
        soonest = earliest
        for choice in range(work.choice_start[batch], work.choice_start[batch + 1]):
            room = (children[-1]["score"] if count == len(children) else np.inf) - before - steering.bias[choice]
            if room <= earliest - now:
                continue
            start, wait = _start_and_wait(beam, choice, Vehicle(agv, earliest), room, beam.offsets)
            if wait >= room:
                continue
            end, late = start + wait + work.trips.duration[choice], _lateness(work, batch, choice, start, beam.offsets)
            added = start - now + wait + steering.bias[choice] + late
            score = before + added + steering.misfit_price * _misfit(ends, end)
            key = state["key"] ^ (choice + 1) * 0x2545F4914F6CDD1D * (2 * signed(end * 16) + 1)
            slot = _make_room(children, count, score, key)
            if slot != NONE:
                child, count = children[slot], min(len(children), count + 1)
                child["score"], child["guide"] = score, state["guide"] + added
                child["cost"], child["now"], child["end"] = state["cost"] + late + end - start, now, end
                child["key"], child["parent"] = key, parent
                child["agv"], child["place"], child["choice"] = agv, place, choice
    return count


@inline
def _next_agv(beam: Beam, free_at: Floats, now: float, batch: int) -> int:
    """Return the AGV that can start the batch first, if its waits must not run into a break either."""
    agv, soonest = 0, np.inf
    for other in range(len(free_at)):
        start = max(now, free_at[other])
        if beam.setting.breaks.size and start < soonest:
            vehicle = Vehicle(other, max(start, beam.setting.release[batch]))
            later, _ = _start_and_wait(beam, beam.work.choice_start[batch], vehicle, np.inf, beam.offsets)
            start = later if later > vehicle.free_at else start
        if start < soonest - 1e-6:
            agv, soonest = other, start
    return agv


@inline
def _outlook(work: Work, free_at: Floats, ahead: Ints, work_left: float) -> tuple[float, float, float]:
    """Return when the AGVs would end if they ended together, and the shortest and the longest batch that is ahead."""
    total, agvs, shortest, longest = work_left, 0, np.inf if work_left < 1e-3 else 1e-3, 1e-3
    for batch in ahead:
        duration = max(1e-3, work.trips.duration[work.choice_start[batch]])
        total, shortest, longest = total + duration, min(shortest, duration), max(longest, duration)
    for seconds in free_at:
        if seconds < np.inf:
            total, agvs = total + seconds, agvs + 1
    return max(work.busy_until, total / agvs), shortest, longest


@inline
def _misfit(outlook: tuple[float, float, float], free_at: float) -> float:
    """Return how far from the common end an AGV must end, with any number of the batches that are ahead."""
    together, shortest, longest = outlook
    gap = together - free_at
    if gap <= 0:
        return -2 * gap
    fewer = np.floor(gap / longest)
    return max(0.0, min((gap - fewer * longest) / 2, 2 * ((fewer + 1) * shortest - gap)))


@inline
def _lateness(work: Work, batch: int, choice: int, start: float, offsets: Floats) -> float:
    if work.first_due[batch] == np.inf:
        return 0.0
    trips, offset, lateness = work.trips, start, 0.0
    for stay in range(trips.start[choice], trips.start[choice + 1]):
        offset = offsets[stay - trips.start[choice]] if trips.enter[stay] < trips.unloaded[choice] else offset
    for order in work.members.items[work.members.start[batch] : work.members.start[batch + 1]]:
        lateness += work.weight[order] * max(0.0, offset + trips.unloaded[choice] - work.due[order])
    return LATENESS_PRICE * lateness


@inline
def _make_room(children: States, count: int, score: float, key: int) -> int:
    """Return the place for a child, or NONE if it is too poor, or has the same trips and times as another."""
    slot = count
    while slot and children[slot - 1]["score"] > score:
        slot -= 1
    if slot == len(children):
        return NONE
    for other in range(count):
        if children[other]["key"] == key:
            return NONE
    for place in range(min(count, len(children) - 1), slot, -1):
        children[place] = children[place - 1]
    return slot


@hot_part
def _inherit(old: Layer, new: Layer, state: int, reach: int, joining: int) -> None:
    child = new.states[state]
    parent = child["parent"]
    for agv in range(old.free_at.shape[1]):
        new.free_at[state, agv], new.last_choice[state, agv] = old.free_at[parent, agv], old.last_choice[parent, agv]
        for stay in range(old.offsets.shape[2]):
            new.offsets[state, agv, stay] = old.offsets[parent, agv, stay]
    new.free_at[state, child["agv"]], new.last_choice[state, child["agv"]] = child["end"], child["choice"]
    for place in range(reach - 1):
        new.ahead[state, place] = old.ahead[parent, place + (place >= child["place"])]
    new.ahead[state, reach - 1] = joining


@hot_part
def _time_children(beam: Beam, step: Step, parent: int, count: int) -> None:
    """Drive the new trips of the parent's surviving children again, and keep their times."""
    is_booked = False
    for state in range(count):
        child = step.new.states[state]
        if child["parent"] == parent:
            if not is_booked:
                _book_state(beam, step.old, parent)
                is_booked = True
            release = beam.setting.release[step.old.ahead[parent, child["place"]]]
            vehicle = Vehicle(child["agv"], max(child["now"], release))
            _start_and_wait(beam, child["choice"], vehicle, np.inf, step.new.offsets[state, vehicle.number])
