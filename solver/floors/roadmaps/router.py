"""Short routes on a roadmap: exact through a few stops, or where there is no choice, and heuristic beyond."""

from functools import cached_property

import numpy as np

from solver.core.arrays import Ints, Ragged, Vectors, cut, row_count, sizes
from solver.core.budget import Budget
from solver.core.jit import kernel
from solver.core.rng import new_stream
from solver.floors.interface import Evaluator, Members, Routes
from solver.floors.roadmaps.draft import Draft, begin_with, insert, length_of, new_draft
from solver.floors.roadmaps.evaluator import MOST_REQUESTS, REQUEST, RoadmapEvaluator, start_tours
from solver.floors.roadmaps.held_karp import MOST_EXACT_STOPS, put_in_shortest_order
from solver.floors.roadmaps.local_search import improve
from solver.floors.roadmaps.parameters import (
    KICKS_TO_A_GOAL,
    MOST_PROOF_STEPS,
    MOST_STOPS_INSERTED,
    POLISH_KICKS,
    POLISH_ROUNDS,
)
from solver.floors.roadmaps.route_signatures import order_signatures
from solver.floors.roadmaps.tour_store import TourCache, new_batch_tours, new_tour_cache, unpacked
from solver.floors.roadmaps.travel_table import TravelTable
from solver.floors.tours import stops_of


class RoadmapRouter:
    is_exact = False

    def __init__(self, table: TravelTable, order_stops: Ragged, has_quickest_ways: bool) -> None:
        self._table, self._stops, self.scale = table, order_stops, table.scale
        self._has_quickest_ways = has_quickest_ways

    @cached_property
    def signatures(self) -> Vectors:
        return order_signatures(self._table, self._stops)

    @cached_property
    def by_nearness(self) -> Ints:
        return np.lexsort((self._stops.items[self._stops.start[:-1]], self._stops.items[self._stops.start[1:] - 1]))

    def is_exact_for(self, stops: Ragged) -> bool:
        has_best_order = self._table.has_one_order or bool(sizes(stops).max(initial=0) <= MOST_EXACT_STOPS)
        return self._has_quickest_ways and has_best_order

    def routes(self, batches: Ragged, budget: Budget, goals: Ints | None = None) -> Routes | None:
        tours, kicks = stops_of(self._stops, batches), 0 if goals is None else KICKS_TO_A_GOAL
        lengths = np.zeros(row_count(tours), np.int64) if goals is None else goals.copy()
        done = self._improve(tours, lengths, budget, afresh=True, exact_up_to=0, kicks=kicks)
        return Routes(lengths, tours) if done == len(lengths) else None

    def shortest_lengths(self, batches: Ragged, budget: Budget) -> Ints | None:
        tours = stops_of(self._stops, batches)
        if not self.is_exact_for(tours):
            return None
        if not self._table.has_one_order and (2.0 ** sizes(tours) * sizes(tours) ** 2).sum() > MOST_PROOF_STEPS:
            return None
        lengths = np.zeros(row_count(tours), np.int64)
        return lengths if self._improve(tours, lengths, budget.share(0.5), afresh=True) == len(lengths) else None

    def tours(self, stops: Ragged, budget: Budget) -> Ragged:
        tours = Ragged(stops.start, stops.items.copy())
        return cut(tours, 0, self._improve(tours, np.zeros(row_count(tours), np.int64), budget, afresh=True))

    def polish(self, tours: Ragged, budget: Budget, seed: int) -> bool:
        no_goals = np.zeros(row_count(tours), np.int64)
        if self.is_exact_for(tours):
            return self._improve(tours, no_goals, budget) == row_count(tours)
        for number in range(POLISH_ROUNDS):
            exact_up_to = MOST_EXACT_STOPS if number == 0 else 0
            self._improve(tours, no_goals * 0, budget, exact_up_to=exact_up_to, kicks=POLISH_KICKS, seed=seed ^ number)
        return False

    def learn_from(self, batches: Ragged, budget: Budget) -> None:
        pass

    def new_cache(self, entries: int) -> TourCache:
        return new_tour_cache(entries, self._table.end)

    def new_evaluator(self, members: Members, cache: TourCache, tours: Ragged | None) -> RoadmapEvaluator:
        assert tours is not None, "every route of this router has its tour"
        # Both tours of a move are written before its orders move, so each order may count twice.
        room = 2 * int(sizes(self._stops)[members.number].sum()) + len(members.first)
        present, best, spare = (new_batch_tours(len(members.first), n * room) for n in (2, 1, 1))
        evaluator = RoadmapEvaluator(
            table=self._table,
            order_stops=self._stops,
            members=members,
            tours=present,
            best=best,
            spare=spare,
            cache=cache,
            draft=new_draft(self._table),
            marks=np.zeros(self._table.end + 2, np.int64),
            stream=new_stream(int(cache.written[0]), 0),
            requests=np.zeros(MOST_REQUESTS, REQUEST),
            requested=np.zeros(1, np.int64),
        )
        start_tours(evaluator, tours)
        return evaluator

    def routes_in(self, evaluator: Evaluator, *, best: bool) -> Routes:
        assert isinstance(evaluator, RoadmapEvaluator)
        return Routes(*unpacked(evaluator.best if best else evaluator.tours))

    def _improve(
        self,
        tours: Ragged,
        lengths: Ints,
        budget: Budget,
        *,
        afresh: bool = False,
        exact_up_to: int = MOST_EXACT_STOPS,
        kicks: int = 0,
        seed: int = 0,
    ) -> int:
        """Return how many tours, from the first, the budget allowed. `lengths` replaces their goals."""
        draft, done = new_draft(self._table), 0
        for first, done in budget.slices(row_count(tours)):
            part = Ragged(tours.start[first : done + 1], tours.items)
            _improve_tours(self._table, draft, part, lengths[first:done], (afresh, exact_up_to, kicks, seed))
        return done


@kernel
def _improve_tours(
    table: TravelTable, draft: Draft, tours: Ragged, lengths: Ints, how: tuple[bool, int, int, int]
) -> None:
    afresh, exact_up_to, kicks, seed = how
    for row in range(len(lengths)):
        tour = tours.items[tours.start[row] : tours.start[row + 1]]
        is_settled = table.has_one_order or len(tour) <= exact_up_to
        if is_settled and not table.has_one_order:
            put_in_shortest_order(table, tour)
        is_inserted = afresh and not is_settled and len(tour) <= MOST_STOPS_INSERTED
        begin_with(table, draft, tour[:0] if is_inserted else tour)
        for stop in tour if is_inserted else tour[:0]:
            insert(table, draft, stop)
        if not is_settled:
            improve(table, draft, new_stream(seed, tour[0]), kicks, lengths[row])
        lengths[row] = length_of(draft)
        for place in range(len(tour)):
            tour[place] = draft.stops[place + 1]
