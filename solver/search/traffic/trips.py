"""Tours as traffic sees them: stays in zones, at fixed times from the start if the AGV never waits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Flags, Floats, Ints, Ragged, row_of_items, sizes, sums_within, take, to_labels
from solver.floors.interface import Paths
from solver.instance.instance import Instance

# Where zones touch with no room between them, an AGV holds both for this long. So two cannot swap zones head-on.
HANDOVER_S = 0.05


class Trips(NamedTuple):
    start: Ints  # by trip: its first stay
    duration: Floats  # by trip, like the next
    unloaded: Floats
    zone: Ints  # by stay, like the rest
    enter: Floats
    length: Floats
    may_wait: Flags  # in front of it. If not, it follows the stay before at once.
    corner: Ints  # of the trip's path, at which it is entered


class StopTimes:
    """How long each batch stands at each of its stops."""

    def __init__(self, instance: Instance, batches: Ragged) -> None:
        keys = to_labels(batches)[row_of_items(instance.picks)] << 32 | instance.picks.items
        self._keys, which = np.unique(keys, return_inverse=True)
        self._seconds = np.bincount(which, instance.pick_duration) + instance.problem.fleet.stop_time_s

    def at(self, batch: Ints, point: Ints) -> Floats:
        """A point that a tour only passes takes no time."""
        place = np.minimum(np.searchsorted(self._keys, keys := batch << 32 | point), len(self._keys) - 1)
        return self._seconds[place] * (self._keys[place] == keys)


def trips_along(instance: Instance, paths: Paths, standing_s: Floats) -> Trips:
    """`standing_s` is by item of the tours."""
    assert paths.zoning is not None
    fleet, (zone, is_wide), last_corner = instance.problem.fleet, paths.zoning, paths.start[1:] - 1
    standing = np.bincount(paths.corner_of, standing_s, len(zone)).astype(np.float64)
    standing[paths.start[:-1]] += fleet.setup_time_s
    standing[paths.unload_at] += fleet.unload_time_s
    departs = sums_within(paths.length / fleet.speed_m_s + standing, paths.start)

    stays_in = ~is_wide & (zone == np.roll(zone, -1))
    first, last = (np.flatnonzero((zone != NONE) & ~goes_on) for goes_on in (np.roll(stays_in, 1), stays_in))
    enter, leave = departs[first - 1], np.where(is_wide[last], departs[last] - standing[last], departs[last])
    leave += HANDOVER_S * ~(is_wide[last] | np.isin(last, last_corner))
    start = np.searchsorted(first, paths.start)
    corner = first - 1 - np.repeat(paths.start[:-1], np.diff(start))
    durations = departs[last_corner], departs[paths.unload_at]
    return Trips(start, *durations, zone[first], enter, leave - enter, is_wide[first - 1], corner)


def trips_of(instance: Instance, batches: Ragged, tours: Ragged, paths: Paths | None = None) -> Trips:
    standing_s = StopTimes(instance, batches).at(row_of_items(tours), tours.items)
    return trips_along(instance, paths or instance.floor.paths(tours), standing_s)


def only(trips: Trips, rows: Ints) -> Trips:
    start, stays = take(Ragged(trips.start, np.arange(len(trips.zone))), rows)
    return Trips._make((start, trips.duration[rows], trips.unloaded[rows], *(column[stays] for column in trips[3:])))


def joined(parts: Sequence[Trips]) -> Trips:
    counts = np.concatenate([[0], *(sizes(stays_of(part)) for part in parts)])
    return Trips(np.cumsum(counts), *(np.concatenate(column) for column in list(zip(*parts, strict=True))[1:]))


def stays_of(trips: Trips) -> Ragged:
    return Ragged(trips.start, trips.zone)


def by_trip(trips: Trips, values: Floats) -> Floats:
    """Add up values that are by stay."""
    return np.bincount(row_of_items(stays_of(trips)), values, len(trips.duration)).astype(np.float64)


def entry_times(trips: Trips, start: Floats, wait: Floats) -> Floats:
    return np.repeat(start, np.diff(trips.start)) + trips.enter + sums_within(wait, trips.start)
