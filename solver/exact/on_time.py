"""A plan in which no order is late, by a dynamic program over the orders in the sequence of their due times.

Where due times are tight, only a few plans are on time. They are far longer than the late ones, and every move towards
one first makes other orders late, so annealing seldom gets there. Here, tight times help: they leave few states.

The next batch always holds the first order that is left, with any of the few orders after it, and goes on any AGV. A
cell of the program is that first order, with the set of those after it that are done already. A cell keeps a few
states, each of which says when the AGVs are free. The search looks further ahead with each try.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Floats, Ints, Ragged, row_of_items
from solver.core.budget import Budget
from solver.core.jit import hot, hot_part, inline, signed
from solver.evaluation.batch_costs import by_batch, costed, durations_of
from solver.evaluation.rank import SAME_S
from solver.evaluation.vehicles import Vehicle, advance, alike_agvs
from solver.exact.partition import orders_in
from solver.instance.instance import Instance

# How many orders a batch may look ahead, and how many states a cell keeps.
TRIES = ((3, 16), (5, 32), (7, 32), (9, 16), (12, 6), (15, 4))
# A try is skipped if it would keep more times than this, or might take more steps.
MOST_TIMES, MOST_STEPS = 6_000_000, 400_000_000

# By first order and set of later ones. `due` is minus infinity for a batch that does not fit, or cannot be on time.
BATCH = np.dtype([(name, np.float64) for name in ("duration", "release", "due")])
# How a state was reached: from which state, with which set of later orders, and on the AGV in which place.
ORIGIN = np.dtype([(name, np.int32) for name in ("state", "mates", "place")])


class DynamicProgram(NamedTuple):
    cell_start: Ints  # by first order. A cell's number is that, plus its set.
    batches: NDArray[np.void]  # numbered like the cells
    filled: Ints  # by cell: how many states it has
    free_at: Floats  # by cell, state and place. The places of AGVs that are alike are adjacent, and sorted by time.
    origins: NDArray[np.void]  # by cell and state
    like_agv: Ints  # by place: an AGV with its breaks
    breaks: Floats
    trial: Floats  # room for one state


def plan_on_time(instance: Instance, due: Floats, budget: Budget) -> tuple[Ragged, Ints] | None:
    """Return batches of the orders that have a due time, and their AGVs. Each AGV drives its own as they are listed.

    Return None if no such plan was found.
    """
    by_due = np.lexsort((instance.times.release, due))[: np.isfinite(due).sum()]
    groups = alike_agvs(instance.times, len(by_due))
    agvs, like_agv = np.concatenate(groups), np.concatenate([np.full(len(group), group[0]) for group in groups])
    for look_ahead, kept in TRIES:
        ahead = np.minimum(look_ahead, np.append(np.arange(len(by_due))[::-1], 0))
        cell_start = np.append(0, np.cumsum(1 << ahead))
        if cell_start[-1] * kept * len(agvs) > MOST_TIMES or (3**ahead).sum() * kept * len(agvs) > MOST_STEPS:
            continue
        if (batches := _batches(instance, by_due, due, cell_start, budget)) is None:
            return None
        count, free_at = np.zeros(len(batches), np.int64), np.empty((len(batches), kept, len(agvs)))
        count[0], free_at[0, 0] = 1, instance.times.available[agvs]
        origins, trial = np.empty((len(batches), kept), ORIGIN), np.empty(len(agvs))
        program = DynamicProgram(cell_start, batches, count, free_at, origins, like_agv, instance.times.breaks, trial)
        for first, end in budget.slices(len(batches) - 1):
            _expand_cells(program, first, end, int(np.searchsorted(cell_start, first, "right")) - 1)
        if count[-1]:
            return _traced_back(program, by_due, agvs)
        if look_ahead >= len(by_due) - 1:
            break
    return None


def _members(cell_start: Ints, cells: Ints, by_due: Ints) -> Ragged:
    first = np.searchsorted(cell_start, cells, "right") - 1
    steps = orders_in(2 * (cells - cell_start[first]) + 1)
    return Ragged(steps.start, by_due[first[row_of_items(steps)] + steps.items])


def _batches(
    instance: Instance, by_due: Ints, due: Floats, cell_start: Ints, budget: Budget
) -> NDArray[np.void] | None:
    """Time the batches, the small ones first. One is routed only if it could be on time with any one mate fewer."""
    times, batches, every = instance.times, np.zeros(cell_start[-1], BATCH), np.arange(cell_start[-2])
    mates = every - np.repeat(cell_start[:-2], np.diff(cell_start[:-1]))
    bits, size_of = 1 << np.arange(int(mates.max()).bit_length()), np.bitwise_count(mates)
    batches["due"] = -np.inf
    for size in range(len(bits) + 1):
        cells = every[size_of == size]
        cells = cells[np.isfinite(batches["due"][cells[:, None] - (mates[cells, None] & bits)]).sum(axis=1) == size]
        if not len(cells) or not len(cells := cells[instance.allows(_members(cell_start, cells, by_due))]):
            break
        if (plan := costed(instance, _members(cell_start, cells, by_due), budget)) is None:
            return None
        duration, release = durations_of(instance, plan), by_batch(np.maximum, times.release, plan.batches)
        first_due = by_batch(np.minimum, due, plan.batches) + SAME_S
        batches["duration"][cells], batches["release"][cells] = duration, release
        is_in_time = np.maximum(release, times.available.min()) + duration <= first_due
        batches["due"][cells] = np.where(is_in_time, first_due, -np.inf)
    return batches


def _traced_back(program: DynamicProgram, by_due: Ints, agvs: Ints) -> tuple[Ragged, Ints]:
    """Follow the last cell's least busy state back to the start, and then forwards again, to name the AGVs."""
    kept, way = program.free_at.shape[1], []
    state = (len(program.filled) - 1) * kept + int(program.free_at[-1, : program.filled[-1]].sum(axis=1).argmin())
    while state:
        state, mates, place = program.origins.reshape(-1)[state].tolist()
        way.append((program.cell_start[np.searchsorted(program.cell_start, state // kept, "right") - 1] + mates, place))
    cells, places = np.array(way[::-1]).T
    free_at, driven_by = program.free_at[0, 0].copy(), []
    for batch, place in zip(program.batches[cells], places.tolist(), strict=True):
        alike = np.flatnonzero(program.like_agv == program.like_agv[place])
        own = alike[np.argsort(free_at[alike])[place - alike[0]]]
        _, after = advance(program.breaks, Vehicle(agvs[own], free_at[own]), batch["release"], batch["duration"])
        free_at[own] = after.free_at
        driven_by.append(after.number)
    return _members(program.cell_start, cells, by_due), np.array(driven_by)


@hot
def _expand_cells(program: DynamicProgram, first_cell: int, end_cell: int, order: int) -> None:
    """Try every next batch from these cells. `order` is the first one's."""
    for cell in range(first_cell, end_cell):
        order += cell == program.cell_start[order + 1]
        start = program.cell_start[order]
        done = cell - start
        mates = open_ones = (program.cell_start[order + 1] - start - 1) ^ done
        while mates >= 0 and program.filled[cell]:
            if program.batches[start + mates]["due"] > -np.inf:
                passed = 1
                while (done | mates) >> (passed - 1) & 1:
                    passed += 1
                _send_out(program, cell, start, mates, program.cell_start[order + passed] + ((done | mates) >> passed))
            mates = (mates - 1) & open_ones if mates else -1


@inline
def _send_out(program: DynamicProgram, cell: int, start: int, mates: int, next_cell: int) -> None:
    """Give the batch to each AGV of each of the cell's states, and keep the states in which it is on time."""
    batch, like, trial = program.batches[start + mates], program.like_agv, program.trial
    for state in range(program.filled[cell]):
        free_at = program.free_at[cell, state]
        for place in range(len(free_at)):
            if place and like[place] == like[place - 1] and free_at[place] == free_at[place - 1]:
                continue
            _, after = advance(
                program.breaks, Vehicle(like[place], free_at[place]), batch["release"], batch["duration"]
            )
            if after.free_at > batch["due"]:
                continue
            for other in range(len(free_at)):
                trial[other] = free_at[other]
            sorts_to = place
            while (
                sorts_to + 1 < len(trial) and like[sorts_to + 1] == like[place] and trial[sorts_to + 1] < after.free_at
            ):
                trial[sorts_to], sorts_to = trial[sorts_to + 1], sorts_to + 1
            trial[sorts_to] = after.free_at
            slot = _keep(program.free_at[next_cell], program.filled[next_cell], trial)
            if slot != NONE:
                origin = program.origins[next_cell, slot]
                origin["state"], origin["mates"], origin["place"] = (
                    cell * program.origins.shape[1] + state,
                    mates,
                    place,
                )
                program.filled[next_cell] = max(program.filled[next_cell], slot + 1)


@hot_part
def _keep(states: Floats, count: int, trial: Floats) -> int:
    """Write the trial over a state that it beats on every AGV, to a free slot, or over the busiest. Return where."""
    slot, busiest, most_behind = count if count < len(states) else signed(NONE), signed(NONE), 0.0
    for state in range(count):
        is_no_later, is_no_sooner, behind = True, True, 0.0
        for place in range(len(trial)):
            gap = states[state, place] - trial[place]
            is_no_later, is_no_sooner, behind = is_no_later & (gap <= SAME_S), is_no_sooner & (gap >= 0), behind + gap
        if is_no_later:
            return NONE
        if is_no_sooner:
            slot = state
        if behind > most_behind:
            busiest, most_behind = state, behind
    slot = busiest if slot == NONE else slot
    for place in range(len(trial) if slot != NONE else 0):
        states[slot, place] = trial[place]
    return slot
