"""The length of a changed batch, from its tour: the leaving order's stops go out, and the joining one's go in.

That alone overstates the length, so it serves as a guess. A change that the guess does not rule out gets a descent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Ints, Keys, Ragged
from solver.core.jit import hot, inline, signed
from solver.floors.interface import Change, Members
from solver.floors.roadmaps.draft import Draft, begin_with, insert, keep_only, length_of, merge, unpack
from solver.floors.roadmaps.local_search import improve
from solver.floors.roadmaps.parameters import (
    GUESSES_TRUSTED,
    INSERTION_SHARE,
    KICKS_MAY_GAIN,
    USES_PER_KICK,
    USES_WITH_KICKS,
)
from solver.floors.roadmaps.tour_store import (
    BatchTours,
    TourCache,
    copy_tours,
    entry_for,
    has_tour,
    place_in_ring,
    place_of,
    remember,
    set_tour,
)
from solver.floors.roadmaps.travel_table import TravelTable

GUESS, ROUTE, KICK = range(3)
REQUEST = np.dtype(
    [
        *((name, np.int64) for name in ("task", "batch", "leaving", "joining")),
        ("key", np.uint64),
        ("enough", np.float64),
    ]
)
# One move asks for at most this many things at once.
MOST_REQUESTS = 4


class RoadmapEvaluator(NamedTuple):
    """All work on tours waits for the flush, which is due at once. So it is compiled into just one place."""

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
    requests: NDArray[np.void]
    requested: Ints  # one number

    def guess_after(self, change: Change, at_least: int, enough: float) -> int:
        known, guess = entry_for(self.cache.entries, change.key), entry_for(self.cache.guesses, change.key)
        if known["key"] == change.key:
            return signed(known["length"] * (1 - KICKS_MAY_GAIN * (known["uses"] < USES_WITH_KICKS)))
        if guess["key"] != change.key:
            return _request(self.requests, self.requested, signed(GUESS), change, enough)
        guess["asked"] += 1
        return guess["length"] if guess["asked"] < GUESSES_TRUSTED else at_least

    def length_after(self, change: Change) -> int:
        known = entry_for(self.cache.entries, change.key)
        if not has_tour(self.cache, change.key):
            return _request(self.requests, self.requested, signed(ROUTE), change, np.inf)
        if known["uses"] < USES_WITH_KICKS:
            known["uses"] += 1
            if known["uses"] % USES_PER_KICK == 0:
                _request(self.requests, self.requested, signed(KICK), change, np.inf)
        return known["length"]

    def is_full(self) -> bool:
        return self.requested[0] > 0

    def most_flushes(self) -> int:
        return 8

    def flush(self) -> None:
        for request in self.requests[: self.requested[0]]:
            _serve(self, request)
        self.requested[0] = 0

    def commit(self, change: Change, length: int) -> int:
        if has_tour(self.cache, change.key):
            unpack(self.table, self.draft, self.cache.ring[place_in_ring(self.cache, change.key)])
        else:
            # A tour that an order joins has just been looked up, so here one only leaves.
            _draft_what_stays(self, change)
        set_tour(self.tours, change.batch, self.draft, self.spare)
        return length_of(self.draft)

    def keep_best(self) -> None:
        copy_tours(self.tours, self.best)


@inline
def _request(requests: NDArray[np.void], count: Ints, task: int, change: Change, enough: float) -> int:
    if count[0] < len(requests):
        request = requests[count[0]]
        request["task"], request["enough"], count[0] = task, enough, count[0] + 1
        request["batch"], request["leaving"], request["joining"], request["key"] = change
    return NONE


@inline
def _serve(evaluator: RoadmapEvaluator, request: np.void) -> None:
    table, draft, cache, key, is_kick = (
        evaluator.table,
        evaluator.draft,
        evaluator.cache,
        request["key"],
        request["task"] == KICK,
    )
    if not is_kick:
        length = _draft(
            evaluator, Change(request["batch"], request["leaving"], request["joining"], key), request["enough"]
        )
        if request["task"] == GUESS:
            guess = entry_for(cache.guesses, key)
            guess["key"], guess["length"], guess["asked"] = key, length, 0
            return
    elif has_tour(cache, key):
        unpack(table, draft, cache.ring[place_in_ring(cache, key)])
    else:
        return
    improve(table, draft, evaluator.stream, signed(is_kick), signed(0))
    known = entry_for(cache.entries, key)
    if not is_kick:
        known["uses"] = USES_WITH_KICKS * table.has_one_order
    if not is_kick or length_of(draft) < known["length"]:
        remember(cache, key, draft, length_of(draft))


@inline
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
        key = change.key ^ members.key[change.joining]
        if has_tour(evaluator.cache, key):
            packed, must_drop = evaluator.cache.ring[place_in_ring(evaluator.cache, key)], False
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
