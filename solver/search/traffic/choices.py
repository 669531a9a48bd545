"""Every tour that the search for less waiting may give a batch."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.core.arrays import (
    NONE,
    Ints,
    Ragged,
    distinct,
    join,
    ragged,
    row_count,
    row_of_items,
    sizes,
    take,
    to_lists,
)
from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.instance.previous_plan import kept_rows
from solver.instance.solution import Solution
from solver.search.context import SolveContext
from solver.search.traffic.trips import StopTimes, Trips, joined, only, trips_along
from solver.search.traffic.twins import MOST_DETOUR, find_twins, new_twins


class Choices(NamedTuple):
    """Sorted by batch, and then by duration."""

    start: Ints  # by batch: its first choice
    tours: Ragged
    trips: Trips
    own: Ints  # by batch: the tour that it came with or, if it is a previous plan's, the one that it had there
    kept: Ints  # those batches of a previous plan


def choices_for(context: SolveContext, solution: Solution, budget: Budget) -> Choices:
    instance, count = context.instance, row_count(solution.batches)
    stop_times, found = StopTimes(instance, solution.batches), list[tuple[Ints, Ragged, Trips]]()

    def add(rows: Ints, tours: Ragged) -> None:
        if len(rows):
            standing_s = stop_times.at(rows[row_of_items(tours)], tours.items)
            found.append((rows, tours, trips_along(instance, instance.floor.paths(tours), standing_s)))

    add(np.arange(count), solution.tours)
    kept, previous_tours = _previous_tours(context, solution)
    add(kept, previous_tours)
    for rows, tours in _twins(context, instance.floor.stops_only(solution.tours), budget):
        add(rows, tours)
    batch, trips = np.concatenate([part[0] for part in found]), joined([part[2] for part in found])
    in_order, own = np.lexsort((trips.duration.round(6), batch)), np.arange(count)
    own[kept] = count + np.arange(len(kept))
    start = np.searchsorted(batch[in_order], np.arange(count + 1))
    return Choices(
        start, take(join(p[1] for p in found), in_order), only(trips, in_order), np.argsort(in_order)[own], kept
    )


def _twins(context: SolveContext, tours: Ragged, budget: Budget) -> Iterator[tuple[Ints, Ragged]]:
    """Yield some batches with a twin each, the shortest twins first, for as long as the budget allows."""
    floor, parameters = context.instance.floor, context.parameters.traffic
    twins = new_twins(tours, max(2, min(parameters.most_twins, parameters.most_twin_stops // len(tours.items))))
    visits, stream = _visits(context, tours), new_stream(context.options.seed, 0)
    for first, end in budget.share(0.5).slices(row_count(tours)):
        for row in range(first, end):
            find_twins(floor.metric, tours, visits, row, twins, stream)
    columns = np.arange(row_count(tours))
    for twin in np.argsort(twins.length, axis=0, kind="stable"):
        if budget.expired:
            return
        rows, items = np.flatnonzero(twins.length[twin, columns] < np.inf), np.arange(len(tours.items))
        yield rows, take(Ragged(tours.start, twins.items[twin[row_of_items(tours)], items]), rows)


def _visits(context: SolveContext, tours: Ragged) -> Ragged:
    paths, rows = context.instance.floor.paths(tours), np.arange(row_count(tours))
    assert paths.zoning is not None
    zone, is_wide = paths.zoning
    # On open floor, stops that follow each other stay together too.
    area = np.cumsum((zone != np.roll(zone, 1)) | (is_wide & (zone != NONE)))[paths.corner_of]
    begins = np.flatnonzero(np.diff(area, prepend=NONE))
    owners = np.concatenate((rows, rows, row_of_items(tours)[begins]))
    return distinct(owners, np.concatenate((tours.start[:-1], tours.start[1:], begins)), len(rows))


def _previous_tours(context: SolveContext, solution: Solution) -> tuple[Ints, Ragged]:
    """Return the batches that a previous plan had too, and the order in which it made their stops."""
    instance, previous, rows, tours = context.instance, context.previous, [], []
    if previous is None:
        return np.zeros(0, np.int64), ragged([])
    owner, members = row_of_items(instance.picks).tolist(), to_lists(solution.batches)
    lines = zip(owner, instance.pick_table["line"].tolist(), instance.picks.items.tolist(), strict=True)
    stop_of = {(instance.orders[order].id, line): stop for order, line, stop in lines}
    own = to_lists(instance.floor.stops_only(solution.tours))
    for batch in np.flatnonzero(kept_rows(previous, solution.batches) != NONE).tolist():
        picks = (instance.problem.previous or ())[instance.previous_batch[members[batch][0]]].picks
        tour = list(dict.fromkeys(stop_of.get((key, line), NONE) for key, line, _ in picks))
        if sorted(tour) == sorted(own[batch]):
            rows.append(batch)
            tours.append(tour)
    batches, found = np.array(rows, np.int64), ragged(tours)
    limit = instance.floor.lengths(solution.tours)[batches] * (1 + MOST_DETOUR) + 1e-6
    short = np.flatnonzero((instance.floor.lengths(found) <= limit) & (sizes(found) > 0))
    return batches[short], take(found, short)
