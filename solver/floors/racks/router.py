"""The one door to shortest routes: exact up to `MOST_EXACT_BLOCKS` blocks, and heuristic beyond."""

from functools import cached_property

import numpy as np

from solver.core.arrays import Ints, Ragged, Vectors, cut, distinct, join, row_count, row_of_items, sizes, take
from solver.core.budget import Budget
from solver.core.simd import LANES, lane_array
from solver.floors.racks.evaluator import Meter, measure_batches
from solver.floors.racks.exact_lengths import build_columns, new_scratch, units_per_metre
from solver.floors.racks.exact_tours import shortest_tours
from solver.floors.racks.frontiers import build_automaton
from solver.floors.racks.geometry import Grid
from solver.floors.racks.pick_bitsets import WORD_BITS, build_pick_bitsets
from solver.floors.racks.route_signatures import nearness_order, order_signatures
from solver.floors.tsp import quick_tours
from solver.model.layout import Layout

# The tables grow about sixfold with each block. At five, the heuristic is many times faster.
MOST_EXACT_BLOCKS = 4


def stops_of(order_stops: Ragged, batches: Ragged) -> Ragged:
    """Return each batch's distinct points, sorted."""
    batch_of_stop = np.repeat(row_of_items(batches), sizes(order_stops)[batches.items])
    return distinct(batch_of_stop, take(order_stops, batches.items).items, row_count(batches))


class Router:
    """Routes for batches of one window's orders. `stops` holds each order's points, sorted."""

    def __init__(self, layout: Layout, grid: Grid, stops: Ragged) -> None:
        self.grid, self.stops = grid, stops
        self.exact = len(layout.blocks) <= MOST_EXACT_BLOCKS
        linked = grid.depot_cross_aisle if grid.sole_gate < 0 else None
        self._automaton = build_automaton(len(layout.blocks), linked) if self.exact else build_automaton(1, None)
        self._bitsets = build_pick_bitsets(grid, stops)
        self.scale = units_per_metre(grid, self._bitsets, layout.slot_length_m)
        self._columns = build_columns(grid, self._bitsets, layout.slot_length_m, self.scale)

    def new_meter(self) -> Meter:
        words = len(self._bitsets.word_point)
        return Meter(
            exact=self.exact,
            scale=self.scale,
            grid=self.grid,
            bitsets=self._bitsets,
            columns=self._columns,
            automaton=self._automaton,
            scratch=new_scratch(self._automaton, len(self._columns.block_length)),
            stops=np.empty(min(words * WORD_BITS, len(self.stops.items)) + 1, np.int64),
            words=lane_array(words),
            lengths=lane_array(1),
        )

    def charge(self, metres: float) -> int:
        """Return a cost for each batch in units. The cap outweighs any route, and keeps sums from overflowing."""
        return min(round(metres * self.scale), 1 << 40)

    @cached_property
    def signatures(self) -> Vectors:
        return order_signatures(self.grid, self.stops)

    @cached_property
    def by_nearness(self) -> Ints:
        return nearness_order(self.grid, self.stops)

    def lengths(self, batches: Ragged, budget: Budget) -> Ints | None:
        """Return each batch's length in units, or None if the budget ends first."""
        meter, lengths, done = self.new_meter(), np.empty(row_count(batches), np.int64), 0
        for first, done in budget.slices(len(lengths), smallest=4 * LANES if self.exact else 1):
            measure_batches(meter, Ragged(batches.start[first : done + 1], batches.items), lengths[first:done])
        return lengths if done == len(lengths) else None

    def tours(self, stops: Ragged, budget: Budget) -> Ragged:
        """Return the tours of as many rows, from the first, as the budget allows."""
        parts = (cut(stops, first, end) for first, end in budget.slices(row_count(stops)))
        if self.exact:
            return join(shortest_tours(self.grid, self._automaton, part) for part in parts)
        return join(quick_tours(self.grid, part) for part in parts)
