"""Each batch's waits, and its stays in zones."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, sums_within
from solver.floors.interface import Floor, Paths
from solver.instance.solution import Schedule
from solver.model.plan import Stay, Wait
from solver.search.traffic.trips import Trips, entry_times


class Traffic(NamedTuple):
    waited: Floats  # by corner of the paths: the batch's waiting before it gets there
    waits: Sequence[Sequence[Wait]]  # by batch, like the next
    stays: Sequence[Sequence[Stay]]


def no_traffic(paths: Paths) -> Traffic:
    nothing = [()] * len(paths.unload_at)
    return Traffic(np.broadcast_to(0.0, len(paths.x)), nothing, nothing)


def traffic_of(floor: Floor, paths: Paths, trips: Trips, schedule: Schedule) -> Traffic:
    enter, waiting = entry_times(trips, schedule.start, schedule.wait), np.flatnonzero(schedule.wait)
    after = np.repeat(paths.start[:-1], np.diff(trips.start)) + trips.corner + 1
    arrives, enters, leaves = (times.round(3) for times in (enter - schedule.wait, enter, enter + trips.length))
    waits = list(map(Wait, *(column[waiting].tolist() for column in (trips.corner, arrives, enters))))
    names = map(cache(floor.zone_name), trips.zone.tolist())
    stays = list(map(Stay, names, enters.tolist(), leaves.tolist(), trips.corner.tolist()))
    return Traffic(
        sums_within(np.bincount(after, schedule.wait, len(paths.x)).astype(np.float64), paths.start),
        [waits[first:end] for first, end in pairwise(np.searchsorted(waiting, trips.start).tolist())],
        [stays[first:end] for first, end in pairwise(trips.start.tolist())],
    )
