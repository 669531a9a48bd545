"""The length of a changed batch, from its tour: the leaving order's stops go out, and the joining one's go in.

That alone overstates the length, so it serves as a guess. A change that the guess does not rule out gets a descent.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, Keys, Ragged
from solver.core.jit import hot, inline, signed
from solver.floors.interface import Change, Members
from solver.floors.roadmaps.draft import Draft, begin_with, insert, keep_only, length_of, merge, unpack
from solver.floors.roadmaps.local_search import descend, kick_and_descend
from solver.floors.roadmaps.parameters import GUESSES_TRUSTED, INSERTION_SHARE, KICKS_MAY_GAIN, KICKS_WHEN_REUSED
from solver.floors.roadmaps.tour_store import (
    BatchTours,
    TourCache,
    copy_tours,
    entry_for,
    place_in_ring,
    place_of,
    remember,
    set_tour,
)
from solver.floors.roadmaps.travel_table import TravelTable


class RoadmapEvaluator(NamedTuple):
    table: TravelTable
    order_stops: Ragged
    members: Members
    tours: BatchTours
    best: BatchTours
    spare: BatchTours
    cache: TourCache
    draft: Draft
    marks: Ints  # by stop; the last entry is the newest mark
    stream: Keys

    def guess_after(self, change: Change, at_least: int, enough: float) -> int:
        known, guess = entry_for(self.cache.entries, change.key), entry_for(self.cache.guesses, change.key)
        if known["key"] == change.key:
            return signed(known["length"] * (1 - KICKS_MAY_GAIN * (known["kicks"] < KICKS_WHEN_REUSED)))
        if guess["key"] != change.key:
            guess["key"], guess["length"], guess["asked"] = change.key, _draft(self, change, enough), 0
        guess["asked"] += 1
        return guess["length"] if guess["asked"] < GUESSES_TRUSTED else _length_after(self, change)

    def length_after(self, change: Change) -> int:
        return _length_after(self, change)

    def commit(self, change: Change, length: int) -> int:
        _commit(self, change)
        return length_of(self.draft)

    def keep_best(self) -> None:
        copy_tours(self.tours, self.best)

    def is_full(self) -> bool:
        return False

    def flush(self) -> None:
        pass


@inline
def _length_after(evaluator: RoadmapEvaluator, change: Change) -> int:
    known = entry_for(evaluator.cache.entries, change.key)
    if known["key"] != change.key:
        _route_afresh(evaluator, change)
    elif known["kicks"] < KICKS_WHEN_REUSED:
        _kick(evaluator.table, evaluator.draft, evaluator.cache, evaluator.stream, change.key)
    return known["length"]


@hot
def _route_afresh(evaluator: RoadmapEvaluator, change: Change) -> None:
    """Leave the changed batch's tour in the draft, and in the cache."""
    _draft(evaluator, change, np.inf)
    descend(evaluator.table, evaluator.draft)
    remember(evaluator.cache, change.key, evaluator.draft, length_of(evaluator.draft))
    entry_for(evaluator.cache.entries, change.key)["kicks"] = KICKS_WHEN_REUSED * evaluator.table.has_one_order


@hot
def _kick(table: TravelTable, draft: Draft, cache: TourCache, stream: Keys, key: np.uint64) -> None:
    known, tour = entry_for(cache.entries, key), cache.ring[place_in_ring(cache, key)]
    known["kicks"] += 1
    if len(tour):
        unpack(table, draft, tour)
        kick_and_descend(table, draft, stream, signed(1), signed(0))
        if length_of(draft) < known["length"]:
            remember(cache, key, draft, length_of(draft))


@hot
def _commit(evaluator: RoadmapEvaluator, change: Change) -> None:
    known = evaluator.cache.ring[place_in_ring(evaluator.cache, change.key)]
    if len(known):
        unpack(evaluator.table, evaluator.draft, known)
    else:
        _route_afresh(evaluator, change)
    set_tour(evaluator.tours, change.batch, evaluator.draft, evaluator.spare)


@hot
def _draft(evaluator: RoadmapEvaluator, change: Change, enough: float) -> int:
    """Draft the changed batch's tour, and guess its length after a descent. Give up once that is above `enough`."""
    table, draft, marks = evaluator.table, evaluator.draft, evaluator.marks
    _draft_what_stays(evaluator, change)
    if change.joining == NONE:
        return length_of(draft)
    joining = evaluator.order_stops.items[_place_of_stops(evaluator, change.joining)]
    if table.has_one_order:
        merge(table, draft, joining)
        return length_of(draft)
    guess, mark = float(length_of(draft)), _new_mark(marks)
    for place in range(1, draft.size[0] + 1):
        marks[draft.stops[place]] = mark
    for stop in joining:
        if marks[stop] != mark:
            guess += INSERTION_SHARE * insert(table, draft, stop)
            if guess > enough:
                break
    return signed(guess)


@inline
def _draft_what_stays(evaluator: RoadmapEvaluator, change: Change) -> None:
    table, draft, members = evaluator.table, evaluator.draft, evaluator.members
    packed, must_drop = evaluator.tours.packed[place_of(evaluator.tours, change.batch)], change.leaving != NONE
    if must_drop and change.joining != NONE:
        # The batch without the leaving order has mostly been tried, and then has had its descent.
        without = evaluator.cache.ring[place_in_ring(evaluator.cache, change.key ^ members.key[change.joining])]
        if len(without):
            packed, must_drop = without, False
    if not len(packed):
        begin_with(table, draft, packed)
        return
    unpack(table, draft, packed)
    if must_drop:
        mark, member = _new_mark(evaluator.marks), members.first[change.batch]
        while member != NONE:
            if member != change.leaving:
                for stop in evaluator.order_stops.items[_place_of_stops(evaluator, member)]:
                    evaluator.marks[stop] = mark
            member = members.following[member]
        keep_only(table, draft, evaluator.marks, mark)


@inline
def _place_of_stops(evaluator: RoadmapEvaluator, order: int) -> slice:
    stops, number = evaluator.order_stops, evaluator.members.number[order]
    return slice(stops.start[number], stops.start[number + 1])


@inline
def _new_mark(marks: Ints) -> int:
    marks[-1] += 1
    return marks[-1]


@hot
def start_tours(evaluator: RoadmapEvaluator, tours: Ragged) -> None:
    for batch in range(len(tours.start) - 1):
        begin_with(evaluator.table, evaluator.draft, tours.items[tours.start[batch] : tours.start[batch + 1]])
        set_tour(evaluator.tours, batch, evaluator.draft, evaluator.spare)
    copy_tours(evaluator.tours, evaluator.best)
