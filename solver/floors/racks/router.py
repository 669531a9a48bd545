"""Shortest routes between racks: exact up to `MOST_EXACT_BLOCKS` blocks, and heuristic beyond."""

from functools import cached_property

import numpy as np

from solver.core.arrays import Ints, Keys, Ragged, Vectors, cut, join, row_count
from solver.core.budget import Budget
from solver.core.simd import LANES, lane_array
from solver.floors.interface import Evaluator, Members, Routes
from solver.floors.racks.evaluator import RackEvaluator
from solver.floors.racks.exact_lengths import Program, Sweep, as_program, build_columns, new_scratch, units_per_metre
from solver.floors.racks.exact_tours import shortest_tours
from solver.floors.racks.frontiers import build_automaton
from solver.floors.racks.geometry import Grid, linked_cross_aisles
from solver.floors.racks.heuristic_tours import QuickTours, quick_tours
from solver.floors.racks.lanes import Lanes, Measurer, measure_batches
from solver.floors.racks.pick_bitsets import MOST_DENSE_WORDS, WORD_BITS, build_pick_bitsets
from solver.floors.racks.route_signatures import nearness_order, order_signatures
from solver.floors.racks.usual_tours import like_these, narrowed
from solver.floors.tours import stops_of
from solver.floors.tsp import KICKS_BY_ROUND, polish_tours
from solver.model.layout import Layout

# The tables grow about sixfold with each block. At five, the heuristic is many times faster.
MOST_EXACT_BLOCKS = 4
# Samples of tours are drawn until one has few transitions that are new. Most of those have a twin of the same length.
FEWEST_TRANSITIONS_TO_NARROW, SAMPLE_TOURS, MOST_NEW_TRANSITIONS, MOST_SAMPLES = 150, 400, 12, 30
# With drop-offs, the whole sweep is so slow that an unfinished sample of this many tours serves a search better.
FEWEST_TOURS_WITH_DROP_OFFS = 100


class RackRouter:
    def __init__(self, layout: Layout, grid: Grid, order_stops: Ragged) -> None:
        self._grid, self._stops = grid, order_stops
        self.is_exact = len(layout.blocks) <= MOST_EXACT_BLOCKS
        links = linked_cross_aisles(grid)
        self._automaton = build_automaton(len(layout.blocks), links) if self.is_exact else build_automaton(1)
        self._every = self._usual = as_program(self._automaton)
        self._bitsets = build_pick_bitsets(grid, order_stops)
        self.scale = units_per_metre(grid, self._bitsets, layout.slot_length_m)
        self._columns = build_columns(grid, self._bitsets, layout.slot_length_m, self.scale)

    @cached_property
    def signatures(self) -> Vectors:
        return order_signatures(self._grid, self._stops)

    @cached_property
    def by_nearness(self) -> Ints:
        return nearness_order(self._grid, self._stops)

    def is_exact_for(self, stops: Ragged) -> bool:
        return self.is_exact

    def routes(self, batches: Ragged, budget: Budget, goals: Ints | None = None) -> Routes | None:
        lengths = self.shortest_lengths(batches, budget) if goals is None else goals
        return None if lengths is None else Routes(lengths, None)

    def shortest_lengths(self, batches: Ragged, budget: Budget) -> Ints | None:
        lanes, lengths, done = self._new_lanes(self._every), np.empty(row_count(batches), np.int64), 0
        for first, done in budget.slices(len(lengths), smallest=4 * LANES if self.is_exact else 1):
            measure_batches(lanes, Ragged(batches.start[first : done + 1], batches.items), lengths[first:done])
        return lengths if done == len(lengths) else None

    def tours(self, stops: Ragged, budget: Budget) -> Ragged:
        parts = (cut(stops, first, end) for first, end in budget.slices(row_count(stops)))
        if self.is_exact:
            uses = np.zeros(len(self._automaton.source), np.int64)
            return join(shortest_tours(self._grid, self._automaton, part, uses) for part in parts)
        return join(quick_tours(self._grid, part) for part in parts)

    def polish(self, tours: Ragged, budget: Budget, seed: int) -> bool:
        for number, kicks in enumerate(() if self.is_exact else KICKS_BY_ROUND):
            for first, end in budget.slices(row_count(tours)):
                polish_tours(self._grid, cut(tours, first, end), kicks, seed ^ number)
        return False

    def learn_from(self, batches: Ragged, budget: Budget) -> None:
        if len(self._automaton.source) < FEWEST_TRANSITIONS_TO_NARROW:
            return
        uses, random = np.zeros(len(self._automaton.source), np.int64), np.random.default_rng(0)
        traced, is_complete = 0, False
        for _ in range(MOST_SAMPLES):
            sample = stops_of(self._stops, like_these(batches, SAMPLE_TOURS, row_count(self._stops), random))
            known, done = np.count_nonzero(uses), 0
            for first, done in budget.slices(SAMPLE_TOURS, smallest=8):
                shortest_tours(self._grid, self._automaton, cut(sample, first, done), uses)
            traced += done
            if done < SAMPLE_TOURS or (is_complete := bool(np.count_nonzero(uses) - known <= MOST_NEW_TRANSITIONS)):
                break
        if is_complete or (traced >= FEWEST_TOURS_WITH_DROP_OFFS and not self._grid.is_symmetric()):
            self._usual = as_program(narrowed(self._automaton, len(self._columns.block_units), uses > 0))

    def new_cache(self, entries: int) -> Keys:
        return np.zeros(entries, np.uint64)

    def new_evaluator(self, members: Members, cache: Keys, tours: Ragged | None) -> RackEvaluator:
        room = np.empty(len(members.number) + 1, np.int64)
        return RackEvaluator(
            members, cache, self._new_lanes(self._usual), np.zeros(LANES, np.uint64), np.zeros(1, np.int64), room
        )

    def routes_in(self, evaluator: Evaluator, *, best: bool) -> None:
        return None

    def _new_lanes(self, program: Program) -> Lanes:
        word_point = self._bitsets.word_point
        measurer: Measurer
        if self.is_exact:
            measurer = Sweep(self._columns, program, new_scratch(program, len(self._columns.block_units)))
        else:
            room = np.empty(min(len(word_point) * WORD_BITS, len(self._stops.items)) + 1, np.int64)
            measurer = QuickTours(self._grid, self.scale, word_point, room)
        return Lanes(
            self._bitsets, measurer, lane_array(MOST_DENSE_WORDS // LANES), lane_array(len(word_point)), lane_array(1)
        )
