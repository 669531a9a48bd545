"""Turn a window's floor and places into the solver's, and the solver's paths into a plan's."""

import math
from collections.abc import Iterator
from functools import cache

import solver
from app.floors.places import Place, RackPlace
from app.plans import Point
from app.schemas.floor import Depot, Layout, Roadmap
from app.schemas.window import Window

# A leg whose length is within this of the straight line, in metres, is that line.
STRAIGHT_M = 1e-5


def to_floor(window: Window) -> solver.Layout | solver.Roadmap:
    return _roadmap(window.roadmap) if window.roadmap else _layout(window.layout)


def to_location(place: Place) -> solver.Location | solver.NodeLocation | solver.PointLocation:
    if isinstance(place, RackPlace):
        return solver.Location(place.block, place.aisle, place.slot)
    if place.node is not None:
        return solver.NodeLocation(place.node)
    return solver.PointLocation(place.x or 0, place.y or 0, place.map_id)


class PathWriter:
    """This writes the batches' paths. A large plan has millions of points, so each that recurs is made once."""

    def __init__(self, speed_m_s: float) -> None:
        self._speed_m_s, self._points = speed_m_s, dict[int, Point]()
        self._corner = cache(lambda xy: Point(*xy))

    def path_of(self, batch: solver.Batch) -> list[Point]:
        return list(self._on_roadmap(batch)) if batch.waypoints else list(map(self._corner, batch.path))

    def _on_roadmap(self, batch: solver.Batch) -> Iterator[Point]:
        points, before = self._points, batch.waypoints[0]
        for waypoint in batch.waypoints:
            yield points.get(id(waypoint)) or points.setdefault(id(waypoint), self._point(waypoint, before))
            before = waypoint

    def _point(self, waypoint: solver.Waypoint, before: solver.Waypoint) -> Point:
        edge, is_straight = waypoint.edge, abs(waypoint.length_m - math.dist(before.xy, waypoint.xy)) <= STRAIGHT_M
        return Point(
            *waypoint.xy,
            node=waypoint.node,
            map_id=waypoint.map_id,
            edge=edge.id if edge else None,
            length_m=None if is_straight else waypoint.length_m,
            speed_m_s=edge.max_speed_m_s if edge and (edge.max_speed_m_s or math.inf) < self._speed_m_s else None,
        )


def _layout(layout: Layout) -> solver.Layout:
    return solver.Layout(
        aisles=layout.aisles,
        blocks=tuple(layout.blocks),
        aisle_pitch_m=layout.aisle_pitch_m,
        slot_length_m=layout.slot_length_m,
        cross_aisle_width_m=layout.cross_aisle_width_m,
        depot=_station(layout.depot),
        aisle_xs_m=layout.aisle_xs_m or (),
        aisle_directions=layout.aisle_directions or (),
        cross_aisle_directions=layout.cross_aisle_directions or (),
        closed=[solver.Piece(piece.aisle, piece.block or 1) for piece in layout.closed],
        drop_offs=[_station(station) for station in layout.drop_offs],
        narrow_aisles=layout.narrow_aisles,
    )


def _station(station: Depot) -> solver.Depot:
    return solver.Depot(station.x, station.y, station.cross_aisle, tuple(station.aisles))


def _roadmap(roadmap: Roadmap) -> solver.Roadmap:
    nodes = [solver.Node(node.id, node.x, node.y, node.map_id) for node in roadmap.nodes]
    edges = [
        solver.Edge(
            e.from_node,
            e.to_node,
            one_way=e.one_way,
            length_m=e.length_m,
            max_speed_m_s=e.max_speed_m_s,
            id=e.id,
            zone=e.zone,
        )
        for e in roadmap.edges
    ]
    return solver.Roadmap(nodes, edges, roadmap.depot, roadmap.drop_offs)
