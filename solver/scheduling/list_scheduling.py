"""List scheduling: batches go out in the order of a list, each on the AGV that is free first.

Any schedule, listed by its start times and run again this way, starts no batch later. So some list is the best.
That does not hold where AGVs have breaks of their own. A batch then takes the AGV that can start it first.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged
from solver.core.jit import hot, inline, kernel, signed
from solver.core.rng import below, new_stream
from solver.instance.breaks import start_between_breaks
from solver.instance.order_times import OrderTimes

# Differences below this, in seconds, are rounding.
SAME_S = 1e-6
NEAR_PLACES = 8


class Trips(NamedTuple):
    members: Ragged
    duration: Floats
    release: Floats
    urgency: Floats


class Score(NamedTuple):
    lateness: float  # weighted
    makespan: float
    urgent_wait: float  # the starts, weighted by urgency


class Board(NamedTuple):
    """Where a list's schedule is written, and room for the work."""

    start: Floats  # by batch, like the next
    agv: Ints
    free_at: Floats  # by AGV
    done_at: Floats  # by whole order


def by_batch(combine: np.ufunc, values: Floats, batches: Ragged) -> Floats:
    """Combine the values of each batch's orders."""
    return combine.reduceat(values[batches.items], batches.start[:-1])


@inline
def first_free(free_at: Floats) -> int:
    agv = 0
    for other in range(1, len(free_at)):
        if free_at[other] < free_at[agv] - SAME_S:
            agv = other
    return agv


@inline
def _first_to_start(times: OrderTimes, board: Board, release: float, duration: float) -> int:
    agv, soonest = 0, np.inf
    for other in range(len(board.free_at)):
        if board.free_at[other] < soonest:
            start = start_between_breaks(times.breaks, other, max(board.free_at[other], release), duration)
            if start < soonest - SAME_S:
                agv, soonest = other, start
    return agv


@inline
def finish(times: OrderTimes, order: int, end: float, done_at: Floats) -> float:
    """Note that the order's batch ends then, and return the weighted lateness that this adds."""
    whole = times.whole[order]
    counted_until = max(times.due[order], done_at[whole])
    done_at[whole] = max(done_at[whole], end)
    return times.weight[order] * (end - counted_until) if end > counted_until + SAME_S else 0.0


@hot
def run_list(times: OrderTimes, trips: Trips, sequence: Ints, fixed_agv: Ints, board: Board) -> Score:
    """A batch keeps to its `fixed_agv`, unless that is -1."""
    lateness, makespan, urgent_wait = 0.0, times.busy_until, 0.0
    for agv in range(len(board.free_at)):
        board.free_at[agv] = times.available[agv]
    board.done_at[:] = -np.inf
    for batch in sequence:
        agv, release, duration = fixed_agv[batch], trips.release[batch], trips.duration[batch]
        if agv < 0:
            agv = _first_to_start(times, board, release, duration) if times.breaks.size else first_free(board.free_at)
        start = start_between_breaks(times.breaks, agv, max(board.free_at[agv], release), duration)
        end = start + duration
        board.start[batch], board.agv[batch], board.free_at[agv] = start, agv, end
        makespan, urgent_wait = max(makespan, end), urgent_wait + trips.urgency[batch] * start
        for item in range(trips.members.start[batch], trips.members.start[batch + 1]):
            lateness += finish(times, trips.members.items[item], end, board.done_at)
    return Score(lateness, makespan, urgent_wait)


@inline
def differs(a: float, b: float) -> bool:
    return abs(a - b) > SAME_S + 1e-12 * abs(a)


@hot
def is_better(a: Score, b: Score, for_makespan: bool) -> bool:
    if differs(a.lateness, b.lateness):
        return a.lateness < b.lateness
    if differs(a.urgent_wait, b.urgent_wait) and not (for_makespan and differs(a.makespan, b.makespan)):
        return a.urgent_wait < b.urgent_wait
    return a.makespan < b.makespan - SAME_S


@kernel
def improve_list(times: OrderTimes, trips: Trips, sequence: Ints, board: Board, for_makespan: bool, tries: int) -> None:
    """Move or swap batches at random, and keep what gains."""
    count, stream, unfixed = len(sequence), new_stream(signed(0), signed(0)), np.full(len(sequence), -1)
    best = run_list(times, trips, sequence, unfixed, board)
    for attempt in range(tries):
        here = below(stream, count)
        near = here + below(stream, 2 * NEAR_PLACES + 1) - NEAR_PLACES
        there = min(count - 1, max(0, near)) if attempt & 2 else below(stream, count)
        _move(sequence, here, there, attempt & 1)
        score = run_list(times, trips, sequence, unfixed, board)
        if is_better(score, best, for_makespan):
            best = score
        else:
            _move(sequence, there, here, attempt & 1)


@inline
def _move(sequence: Ints, here: int, there: int, swap: int) -> None:
    step = there - here if swap else 1 if there > here else -1
    while here != there:
        sequence[here], sequence[here + step] = sequence[here + step], sequence[here]
        here += step
