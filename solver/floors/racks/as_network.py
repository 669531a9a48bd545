"""A rack layout as a network, for what the racks' own routers cannot handle: see `factory.kind_of`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from solver.core.arrays import NONE, Ints
from solver.floors.racks.geometry import ROW_BITS, ROW_MASK, Grid, build_grid, slot_points
from solver.floors.racks.stations import station_of
from solver.floors.racks.zones import zone_name
from solver.floors.roadmaps.network import EDGE, Edges, Network, Zones
from solver.model.layout import Depot, Layout, Location

SAME_GATE_M = 1e-9


def rack_network(layout: Layout, locations: Sequence[Location]) -> tuple[Network, Ints]:
    """Return the network, and each location's node. The nodes are the crossings and the picks' points, sorted."""
    grid = build_grid(layout, station_of(layout, layout.depot))
    picked, crossings = slot_points(grid, locations), np.arange(layout.aisles)[:, None] << ROW_BITS | grid.cross_row
    points = np.union1d(picked, crossings)
    crossing_node = np.searchsorted(points, crossings)
    x, y = grid.x[points >> ROW_BITS].tolist(), grid.y[points & ROW_MASK].tolist()
    edges = [_along_aisles(layout, grid, points), _along_cross_aisles(layout, crossing_node)]
    first_free_line = layout.aisles + len(grid.cross_row)

    def add_station(station: Depot) -> int:
        """A station that stands on a gate is that crossing."""
        gates, (at_x, at_y) = (
            crossing_node[np.array(station.aisles) - 1, station.cross_aisle],
            layout.position_of(station),
        )
        node = next(
            (gate for gate in gates.tolist() if abs(x[gate] - at_x) + abs(y[gate] - at_y) < SAME_GATE_M), len(x)
        )
        x.append(at_x)
        y.append(at_y)
        lines = first_free_line + (len(x) - len(points)) * layout.aisles + np.array(station.aisles)
        edges.append(_edges(np.full_like(gates, node), gates, lines, np.full(len(gates), "both")))
        return node

    depot = add_station(layout.depot)
    drop_offs = np.array([add_station(station) for station in layout.drop_offs] or [depot], np.int64)
    is_wide = np.arange(len(x)) >= len(points)
    is_wide[crossing_node] = True
    zones = Zones(partial(zone_name, len(layout.blocks)), is_wide) if layout.narrow_aisles else None
    network = Network(np.array(x), np.array(y), np.concatenate(edges), depot, drop_offs, zones=zones)
    tail, head = network.edges["tail"], network.edges["head"]
    network.edges["metres"] = np.hypot(network.x[head] - network.x[tail], network.y[head] - network.y[tail])
    return network, np.searchsorted(points, picked)


def _along_aisles(layout: Layout, grid: Grid, points: Ints) -> Edges:
    front = np.flatnonzero(np.diff(points >> ROW_BITS) == 0)
    aisle, block = points[front] >> ROW_BITS, grid.block[points[front] & ROW_MASK]
    ways = np.repeat(
        np.array(layout.aisle_directions or ["both"] * layout.aisles, "U6")[:, None], len(layout.blocks), 1
    )
    for piece in layout.closed:
        ways[piece.aisle - 1, piece.block - 1] = "closed"
    zone = aisle * len(layout.blocks) + block if layout.narrow_aisles else NONE
    return _edges(front, front + 1, aisle, ways[aisle, block], zone)


def _along_cross_aisles(layout: Layout, crossing_node: Ints) -> Edges:
    cross_aisle = np.tile(np.arange(crossing_node.shape[1]), layout.aisles - 1)
    ways = np.array(layout.cross_aisle_directions or ["both"] * crossing_node.shape[1])
    return _edges(crossing_node[:-1].ravel(), crossing_node[1:].ravel(), layout.aisles + cross_aisle, ways[cross_aisle])


def _edges(near: Ints, far: Ints, line: Ints, way: np.ndarray, zone: Ints | int = NONE) -> Edges:
    """`far` lies behind `near`, or to its right."""
    edges, is_reversed = np.zeros(len(near), EDGE), np.isin(way, ("down", "left"))
    edges["tail"], edges["head"] = np.where(is_reversed, far, near), np.where(is_reversed, near, far)
    edges["line"], edges["one_way"], edges["speed_limit"] = line, way != "both", np.inf
    edges["zone"] = zone
    return edges[way != "closed"]
