"""Any other floor: a directed graph, as a fleet manager keeps it."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import combinations

from solver.core import validation
from solver.core.errors import InvalidProblemError


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    x: float
    y: float
    map_id: str | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    """`length_m` defaults to the straight line. An AGV drives at the lower of its own speed and the edge's.

    The edges that share a `zone` hold one AGV at a time.
    """

    from_node: str
    to_node: str
    _: KW_ONLY
    one_way: bool = False
    length_m: float | None = None
    max_speed_m_s: float | None = None
    id: str | None = None
    zone: str | None = None


@dataclass(frozen=True, slots=True)
class NodeLocation:
    node: str


@dataclass(frozen=True, slots=True)
class PointLocation:
    """It is picked from the nearest point of an edge. Where maps lie over each other, `map_id` says on which."""

    x: float
    y: float
    map_id: str | None = None


@dataclass(frozen=True)
class Roadmap:
    """`depot` and `drop_offs` are ids of nodes. With no drop-off, trips unload at the depot."""

    nodes: Sequence[Node]
    edges: Sequence[Edge]
    depot: str
    drop_offs: Sequence[str] = ()

    def __post_init__(self) -> None:
        for number, node in enumerate(self.nodes):
            if self.node_numbers[node.id] != number:
                raise InvalidProblemError(f"node id {node.id!r} is used twice")
            if not (math.isfinite(node.x) and math.isfinite(node.y)):
                raise InvalidProblemError(f"node {node.id!r}: x and y must be finite")
        for number, edge in enumerate(self.edges):
            try:
                self._require_nodes(edge.from_node, edge.to_node)
                validation.not_negative("length_m", edge.length_m or 0)
                validation.positive("max_speed_m_s", edge.max_speed_m_s)
            except InvalidProblemError as error:
                raise InvalidProblemError(f"edge {number}, from {edge.from_node!r}: {error}") from None
        self._require_nodes(self.depot, *self.drop_offs)

    @cached_property
    def node_numbers(self) -> dict[str, int]:
        return {node.id: number for number, node in enumerate(self.nodes)}

    @cached_property
    def zones(self) -> list[str]:
        return list(dict.fromkeys(edge.zone for edge in self.edges if edge.zone is not None))

    def contains(self, location: object) -> bool:
        if isinstance(location, PointLocation):
            is_on_a_map = location.map_id in self._extents if location.map_id is not None else not self._maps_overlap
            return is_on_a_map and math.isfinite(location.x) and math.isfinite(location.y)
        return isinstance(location, NodeLocation) and location.node in self.node_numbers

    def _require_nodes(self, *ids: str) -> None:
        for key in ids:
            if key not in self.node_numbers:
                raise InvalidProblemError(f"the roadmap has no node {key!r}")

    @cached_property
    def _extents(self) -> dict[str | None, tuple[float, float, float, float]]:
        extents: dict[str | None, tuple[float, float, float, float]] = {}
        for node in self.nodes:
            left, front, right, back = extents.get(node.map_id, (node.x, node.y, node.x, node.y))
            extents[node.map_id] = min(left, node.x), min(front, node.y), max(right, node.x), max(back, node.y)
        return extents

    @cached_property
    def _maps_overlap(self) -> bool:
        for a, b in combinations(self._extents.values(), 2):
            width, depth = (min(a[axis + 2], b[axis + 2]) - max(a[axis], b[axis]) for axis in (0, 1))
            if min(width, depth) >= 0 and max(width, depth) > 0:
                return True
        return False
