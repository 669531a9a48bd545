"""A network as a `Floor`, for the nodes that one window picks at."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from solver.core.arrays import NONE, Flags, Floats, Ints, Ragged, row_count, to_lists
from solver.floors.interface import Paths, WayHome
from solver.floors.roadmaps.links import as_graph, build_links
from solver.floors.roadmaps.network import Arcs, Network, arcs_of
from solver.floors.roadmaps.paths import PathFinder
from solver.floors.roadmaps.pick_sequence import pick_sequence
from solver.floors.roadmaps.quickest_ways import Terminals, find_quickest_ways
from solver.floors.roadmaps.router import RoadmapRouter
from solver.floors.roadmaps.travel_table import NO_WAY, drives
from solver.floors.tours import tour_lengths
from solver.model.problem import Fleet

# Seconds that it takes to draw and report a path, for each of its nodes.
SECONDS_PER_ARC = 3e-7


class RoadmapFloor:
    def __init__(self, network: Network, nodes: Ints, fleet: Fleet, stop: Callable[[], bool]) -> None:
        """Find the ways between the nodes, and put the stop of each in `stops`."""
        arcs = arcs_of(network.edges, fleet.speed_m_s)
        links = build_links(network, arcs)
        component, on_a_trip, drop_offs = _reach(network, arcs, fleet.drives_back)
        stop_nodes = np.unique(nodes[(nodes != NONE) & on_a_trip[nodes]])
        stop_nodes = stop_nodes[np.argsort(pick_sequence(links, network.depot, component)[stop_nodes])]
        stop_of = np.full(len(network.x) + 1, NONE)
        stop_of[stop_nodes] = np.arange(len(stop_nodes))
        self.stops, self._component = stop_of[nodes], component[stop_nodes]

        terminals = Terminals(stop_nodes, network.depot, drop_offs, fleet.drives_back)
        has_one_order = len(np.unique(self._component)) == len(stop_nodes)
        self.metric, trees = find_quickest_ways(links, terminals, stop, has_one_order=has_one_order)
        self._has_quickest_ways = trees.is_complete
        self._finder = PathFinder(network, links, self.metric, trees, fleet.drives_back)
        self._zones = network.zones
        self._mean_arc_m = float(arcs["metres"].sum()) / max(1, len(arcs))
        self._ends_at_depot = fleet.drives_back or bool((drop_offs == network.depot).all())

    @cached_property
    def way_home(self) -> WayHome:
        back_m = self._finder.back_units / self.metric.scale
        return WayHome(self._ends_at_depot, float(back_m.min()), float(back_m.max()))

    def trip_groups(self, stops: Ragged) -> Ints:
        """One-way edges may fork for good. Each row joins the first group with which one trip could visit it."""
        firsts = np.flatnonzero(np.diff(self._component, prepend=NONE))
        labels = np.zeros(row_count(stops), np.int64)
        if self._can_visit(firsts):
            return labels
        # One stop stands for all of its component.
        stand_in, groups = np.repeat(firsts, np.diff(firsts, append=len(self._component))), dict[int, Ints]()
        for row, members in enumerate(to_lists(stops)):
            own = np.unique(stand_in[members])
            joined = ((label, np.union1d(group, own)) for label, group in groups.items())
            label, visited = next((found for found in joined if self._can_visit(found[1])), (len(groups), own))
            if self._can_visit(visited):
                labels[row], groups[label] = label, visited
            else:
                labels[row] = NONE
        return labels

    def baseline_tours(self, stops: Ragged) -> Ragged:
        return stops  # They are numbered by the pick sequence.

    def stops_only(self, tours: Ragged) -> Ragged:
        return Ragged(tours.start, tours.items.copy())

    def lengths(self, tours: Ragged) -> Floats:
        return tour_lengths(self.metric, tours)

    def metres(self, tours: Ragged) -> Floats:
        return self._finder.metres(tours)

    def paths(self, tours: Ragged) -> Paths:
        return self._finder.paths(tours)

    def zone_name(self, zone: int) -> str:
        assert self._zones, "only a floor with zones gives their numbers"
        return self._zones.name(zone)

    def drawing_s(self, metres: float) -> float:
        return SECONDS_PER_ARC * metres / self._mean_arc_m if self._mean_arc_m else 0.0

    def router(self, order_stops: Ragged) -> RoadmapRouter:
        return RoadmapRouter(self.metric, order_stops, self._has_quickest_ways)

    def _can_visit(self, rising: Ints) -> bool:
        return bool((drives(self.metric, rising[:-1], rising[1:]) < NO_WAY).all())


def _reach(network: Network, arcs: Arcs, drives_back: bool) -> tuple[Ints, Flags, Ints]:
    """Return each node's strong component, whether a trip can pass it, and the drop-offs where one can unload."""
    graph, depot = as_graph(arcs["tail"], arcs["head"], arcs["length"], len(network.x)), network.depot
    component = connected_components(graph, connection="strong")[1].astype(np.int64)
    reached: Flags = component == component[depot] if drives_back else np.isfinite(dijkstra(graph, indices=depot))
    drop_offs = np.unique(network.drop_offs[reached[network.drop_offs]])
    if not len(drop_offs):
        return component, np.zeros_like(reached), np.array([depot])
    return component, reached & np.isfinite(dijkstra(graph.T, indices=drop_offs, min_only=True)), drop_offs
