"""A solution as a fleet manager would run it: on its own routes, and first come, first served."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import distinct, row_of_items
from solver.floors.interface import Paths
from solver.instance.instance import Tolls
from solver.instance.solution import Schedule, Solution
from solver.search.context import SolveContext
from solver.search.traffic.timing import first_come, in_own_zones
from solver.search.traffic.trips import Trips, trips_of


class Run(NamedTuple):
    trips: Trips
    schedule: Schedule


def as_it_comes(context: SolveContext, solution: Solution, paths: Paths | None = None) -> Run:
    trips = trips_of(context.instance, solution.batches, solution.tours, paths)
    agv, start = context.free_schedule(solution, trips.duration)
    place = np.argsort(np.lexsort((trips.duration, start)))
    return Run(trips, first_come(*in_own_zones(context.instance, solution.batches, trips), agv, place))


def waiting_s(context: SolveContext, solution: Solution) -> float:
    return float(as_it_comes(context, solution).schedule.wait.sum()) if context.instance.problem.has_zones else 0.0


def tolls_after(context: SolveContext, solution: Solution) -> Tolls:
    """Price each zone at the mean wait in front of it."""
    instance, paths = context.instance, context.instance.floor.paths(solution.tours)
    assert paths.zoning is not None
    trips, schedule = as_it_comes(context, solution, paths)
    zones, stay_zone = np.unique(trips.zone, return_inverse=True)
    stops, first = np.unique(solution.tours.items, return_index=True)
    corner = paths.corner_of[first[np.searchsorted(stops, instance.stops.items)]]
    is_inside = ~paths.zoning.is_wide[corner]
    picked_in = np.searchsorted(zones, paths.zoning.zone[corner[is_inside]])
    by_order = distinct(row_of_items(instance.stops)[is_inside], picked_in, len(instance.orders))
    return Tolls(by_order, np.bincount(stay_zone, schedule.wait) / np.bincount(stay_zone))


def zone_price_after(context: SolveContext, solution: Solution) -> float:
    """Return the metres that a zone would cost in waiting if AGVs came at random, for the square of its picks.

    A zone that is held for `h` of the plan's `T` seconds makes the other AGVs wait for about `(AGVs - 1) * h * h / T`.
    """
    instance = context.instance
    trips, agvs = trips_of(instance, solution.batches, solution.tours), np.isfinite(instance.times.available).sum()
    held_s = trips.length.sum() / len(instance.pick_table)
    others = max(1, min(agvs, len(trips.duration)) - 1)
    return float(others * held_s**2 / max(1e-9, trips.duration.sum()) * instance.problem.fleet.speed_m_s)
