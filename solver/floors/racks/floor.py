"""A rack layout as a `Floor`. Its stops are the points of `geometry`."""

from collections.abc import Sequence

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, row_count
from solver.floors.interface import Paths, WayHome
from solver.floors.racks.geometry import build_grid, slot_points
from solver.floors.racks.paths import draw_paths
from solver.floors.racks.router import RackRouter
from solver.floors.racks.s_shape import s_shape_tours, stops_only
from solver.floors.racks.stations import drop_offs_of, has_drop_offs, station_of
from solver.floors.racks.zones import with_zone_corners, zone_name
from solver.floors.tours import tour_lengths
from solver.model.layout import Layout, Location


class RackFloor:
    def __init__(self, layout: Layout, drives_back: bool) -> None:
        self._layout, self._depot = layout, station_of(layout, layout.depot)
        drop_offs = drop_offs_of(layout, self._depot)
        ends_at_depot = drives_back or not any(drop_off.back_m for drop_off in drop_offs)
        self._drop_offs = drop_offs if drives_back else [drop_off._replace(back_m=0.0) for drop_off in drop_offs]
        back_m = [drop_off.back_m for drop_off in self._drop_offs]
        self.way_home = WayHome(ends_at_depot, min(back_m), max(back_m))
        self.metric = build_grid(layout, self._depot, self._drop_offs if has_drop_offs(layout) else ())

    def stops_at(self, locations: Sequence[Location]) -> Ints:
        return slot_points(self.metric, locations)

    def trip_groups(self, stops: Ragged) -> Ints:
        return np.zeros(row_count(stops), np.int64)

    def baseline_tours(self, stops: Ragged) -> Ragged:
        tours = s_shape_tours(self.metric, stops)
        if self.metric.is_symmetric():
            return tours
        # An S-shape ends at a crossing on its way to the depot, which may lead away from the drop-off.
        return Ragged(tours.start - np.arange(len(tours.start)), np.delete(tours.items, tours.start[1:] - 1))

    def stops_only(self, tours: Ragged) -> Ragged:
        return stops_only(self.metric, tours)

    def lengths(self, tours: Ragged) -> Floats:
        return tour_lengths(self.metric, tours)

    metres = lengths

    def paths(self, tours: Ragged) -> Paths:
        paths = draw_paths(self.metric, self._depot, self._drop_offs, tours)
        return with_zone_corners(self.metric, paths) if self._layout.narrow_aisles else paths

    def zone_name(self, zone: int) -> str:
        return zone_name(len(self._layout.blocks), zone)

    def drawing_s(self, metres: float) -> float:
        return 0.0

    def router(self, order_stops: Ragged) -> RackRouter:
        return RackRouter(self._layout, self.metric, order_stops)
