"""A rack layout as a `Floor`. Its stops are the points of `geometry`."""

from collections.abc import Sequence

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, row_count
from solver.floors.interface import Paths, WayHome
from solver.floors.racks.geometry import build_grid, slot_points
from solver.floors.racks.paths import draw_paths
from solver.floors.racks.router import RackRouter
from solver.floors.racks.s_shape import s_shape_tours, stops_only
from solver.floors.racks.zones import with_zones, zone_name
from solver.floors.tours import tour_lengths
from solver.model.layout import Layout, Location


class RackFloor:
    way_home = WayHome(ends_at_depot=True, least_after_unloading=0, most_after_unloading=0)

    def __init__(self, layout: Layout) -> None:
        self._layout, self.metric = layout, build_grid(layout)

    def stops_at(self, locations: Sequence[Location]) -> Ints:
        return slot_points(self.metric, locations)

    def trip_groups(self, stops: Ragged) -> Ints:
        return np.zeros(row_count(stops), np.int64)

    def baseline_tours(self, stops: Ragged) -> Ragged:
        return s_shape_tours(self.metric, stops)

    def stops_only(self, tours: Ragged) -> Ragged:
        return stops_only(self.metric, tours)

    def lengths(self, tours: Ragged) -> Floats:
        return tour_lengths(self.metric, tours)

    metres = lengths

    def paths(self, tours: Ragged) -> Paths:
        paths = draw_paths(self.metric, tours)
        return with_zones(self.metric, paths) if self._layout.narrow_aisles else paths

    def zone_name(self, zone: int) -> str:
        return zone_name(len(self._layout.blocks), zone)

    def drawing_s(self, metres: float) -> float:
        return 0.0

    def router(self, order_stops: Ragged) -> RackRouter:
        return RackRouter(self._layout, self.metric, order_stops)
