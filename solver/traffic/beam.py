"""A beam search that sends batches out one after another, each on the AGV that is free first.

A state is the start of a schedule. At each step it tries the next few batches of a list, on all their tours, and the
best of all those states go on. Trips go out in the order of time, so a state needs only each AGV's last one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Floats, Ints, Ragged
from solver.core.jit import hot, hot_part, inline, signed
from solver.traffic.bookings import Bookings, book_trip, start_afresh
from solver.traffic.timing import Shift, start_and_wait
from solver.traffic.trips import Trips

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
    shifts: Floats  # by state, AGV and stay: see `drive`
    ahead: Ints  # by state: the batches that it may send out next


class Beam(NamedTuple):
    layers: tuple[Layer, Layer]  # for even and odd steps
    history: States  # by step and state
    widths: Ints  # by step: how many states it starts from
    bookings: Bookings
    shifts: Floats


def new_beam(work: Work, shift: Shift, steering: Steering, bookings: Bookings, width: int, reach: int) -> Beam:
    agvs, steps, stays = len(shift.available), len(steering.waiting), int(np.diff(work.trips.start).max())
    first, second = (
        Layer(
            np.zeros(width, STATE),
            np.tile(shift.available, (width, 1)),
            np.full((width, agvs), NONE),
            np.empty((width, agvs, stays)),
            np.tile(steering.waiting[:reach], (width, 1)),
        )
        for _ in range(2)
    )
    return Beam(
        (first, second), np.empty((steps, width), STATE), np.ones(steps + 1, np.int64), bookings, np.empty(stays)
    )


def best_way(beam: Beam, work: Work) -> States:
    """Return the steps to the best state of a finished beam."""
    steps = len(beam.history)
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
def advance(beam: Beam, work: Work, shift: Shift, steering: Steering, first: int, end: int, width: int) -> None:
    work_left = 0.0
    for batch in steering.waiting[first + beam.layers[0].ahead.shape[1] :]:
        work_left += work.trips.duration[work.choice_start[batch]]
    for step in range(first, end):
        old, new = beam.layers[step % 2], beam.layers[1 - step % 2]
        reach, count = min(old.ahead.shape[1], len(steering.waiting) - step), signed(0)
        for parent in range(beam.widths[step]):
            count = _branch(beam, work, shift, steering, old, parent, reach, work_left, new.states[:width], count)
        joining = steering.waiting[step + reach] if step + reach < len(steering.waiting) else NONE
        if joining != NONE:
            work_left -= work.trips.duration[work.choice_start[joining]]
        for state in range(count):
            beam.history[step, state] = new.states[state]
            _inherit(old, new, state, reach, joining)
        for parent in range(beam.widths[step]):
            _time_children(beam, work, shift, old, new, parent, count)
        beam.widths[step + 1] = count


@hot_part
def _book_state(beam: Beam, work: Work, shift: Shift, layer: Layer, state: int) -> None:
    now = layer.states[state]["now"]
    start_afresh(beam.bookings, shift.occupied, now)
    for agv in range(len(shift.available)):
        if layer.last_choice[state, agv] != NONE:
            book_trip(beam.bookings, work.trips, layer.last_choice[state, agv], layer.shifts[state, agv], now)


@hot_part
def _branch(
    beam: Beam,
    work: Work,
    shift: Shift,
    steering: Steering,
    layer: Layer,
    parent: int,
    reach: int,
    work_left: float,
    children: States,
    count: int,
) -> int:
    """Offer the parent's children to the sorted `children`, and return how many those are now."""
    state, trips, ahead, free_at = layer.states[parent], work.trips, layer.ahead[parent, :reach], layer.free_at[parent]
    _book_state(beam, work, shift, layer, parent)
    agv = _next_agv(beam, work, shift, free_at, state["now"], ahead[0])
    now, ends = max(state["now"], free_at[agv]), _outlook(work, free_at, ahead, work_left)
    others = 0.0
    for other in range(len(free_at)):
        others += _misfit(ends, free_at[other]) if other != agv and free_at[other] < np.inf else 0.0
    before = state["guide"] + steering.misfit_price * others
    soonest = np.inf
    for place in range(reach):
        batch = ahead[place]
        if place and (work.urgency[batch] < work.urgency[ahead[place - 1]] or steering.latest[ahead[place - 1]] <= now):
            break
        earliest = max(now, shift.release[batch])
        if earliest > soonest:
            continue  # The AGV would idle while there is work.
        soonest = earliest
        for choice in range(work.choice_start[batch], work.choice_start[batch + 1]):
            room = (children[-1]["score"] if count == len(children) else np.inf) - before - steering.bias[choice]
            if room <= earliest - now:
                continue
            start, wait = start_and_wait(beam.bookings, trips, choice, shift.breaks, agv, earliest, room, beam.shifts)
            if wait >= room:
                continue
            end, late = start + wait + trips.duration[choice], _lateness(work, batch, choice, start, beam.shifts)
            added = start - now + wait + steering.bias[choice] + late
            score = before + added + steering.misfit_price * _misfit(ends, end)
            key = state["key"] ^ (choice + 1) * 0x2545F4914F6CDD1D * (2 * signed(end * 16) + 1)
            slot = _make_room(children, count, score, key)
            if slot != NONE:
                child, count = children[slot], min(len(children), count + 1)
                child["score"], child["guide"], child["cost"] = (
                    score,
                    state["guide"] + added,
                    state["cost"] + late + end - start,
                )
                child["now"], child["end"], child["key"], child["parent"] = now, end, key, parent
                child["agv"], child["place"], child["choice"] = agv, place, choice
    return count


