"""A floor as arrays of nodes and edges, whatever it was described as."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Flags, Floats, Ints
from solver.model.roadmap import Roadmap

# Edges with one `line` are parts of one straight drive, so a path need not list the nodes between them.
EDGE = np.dtype(
    [
        *((name, np.int64) for name in ("tail", "head", "line", "zone")),
        *((name, np.float64) for name in ("metres", "speed_limit")),
        ("one_way", np.bool_),
    ]
)
# One direction of an edge. `interface` says how its `length` differs from its `metres`.
ARC = np.dtype(
    [
        *((name, np.int64) for name in ("tail", "head", "line", "zone")),
        *((name, np.float64) for name in ("metres", "length")),
        ("reversed", np.bool_),
    ]
)
Edges = NDArray[np.void]
Arcs = NDArray[np.void]


class Zones(NamedTuple):
    name: Callable[[int], str]
    is_wide: Flags  # by node: whether AGVs can pass and wait there


@dataclass(frozen=True)
class Network:
    x: Floats
    y: Floats
    edges: Edges
    depot: int
    drop_offs: Ints  # at least one, which may be the depot
    roadmap: Roadmap | None = None  # where there is one, its nodes come first, and a line is one of its edges
    zones: Zones | None = None


def network_of(roadmap: Roadmap) -> Network:
    number = roadmap.node_numbers
    zone_number = {name: zone for zone, name in enumerate([None, *roadmap.zones], NONE)}
    x, y = (np.array([getattr(node, axis) for node in roadmap.nodes], np.float64) for axis in "xy")
    rows = [
        (
            number[edge.from_node],
            number[edge.to_node],
            line,
            zone_number[edge.zone],
            np.nan if edge.length_m is None else edge.length_m,
            edge.max_speed_m_s or np.inf,
            edge.one_way,
        )
        for line, edge in enumerate(roadmap.edges)
    ]
    edges = np.array(rows, EDGE)
    straight = np.hypot(x[edges["head"]] - x[edges["tail"]], y[edges["head"]] - y[edges["tail"]])
    edges["metres"] = np.where(np.isnan(edges["metres"]), straight, edges["metres"])
    drop_offs = np.array([number[key] for key in roadmap.drop_offs or (roadmap.depot,)], np.int64)
    return Network(x, y, edges, number[roadmap.depot], drop_offs, roadmap)


def with_zones(network: Network, names: list[str]) -> Network:
    """A node is narrow if all its edges lie in one zone, or if it only leads from one zone into the next."""
    edges, nodes = network.edges, len(network.x)
    node, other = (np.concatenate((edges[a], edges[b])) for a, b in (("tail", "head"), ("head", "tail")))
    lowest, highest = np.full(nodes, len(names)), np.full(nodes, NONE)
    np.minimum.at(lowest, node, np.tile(edges["zone"], 2))
    np.maximum.at(highest, node, np.tile(edges["zone"], 2))
    neighbours = np.bincount(np.unique((node << 32 | other)[node != other]) >> 32, minlength=nodes)
    is_wide = (lowest == NONE) | ((lowest != highest) & (neighbours > 2))
    is_wide[network.depot] = True
    return replace(network, zones=Zones(names.__getitem__, is_wide))


def arcs_of(edges: Edges, speed_m_s: float) -> Arcs:
    """Return the quickest arc between each two neighbours, sorted by tail and head."""
    edges = edges[edges["tail"] != edges["head"]]
    forwards = np.zeros(len(edges), ARC)
    for name in ("tail", "head", "line", "zone", "metres"):
        forwards[name] = edges[name]
    forwards["length"] = edges["metres"] * np.maximum(1, speed_m_s / edges["speed_limit"])
    backwards = forwards[~edges["one_way"]]
    backwards["tail"], backwards["head"], backwards["reversed"] = (
        backwards["head"].copy(),
        backwards["tail"].copy(),
        True,
    )
    arcs = np.concatenate((forwards, backwards))
    if (edges["zone"] != NONE).any():  # It matters then that the first listed of two equal edges is the one taken.
        arcs = arcs[np.argsort(arcs["line"], kind="stable")]
    return arcs[shortest_of_parallels(arcs["tail"], arcs["head"], arcs["length"])]


def shortest_of_parallels(tail: Ints, head: Ints, length: Floats) -> Ints:
    """Return the index of the shortest way from each tail to each head, sorted by tail and head."""
    pair = tail << 32 | head
    in_order = np.lexsort((length, pair))
    return in_order[np.diff(pair[in_order], prepend=-1) != 0]
