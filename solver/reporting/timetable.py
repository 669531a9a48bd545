"""Turn a solution into the plan's batches: paths, totes, AGVs, and the time of every pick."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import (
    NONE,
    Floats,
    Ints,
    Ragged,
    distinct,
    from_sizes,
    row_count,
    row_of_items,
    sums_within,
    to_labels,
    to_lists,
)
from solver.floors.interface import Paths
from solver.instance.instance import Instance
from solver.instance.limits import TOTES, VOLUME, WEIGHT
from solver.instance.solution import Solution
from solver.model.plan import Batch, Pick, Waypoint
from solver.reporting.waits import Traffic, no_traffic, traffic_of
from solver.search.context import SolveContext
from solver.search.traffic.first_come import as_it_comes
from solver.search.traffic.trips import trips_of


class PickSequence(NamedTuple):
    """The picks by batch, in driving order, with times from their batch's start."""

    picks: Ragged
    order: Ints
    path_index: Ints
    start_s: Floats
    duration_s: Floats


def build_batches(context: SolveContext, solution: Solution, paths: Paths) -> list[Batch]:
    """Return the batches, numbered in the order in which they start."""
    instance = context.instance
    fleet, count = instance.problem.fleet, row_count(solution.batches)
    members = distinct(row_of_items(solution.batches), solution.batches.items, count)
    driven = sums_within(paths.length, paths.start)
    distances, lengths = np.add.reduceat(paths.metres, paths.start[:-1]), driven[paths.start[1:] - 1]
    sequence = _sequence_picks(instance, solution, paths, driven)
    picking = np.add.reduceat(sequence.duration_s, sequence.picks.start[:-1])
    picking += fleet.stop_time_s * instance.timed_stops(members)
    durations = fleet.depot_time_s + lengths / fleet.speed_m_s + picking
    way_back_s = (lengths - driven[paths.unload_at]) / fleet.speed_m_s

    agv_of, starts, traffic = _schedule(context, solution, paths, durations)
    durations += traffic.waited[paths.start[1:] - 1]
    way_back_s += traffic.waited[paths.start[1:] - 1] - traffic.waited[paths.unload_at]
    sequence.start_s[:] += traffic.waited[paths.start[row_of_items(sequence.picks)] + sequence.path_index]
    picks = _build_picks(instance, members, sequence, starts)
    waypoints = paths.waypoints()
    corners = _corners(paths, waypoints)
    amounts = np.add.reduceat(instance.amounts[members.items], members.start[:-1]).round(9).tolist()
    orders, path_start, pick_start = to_lists(members), paths.start.tolist(), sequence.picks.start.tolist()
    figures = distances, starts, starts + durations, starts + durations - way_back_s
    distance_m, start_s, end_s, unloaded_s = ((column + 1e-7).round(3).tolist() for column in figures)
    return [
        Batch(
            id=number,
            agv=int(agv_of[batch]) + 1,
            order_ids=[instance.orders[order].id for order in orders[batch]],
            volume=amounts[batch][VOLUME],
            weight=amounts[batch][WEIGHT],
            totes=int(amounts[batch][TOTES]),
            distance_m=distance_m[batch],
            start_s=start_s[batch],
            end_s=end_s[batch],
            path=corners[path_start[batch] : path_start[batch + 1]],
            picks=picks[pick_start[batch] : pick_start[batch + 1]],
            unload_index=int(paths.unload_at[batch]) - path_start[batch],
            unloaded_s=unloaded_s[batch],
            waypoints=waypoints[path_start[batch] : path_start[batch + 1]],
            waits=traffic.waits[batch],
            stays=traffic.stays[batch],
        )
        for number, batch in enumerate(np.lexsort((agv_of, starts)).tolist(), 1)
    ]


def _schedule(
    context: SolveContext, solution: Solution, paths: Paths, durations: Floats
) -> tuple[Ints, Floats, Traffic]:
    if paths.zoning is None:
        return *context.free_schedule(solution, durations), no_traffic(paths)
    if solution.schedule is None:
        trips, schedule = as_it_comes(context, solution, paths)
    else:
        trips, schedule = trips_of(context.instance, solution.batches, solution.tours, paths), solution.schedule
    return schedule.agv, schedule.start, traffic_of(context.instance.floor, paths, trips, schedule)


def _corners(paths: Paths, waypoints: Sequence[Waypoint]) -> list[tuple[float, float]]:
    if waypoints:
        return [waypoint.xy for waypoint in waypoints]
    return list(zip(paths.x.round(6).tolist(), paths.y.round(6).tolist(), strict=True))


def _sequence_picks(instance: Instance, solution: Solution, paths: Paths, driven: Floats) -> PickSequence:
    fleet, order = instance.problem.fleet, row_of_items(instance.picks)
    batch = to_labels(solution.batches)[order]
    place = solution.places_in_tours(batch, instance.picks.items)
    picks = from_sizes(np.bincount(batch), np.lexsort((instance.pick_rank, place)))
    corner, duration = paths.corner_of[place[picks.items]], instance.pick_duration[picks.items]
    start = fleet.setup_time_s + driven[corner] / fleet.speed_m_s + sums_within(duration, picks.start) - duration
    if fleet.stop_time_s:
        start += fleet.stop_time_s * sums_within(1.0 * (np.diff(place[picks.items], prepend=-1) != 0), picks.start)
    return PickSequence(picks, order[picks.items], corner - paths.start[batch[picks.items]], start, duration)


def _build_picks(instance: Instance, members: Ragged, sequence: PickSequence, batch_starts: Floats) -> list[Pick]:
    totes, first_tote = instance.amounts[members.items, TOTES], np.empty(len(instance.orders), np.int64)
    first_tote[members.items] = sums_within(totes, members.start) - totes + 1
    start = batch_starts[row_of_items(sequence.picks)] + sequence.start_s
    start += 1e-7  # Lest noise round one pick's end up, and the next one's start down.
    rows, ids = instance.pick_table[sequence.picks.items], np.array([order.id for order in instance.orders], object)
    columns = (
        ids[sequence.order],
        rows["line"],
        rows["quantity"],
        first_tote[sequence.order] + rows["tote"],
        sequence.path_index,
        start.round(3),
        (start + sequence.duration_s).round(3),
        np.where(rows["entry"] == NONE, None, rows["entry"]),  # type: ignore[call-overload]
    )
    return list(map(Pick, *(column.tolist() for column in columns)))
