"""A checked roadmap."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any, ClassVar, NamedTuple

from app.floors.labels import level_of, side_of
from app.floors.places import MapPlace, Place, place_at
from app.floors.reach import Ways
from app.quoting import quote
from app.schemas.floor import Roadmap
from app.schemas.window import Location

# No rack stands this far, in metres, from the outermost node.
FAR_M = 20


class Extent(NamedTuple):
    left: float
    front: float
    right: float
    back: float

    def overlaps(self, other: "Extent") -> bool:
        width = min(self.right, other.right) - max(self.left, other.left)
        depth = min(self.back, other.back) - max(self.front, other.front)
        return min(width, depth) >= 0 and max(width, depth) > 0


def extent_of(points: list[tuple[float, float]]) -> Extent:
    xs, ys = zip(*points, strict=True)
    return Extent(min(xs), min(ys), max(xs), max(ys))


class RoadmapFloor:
    field = "roadmap"
    place_fields = MapPlace._fields
    enough_for_a_place = (("node",), ("x", "y"))
    readers: ClassVar[Mapping[str, Callable[[str], Any]]] = {"side": side_of, "level": level_of}

    def __init__(self, roadmap: Roadmap) -> None:
        self.roadmap, self.nodes = roadmap, {node.id: node for node in roadmap.nodes}

    @cached_property
    def extents(self) -> dict[str | None, Extent]:
        """By map."""
        points: dict[str | None, list[tuple[float, float]]] = {}
        for node in self.roadmap.nodes:
            points.setdefault(node.map_id, []).append((node.x, node.y))
        return {map_id: extent_of(own) for map_id, own in points.items()}

    @cached_property
    def maps_overlap(self) -> bool:
        return any(a.overlaps(b) for a, b in combinations(self.extents.values(), 2))

    @staticmethod
    def location_from(*values: Any) -> dict[str, Any]:
        """Return a JSON location. A row of a table that has a node may give that node's coordinates too."""
        place = MapPlace(*values)
        fields = (place._replace(x=None, y=None, map_id=None) if place.node else place)._asdict()
        return {name: value for name, value in fields.items() if value is not None}

    def spell(self, location: dict[str, Any]) -> dict[str, Any]:
        return location

    def describe(self, place: Place) -> str:
        return place.stop

    def location_faults(self, location: Location) -> Iterator[tuple[str, str]]:
        """Yield each faulty field, with its wording."""
        given = [name for name in ("aisle", "slot", "block", "x", "y", "map_id") if getattr(location, name) is not None]
        if given and given[0] in ("aisle", "slot", "block"):
            yield given[0], "is for a rack layout, and the floor is a roadmap. Give a node, or x and y."
        elif location.node is not None and given:
            yield given[0], "stands beside a node. Give a node, or x and y."
        elif location.node is None and None in (location.x, location.y):
            yield "y" if "x" in given else "x" if given else "node", "is missing. Give a node, or x and y."
        else:
            for name, value, why in self.outside(place_at(location)):
                yield name, f"is {value}: {why}."

    def outside(self, place: Place) -> Iterator[tuple[str, object, str]]:
        """Yield each field that the floor does not have, with its value and why."""
        if not isinstance(place, MapPlace):
            yield "place", place.stop, "a roadmap has no aisles and slots"
        elif place.node is not None:
            if place.node not in self.nodes:
                yield "node", quote(place.node), "roadmap.nodes has no such id"
        elif place.map_id is None and self.maps_overlap:
            yield "map_id", "missing", "the roadmap's maps lie over each other"
        elif place.map_id is not None and place.map_id not in self.extents:
            yield "map_id", quote(place.map_id), "no node of the roadmap lies on such a map"

    def is_far(self, place: Place) -> bool:
        """Tell whether a point lies so far off the floor that its unit or its origin may be another."""
        if not isinstance(place, MapPlace) or place.x is None or place.y is None:
            return False
        left, front, right, back = self._extent
        return max(left - place.x, place.x - right, front - place.y, place.y - back) > FAR_M

    def dead_end(self, drives_back: bool) -> tuple[str, str] | None:
        """Return the field and the wording of the fault, where no trip at all can unload and end."""
        passed, depot = self._ways.on_a_trip(drives_back), quote(self.roadmap.depot)
        if len(passed) > 1 or (passed and len(self.nodes) == 1):
            return None
        if self.roadmap.drop_offs and not self._ways.on_a_trip(False):
            return "drop_offs", f"has no node that AGVs can reach from the depot {depot}."
        remedy = "Add an edge, or give drop_offs and set fleet.drives_back to false"
        return "depot", f"is {depot}, and no way leads from there, by a place to unload, back to it. {remedy}."

    @property
    def on_some_trip(self) -> set[str]:
        """The nodes that a trip can pass, at least if it need not drive back."""
        return self._ways.on_a_trip(False)

    def cut_off(self, drives_back: bool) -> list[str]:
        """Name the parts that no trip can pass."""
        passed = self._ways.on_a_trip(drives_back)
        return [f"node {quote(key)}" for key in self.nodes if key not in passed]

    @cached_property
    def _extent(self) -> Extent:
        return extent_of([corner for e in self.extents.values() for corner in ((e.left, e.front), (e.right, e.back))])

    @cached_property
    def _ways(self) -> Ways[str]:
        edges = self.roadmap.edges
        arcs = [(e.from_node, e.to_node) for e in edges] + [(e.to_node, e.from_node) for e in edges if not e.one_way]
        return Ways(arcs, self.roadmap.depot, self.roadmap.drop_offs)
