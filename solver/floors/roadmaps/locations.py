"""Give every location a node. One that is given by its coordinates gets a new node, on the nearest edge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from solver.core.arrays import NONE, Floats, Ints
from solver.floors.roadmaps.network import Network, network_of, with_zones
from solver.model.roadmap import NodeLocation, PointLocation, Roadmap

# Points closer than this, in metres, are one.
SAME_NODE_M = 1e-6


def network_with(roadmap: Roadmap, locations: Sequence[object]) -> tuple[Network, Ints]:
    """Return the network, and each location's node: NONE where there is no edge to pick it from."""
    network, points = network_of(roadmap), list(dict.fromkeys(at for at in locations if isinstance(at, PointLocation)))
    node_of: dict[object, int] = {}
    if points:
        network, nodes = _insert(network, *_nearest_places(network, roadmap, points))
        node_of = dict(zip(points, nodes.tolist(), strict=True))
    if roadmap.zones:
        network = with_zones(network, roadmap.zones)
    number = roadmap.node_numbers
    return network, np.array(
        [number[at.node] if isinstance(at, NodeLocation) else node_of[at] for at in locations], int
    )


def _nearest_places(network: Network, roadmap: Roadmap, points: Sequence[PointLocation]) -> tuple[Ints, Ints, Floats]:
    """Return, for each point, the two ends of its edge, the lower first, and the share of the way between them."""
    xy, wanted = np.column_stack((network.x, network.y)), np.array([(point.x, point.y) for point in points], float)
    ends = np.sort(np.column_stack((network.edges["tail"], network.edges["head"])), axis=1)
    maps, found = np.array([node.map_id for node in roadmap.nodes], object)[ends], np.full((len(points), 2), NONE)
    point_maps = np.array([point.map_id for point in points], object)
    for map_id in set(point_maps):
        candidates = ends if map_id is None else ends[(maps == map_id).all(axis=1)]
        if len(candidates):
            asking = np.flatnonzero(point_maps == map_id)
            asked, near = shapely.STRtree(shapely.linestrings(xy[candidates])).query_nearest(
                shapely.points(wanted[asking])
            )
            first_listed = np.full(len(asking), len(candidates))
            np.minimum.at(first_listed, asked, near)
            found[asking] = candidates[first_listed]
    start, along = xy[found[:, 0]], xy[found[:, 1]] - xy[found[:, 0]]
    span = np.maximum(np.hypot(*along.T), SAME_NODE_M)
    metres = np.round(((wanted - start) * along).sum(axis=1) / span / SAME_NODE_M) * SAME_NODE_M
    share = np.where(metres <= SAME_NODE_M, 0, np.where(metres >= span - SAME_NODE_M, 1, metres / span))
    return found[:, 0], found[:, 1], share


def _insert(network: Network, low: Ints, high: Ints, share: Floats) -> tuple[Network, Ints]:
    """Cut every edge between those two nodes at each place, and return the places' nodes."""
    nodes, inside = np.where(share == 0, low, high), (low != NONE) & (share > 0) & (share < 1)
    cuts, which = np.unique(np.column_stack((low, high, share))[inside], axis=0, return_inverse=True)
    nodes[inside] = len(network.x) + which.ravel()
    low, high, share = cuts[:, 0].astype(np.int64), cuts[:, 1].astype(np.int64), cuts[:, 2]
    x, y = (np.append(axis, axis[low] + share * (axis[high] - axis[low])) for axis in (network.x, network.y))

    edges = network.edges
    pair = np.minimum(edges["tail"], edges["head"]) << 32 | np.maximum(edges["tail"], edges["head"])
    first, end = (np.searchsorted(low << 32 | high, pair, side) for side in ("left", "right"))
    parts = [edges[first == end]]
    for index in np.flatnonzero(first < end).tolist():
        edge, own = edges[index], np.arange(first[index], end[index])
        own, shares = (own, share[own]) if edge["tail"] < edge["head"] else (own[::-1], 1 - share[own[::-1]])
        part, between = np.full(len(own) + 1, edge), len(network.x) + own
        part["tail"][1:], part["head"][:-1] = between, between
        part["metres"] *= np.diff(shares, prepend=0, append=1)
        parts.append(part)
    return replace(network, x=x, y=y, edges=np.concatenate(parts)), nodes