@inline
def _next_agv(beam: Beam, work: Work, shift: Shift, free_at: Floats, now: float, batch: int) -> int:
    """Return the AGV that can start the batch first, if its waits must not run into a break either."""
    agv, soonest, choice = 0, np.inf, work.choice_start[batch]
    for other in range(len(free_at)):
        start = max(now, free_at[other])
        if shift.breaks.size and start < soonest:
            earliest = max(start, shift.release[batch])
            later = start_and_wait(
                beam.bookings, work.trips, choice, shift.breaks, other, earliest, np.inf, beam.shifts
            )[0]
            start = later if later > earliest else start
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
def _lateness(work: Work, batch: int, choice: int, start: float, shifts: Floats) -> float:
    if work.first_due[batch] == np.inf:
        return 0.0
    trips, shift, lateness = work.trips, start, 0.0
    for stay in range(trips.start[choice], trips.start[choice + 1]):
        shift = shifts[stay - trips.start[choice]] if trips.enter[stay] < trips.unloaded[choice] else shift
    for order in work.members.items[work.members.start[batch] : work.members.start[batch + 1]]:
        lateness += work.weight[order] * max(0.0, shift + trips.unloaded[choice] - work.due[order])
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
        for stay in range(old.shifts.shape[2]):
            new.shifts[state, agv, stay] = old.shifts[parent, agv, stay]
    new.free_at[state, child["agv"]], new.last_choice[state, child["agv"]] = child["end"], child["choice"]
    for place in range(reach - 1):
        new.ahead[state, place] = old.ahead[parent, place + (place >= child["place"])]
    new.ahead[state, reach - 1] = joining


@hot_part
def _time_children(beam: Beam, work: Work, shift: Shift, old: Layer, new: Layer, parent: int, count: int) -> None:
    """Drive the new trips of the parent's surviving children again, and keep their times."""
    is_booked = False
    for state in range(count):
        child = new.states[state]
        if child["parent"] == parent:
            if not is_booked:
                _book_state(beam, work, shift, old, parent)
                is_booked = True
            agv, earliest = child["agv"], max(child["now"], shift.release[old.ahead[parent, child["place"]]])
            own = new.shifts[state, agv]
            start_and_wait(beam.bookings, work.trips, child["choice"], shift.breaks, agv, earliest, np.inf, own)
