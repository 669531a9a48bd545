"""A roadmap's edges and nodes, and its bins. Maps that lie over each other are drawn side by side."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from app.exports.pictures.canvas import FAINT, RACK, WARNING, WAY, Canvas, Pixel, add
from app.floors.places import MapPlace, Place
from app.floors.roadmap import Extent, RoadmapFloor, extent_of
from app.quoting import printable

# With more, the nodes' dots would only thicken the edges.
MOST_NODES_MARKED = 1_500
# Pixels to a metre that keep neighbouring stops apart, and the largest picture that is worth.
ROOMY_SCALE, ROOMY_PIXELS = 24, 1_000


class RoadmapPicture:
    def __init__(self, floor: RoadmapFloor, caption: str, bins: Sequence[Place] = ()) -> None:
        self._floor, shifts, roadmap = floor, _side_by_side(floor), floor.roadmap
        points = [self._point_of(place) for place in bins if isinstance(place, MapPlace) and not floor.is_far(place)]
        corners = [
            (x, y, map_id) for map_id, e in floor.extents.items() for x, y in ((e.left, e.front), (e.right, e.back))
        ]
        left, front, right, back = extent_of([(x + shifts.get(map_id, 0), y) for x, y, map_id in corners + points])
        room = max(1, 0.03 * max(right - left, back - front))
        extent, longest = (
            Extent(left - room, front - room, right + room, back + room),
            max(1, right - left, back - front),
        )
        self.canvas = Canvas(extent, caption, min(ROOMY_SCALE, ROOMY_PIXELS / longest), shifts)
        self._at = {node.id: self.canvas.pixel(node.x, node.y, node.map_id) for node in roadmap.nodes}
        self.depot, *self.drop_offs = (self._at[key] for key in (roadmap.depot, *roadmap.drop_offs))
        self._dots(
            (self.canvas.pixel(*point) for point in points), stroke=RACK, stroke_width=7, stroke_linecap="square"
        )
        self._draw_edges()
        if len(self._at) <= MOST_NODES_MARKED:
            self._dots(self._at.values(), stroke=WAY, stroke_width=4, stroke_linecap="round")
        for map_id, extent in floor.extents.items() if shifts else ():
            x = self.canvas.pixel((extent.left + extent.right) / 2, 0, map_id)[0]
            add(self.canvas.svg, "text", printable(map_id or "", 30), x=x, y=self.canvas.bottom + 22, fill=FAINT)

    def beside(self, stop: Pixel, place: Place, least: float) -> Pixel:
        """Return where to mark a stop: towards its item, where that has coordinates."""
        if isinstance(place, MapPlace) and place.x is not None:
            x, y = self.pixel_of(place)
            if apart := math.dist(stop, (x, y)):
                return stop[0] + (x - stop[0]) * least / apart, stop[1] + (y - stop[1]) * least / apart
        return stop[0] + (-least if place.side == "left" else least) * 0.8, stop[1] - least * 0.6

    def pixel_of(self, place: Place) -> Pixel:
        assert isinstance(place, MapPlace)
        return self.canvas.pixel(*self._point_of(place))

    def _point_of(self, place: MapPlace) -> tuple[float, float, str | None]:
        node = self._floor.nodes.get(place.node or "")
        return (node.x, node.y, node.map_id) if node else (place.x or 0, place.y or 0, place.map_id)

    def _dots(self, pixels: Iterable[Pixel], **style: Any) -> None:
        if path := "".join(dict.fromkeys(f"M{x:.0f} {y:.0f}h.1" for x, y in pixels)):
            add(self.canvas.svg, "path", d=path, **style)

    def _draw_edges(self) -> None:
        at, nodes, edges = self._at, self._floor.nodes, self._floor.roadmap.edges
        is_lift = [nodes[edge.from_node].map_id != nodes[edge.to_node].map_id for edge in edges]
        for lifts, style in ((False, {"stroke_width": 1.5}), (True, {"stroke_dasharray": "5 4"})):
            own = (edge for edge, lift in zip(edges, is_lift, strict=True) if lift == lifts)
            self.canvas.lines(((at[edge.from_node], at[edge.to_node]) for edge in own), stroke=WAY, **style)
        arcs = {(e.from_node, e.to_node) for e in edges} | {(e.to_node, e.from_node) for e in edges if not e.one_way}
        one_way = (edge for edge in edges if (edge.to_node, edge.from_node) not in arcs)
        self.canvas.arrows((at[edge.from_node], at[edge.to_node]) for edge in one_way)
        passed = self._floor.on_some_trip
        self._dots((at[key] for key in at if key not in passed), stroke=WARNING, stroke_width=7, stroke_linecap="round")


def _side_by_side(floor: RoadmapFloor) -> dict[str | None, float]:
    """Return how far to move each map to the right."""
    shifts, right = {}, 0.0
    for map_id, extent in floor.extents.items() if floor.maps_overlap else ():
        shifts[map_id] = right - extent.left
        right += 1.15 * (extent.right - extent.left) + 2
    return shifts
