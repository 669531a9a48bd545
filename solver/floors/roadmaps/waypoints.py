"""The corners of paths in a roadmap's own terms."""

import numpy as np

from solver.core.arrays import NONE, Flags, Floats, Ints
from solver.floors.roadmaps.network import Arcs, Network
from solver.model.plan import Waypoint


def waypoints_of(network: Network, arcs: Arcs, last_arc: Ints, has_several: Flags, metres: Floats) -> list[Waypoint]:
    """Return one for each corner, or none where there is no roadmap. A tour's first corner has NONE for its last arc.

    A large plan has millions of corners, so those that are reached by the same single arc share one object.
    """
    roadmap = network.roadmap
    if roadmap is None:
        return []
    kind = np.where(has_several, len(arcs) + np.cumsum(has_several), last_arc + 1)
    example = np.full(kind.max() + 1, NONE)
    example[kind] = np.arange(len(kind))
    x, y = network.x.round(6).tolist(), network.y.round(6).tolist()
    heads, lines = arcs["head"].tolist(), arcs["line"].tolist()

    def waypoint(arc: int, length_m: float) -> Waypoint:
        number, edge = (network.depot, None) if arc == NONE else (heads[arc], roadmap.edges[lines[arc]])
        is_node = number < len(roadmap.nodes)
        node = roadmap.nodes[number if is_node or not edge else roadmap.node_numbers[edge.from_node]]
        return Waypoint((x[number], y[number]), node.id if is_node else None, node.map_id, edge, round(length_m, 6))

    made, corners = np.empty(len(example), object), example[example != NONE]
    made[example != NONE] = list(map(waypoint, last_arc[corners].tolist(), metres[corners].tolist()))
    return made[kind].tolist()
