"""List scheduling: batches go out in the order of a list, each on the AGV that is free first.

Any schedule, listed by its start times and run again this way, starts no batch later. So some list is the best.
That does not hold where AGVs have breaks of their own. A batch then takes the AGV that can start it first.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Floats, Ints, Ragged
from solver.core.jit import hot, inline, kernel, signed
from solver.core.rng import below, new_stream
from solver.evaluation.rank import SAME_S, Objective, Totals, rank_of
from solver.evaluation.vehicles import Vehicle, advance, finish
from solver.instance.order_times import OrderTimes

NEAR_PLACES = 8


class Jobs(NamedTuple):
    """Finished batches, as a schedule sees them."""

    members: Ragged
    duration: Floats
    release: Floats
    urgency: Floats


class Board(NamedTuple):
    """Where a list's schedule is written, and room for the work."""

    start: Floats  # by batch, like the next
    agv: Ints
    free_at: Floats  # by AGV
    done_at: Floats  # by whole order


@inline
def _first_to_start(times: OrderTimes, free_at: Floats, release: float, duration: float) -> int:
    """With no breaks, that is the AGV that is free first, whatever the batch."""
    agv, soonest, release = 0, np.inf, release if times.breaks.size else 0.0
    for other in range(len(free_at)):
        if free_at[other] < soonest:
            start, _ = advance(times.breaks, Vehicle(other, free_at[other]), release, duration)
            if start < soonest - SAME_S:
                agv, soonest = other, start
    return agv


@hot
def run_list(times: OrderTimes, jobs: Jobs, sequence: Ints, fixed_agv: Ints, board: Board) -> Totals:
    """Write the list's schedule to the board. A batch keeps to its `fixed_agv`, unless that is NONE."""
    lateness, makespan, total_time, urgent_wait = 0.0, times.busy_until, 0.0, 0.0
    for agv in range(len(board.free_at)):
        board.free_at[agv] = times.available[agv]
    for order in range(len(board.done_at)):
        board.done_at[order] = -np.inf
    for batch in sequence:
        agv, release, duration = fixed_agv[batch], jobs.release[batch], jobs.duration[batch]
        if agv == NONE:
            agv = _first_to_start(times, board.free_at, release, duration)
        start, after = advance(times.breaks, Vehicle(agv, board.free_at[agv]), release, duration)
        board.start[batch], board.agv[batch], board.free_at[agv] = start, agv, after.free_at
        makespan, urgent_wait = max(makespan, after.free_at), urgent_wait + jobs.urgency[batch] * start
        for item in range(jobs.members.start[batch], jobs.members.start[batch + 1]):
            lateness += finish(times, jobs.members.items[item], after.free_at, board.done_at)
    for duration in jobs.duration:  # in one fixed order, so that no list gains by rounding
        total_time += duration
    return Totals(lateness, makespan, total_time, 0.0, urgent_wait)


@kernel
def improve_list(times: OrderTimes, jobs: Jobs, sequence: Ints, board: Board, objective: Objective, tries: int) -> None:
    """Move or swap batches at random, and keep what gains."""
    count, stream, unfixed = len(sequence), new_stream(signed(0), signed(0)), np.full(len(sequence), NONE)
    best = rank_of(objective, run_list(times, jobs, sequence, unfixed, board))
    for attempt in range(tries):
        here = below(stream, count)
        near = here + below(stream, 2 * NEAR_PLACES + 1) - NEAR_PLACES
        there = min(count - 1, max(0, near)) if attempt & 2 else below(stream, count)
        _move(sequence, here, there, attempt & 1)
        rank = rank_of(objective, run_list(times, jobs, sequence, unfixed, board))
        if rank < best:
            best = rank
        else:
            _move(sequence, there, here, attempt & 1)


@inline
def _move(sequence: Ints, here: int, there: int, swap: int) -> None:
    step = there - here if swap else 1 if there > here else -1
    while here != there:
        sequence[here], sequence[here + step] = sequence[here + step], sequence[here]
        here += step
