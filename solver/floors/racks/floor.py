"""A rack layout as a `Floor`. Its stops are the points of `geometry`."""

from collections.abc import Sequence

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged
from solver.floors.interface import Paths
from solver.floors.racks.geometry import build_grid, slot_points
from solver.floors.racks.paths import draw_paths
from solver.floors.racks.router import RackRouter
from solver.floors.racks.s_shape import s_shape_tours, stops_only
from solver.floors.tours import tour_lengths
from solver.model.layout import Layout, Location


class RackFloor:
    def __init__(self, layout: Layout) -> None:
        self._layout, self.metric = layout, build_grid(layout)

    def stops_at(self, locations: Sequence[Location]) -> Ints:
        places = np.array([(at.block, at.aisle, at.slot) for at in locations], np.int64).reshape(-1, 3)
        return slot_points(self.metric, *places.T)

    def baseline_tours(self, stops: Ragged) -> Ragged:
        return s_shape_tours(self.metric, stops)

    def stops_only(self, tours: Ragged) -> Ragged:
        return stops_only(self.metric, tours)

    def metres(self, tours: Ragged) -> Floats:
        return tour_lengths(self.metric, tours)

    def paths(self, tours: Ragged) -> Paths:
        return draw_paths(self.metric, tours)

    def router(self, order_stops: Ragged) -> RackRouter:
        return RackRouter(self._layout, self.metric, order_stops)
