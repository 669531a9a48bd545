"""Turn a solution into the plan's batches: paths, totes, AGVs, and the time of every pick."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, distinct, from_sizes, row_count, row_of_items, to_labels, to_lists
from solver.floors.interface import Paths
from solver.instance.instance import Instance
from solver.instance.limits import TOTES, VOLUME, WEIGHT
from solver.instance.order_times import is_still
from solver.instance.solution import Solution
from solver.model.plan import Batch, Pick
from solver.scheduling.dispatch import Dispatch
from solver.scheduling.load_balancing import assign_agvs, start_times
from solver.search.context import SolveContext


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
    driven = _sums_within(paths.length, paths.start)
    distances, lengths = np.add.reduceat(paths.metres, paths.start[:-1]), driven[paths.start[1:] - 1]
    sequence = _sequence_picks(instance, solution, paths, driven)
    picking = np.add.reduceat(sequence.duration_s, sequence.picks.start[:-1])
    picking += fleet.stop_time_s * instance.timed_stops(members)
    durations = fleet.depot_time_s + lengths / fleet.speed_m_s + picking
    way_back_s = (lengths - driven[paths.unload_at]) / fleet.speed_m_s

    agv_of, starts = _schedule(context, members, durations)
    picks = _build_picks(instance, members, sequence, starts)
    corners = _corners(paths)
    amounts = np.add.reduceat(instance.amounts[members.items], members.start[:-1]).round(9).tolist()
    orders, path_start, pick_start = to_lists(members), paths.start.tolist(), sequence.picks.start.tolist()
    return [
        Batch(
            id=number,
            agv=int(agv_of[batch]) + 1,
            order_ids=[instance.orders[order].id for order in orders[batch]],
            volume=amounts[batch][VOLUME],
            weight=amounts[batch][WEIGHT],
            totes=int(amounts[batch][TOTES]),
            distance_m=round(float(distances[batch]), 3),
            start_s=round(float(starts[batch]), 3),
            end_s=round(float(starts[batch] + durations[batch]), 3),
            path=corners[path_start[batch] : path_start[batch + 1]],
            picks=picks[pick_start[batch] : pick_start[batch + 1]],
            unload_index=int(paths.unload_at[batch]) - path_start[batch],
            unloaded_s=round(float(starts[batch] + durations[batch] - way_back_s[batch]), 3),
            waypoints=paths.waypoints[path_start[batch] : path_start[batch + 1]],
        )
        for number, batch in enumerate(np.lexsort((agv_of, starts)).tolist(), 1)
    ]


def _corners(paths: Paths) -> list[tuple[float, float]]:
    if paths.waypoints:
        return [waypoint.xy for waypoint in paths.waypoints]
    return list(zip(paths.x.round(6).tolist(), paths.y.round(6).tolist(), strict=True))


def _schedule(context: SolveContext, members: Ragged, durations: Floats) -> tuple[Ints, Floats]:
    if context.is_timed or not is_still(context.instance.times):
        return Dispatch(context.instance.times, members, durations, context.for_makespan).schedule(context.previous)
    agv_of = assign_agvs(durations, context.instance.problem.fleet.agvs)
    return agv_of, start_times(durations, agv_of, sequence=np.argsort(members.items[members.start[:-1]]))


def _sums_within(values: Floats, start: Ints) -> Floats:
    """Return running sums that begin anew at each row's start."""
    total = np.cumsum(values)
    return total - np.repeat((total - values)[start[:-1]], np.diff(start))


def _sequence_picks(instance: Instance, solution: Solution, paths: Paths, driven: Floats) -> PickSequence:
    fleet, order = instance.problem.fleet, row_of_items(instance.picks)
    batch = to_labels(solution.batches)[order]
    place = solution.places_in_tours(batch, instance.picks.items)
    picks = from_sizes(np.bincount(batch), np.lexsort((instance.pick_rank, place)))
    corner, duration = paths.corner_of[place[picks.items]], instance.pick_duration[picks.items]
    start = fleet.setup_time_s + driven[corner] / fleet.speed_m_s + _sums_within(duration, picks.start) - duration
    if fleet.stop_time_s:
        start += fleet.stop_time_s * _sums_within(1.0 * (np.diff(place[picks.items], prepend=-1) != 0), picks.start)
    return PickSequence(picks, order[picks.items], corner - paths.start[batch[picks.items]], start, duration)


def _build_picks(instance: Instance, members: Ragged, sequence: PickSequence, batch_starts: Floats) -> list[Pick]:
    totes, first_tote = instance.amounts[members.items, TOTES], np.empty(len(instance.orders), np.int64)
    first_tote[members.items] = _sums_within(totes, members.start) - totes + 1
    start = batch_starts[row_of_items(sequence.picks)] + sequence.start_s
    ids = [order.id for order in instance.orders]
    return list(
        map(
            Pick,
            [ids[order] for order in sequence.order.tolist()],
            instance.pick_line[sequence.picks.items].tolist(),
            instance.pick_quantity[sequence.picks.items].tolist(),
            first_tote[sequence.order].tolist(),
            sequence.path_index.tolist(),
            start.round(3).tolist(),
            (start + sequence.duration_s).round(3).tolist(),
        )
    )
