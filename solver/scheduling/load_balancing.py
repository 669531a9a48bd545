"""Spread batches over the AGVs so that the window ends early."""

import heapq

import numpy as np

from solver.core.arrays import Floats, Ints

MOST_EXCHANGES = 200
# An exchange compares the busiest AGV's batches with about this many others, of all lengths.
MOST_COMPARED = 256


def assign_agvs(durations: Floats, agvs: int) -> Ints:
    """Return each batch's AGV, from 0: longest batch first, then exchanges that relieve the busiest AGV."""
    agv_of = np.empty(len(durations), np.int64)
    ends = [(0.0, agv) for agv in range(min(agvs, len(durations)))]
    for batch in np.argsort(-durations, kind="stable").tolist():
        end, agv = ends[0]
        heapq.heapreplace(ends, (end + float(durations[batch]), agv))
        agv_of[batch] = agv
    if 1 < agvs < len(durations):
        rank = np.argsort(durations, kind="stable")
        compared = rank if len(rank) <= MOST_COMPARED else rank[:: len(rank) // MOST_COMPARED]
        for _ in range(MOST_EXCHANGES):
            if not _relieve_busiest(durations, agv_of, agvs, compared):
                break
    return agv_of


def _relieve_busiest(durations: Floats, agv_of: Ints, agvs: int, compared: Ints) -> bool:
    """Make the move or swap that most lowers the later of the two ends, if there is one."""
    ends = np.bincount(agv_of, durations, agvs)
    busiest, idlest = int(ends.argmax()), int(ends.argmin())
    own = np.flatnonzero(agv_of == busiest)[:MOST_COMPARED]
    # The last column is a move to the idlest AGV, with nothing in return.
    relief = durations[own, None] - np.append(durations[compared], 0)
    other_agv = np.append(agv_of[compared], idlest)
    gain = np.minimum(relief, ends[busiest] - ends[other_agv] - relief)
    mine, theirs = np.unravel_index(gain.argmax(), gain.shape)
    if gain[mine, theirs] < 1e-6 * ends[busiest]:
        return False
    agv_of[own[mine]] = other_agv[theirs]
    if theirs < len(compared):
        agv_of[compared[theirs]] = busiest
    return True
