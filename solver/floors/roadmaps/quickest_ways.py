"""Run Dijkstra's algorithm from the portals of a window's stops, and build the travel table from what it finds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.core.arrays import Floats, Ints, Vectors
from solver.core.errors import InvalidProblemError
from solver.floors.roadmaps.links import Links, as_graph
from solver.floors.roadmaps.network import shortest_of_parallels
from solver.floors.roadmaps.travel_table import LONGEST_DRIVE, NO_WAY, PASSAGE, TravelTable, fill_square

# Portals times junctions. Each takes four to eight bytes, and about a tenth of a microsecond.
MOST_TREE_ENTRIES = 400_000_000
# Up to here the stops get a table of their own, of 64 MB, which is several times as quick to read.
MOST_STOPS_IN_A_SQUARE = 4_000
# SciPy holds the interpreter while it works, so each call is kept to about a tenth of a second.
ENTRIES_AT_ONCE = 1_000_000
FINEST_SCALE = 1e6


class Trees(NamedTuple):
    """The quickest ways themselves, from each portal to every junction."""

    portal_junction: Ints
    before: Vectors  # by portal and junction: the junction before it
    pair: Ints  # tail << 32 | head, sorted
    pair_link: Ints  # the quickest link of each


class Terminals(NamedTuple):
    """Nodes. Every stop and drop-off lies on some trip."""

    stops: Ints
    depot: int
    drop_offs: Ints
    drives_back: bool


def find_quickest_ways(links: Links, terminals: Terminals, *, has_one_order: bool) -> tuple[TravelTable, Trees]:
    quickest = shortest_of_parallels(links.tail, links.head, links.length)
    tail, head = links.tail[quickest], links.head[quickest]
    graph = as_graph(tail, head, links.length[quickest], len(links.junctions))
    nodes = np.concatenate((terminals.stops, [terminals.depot] * 2, terminals.drop_offs))
    start, end = len(terminals.stops), len(terminals.stops) + 1
    passages, since, until = _passages(links, nodes)
    portals = np.union1d(passages["entry"], passages["exit"]).astype(np.int64)
    scale = min(
        FINEST_SCALE, LONGEST_DRIVE / max(1.0, _longest_drive(links, graph, portals, passages["exit"][start, 0]))
    )
    for name, metres in (("since", since), ("until", until)):
        passages[name] = np.rint(metres * scale)
    for name in ("entry", "exit"):
        passages[name] = np.searchsorted(portals, passages[name])

    between, before = _grow_trees(graph, portals, scale)
    depot, drop_offs = passages["exit"][start, 0], passages["entry"][end + 1 :, 0]
    back = between[drop_offs, depot] * terminals.drives_back
    between[:, -1] = np.minimum(NO_WAY, (between[:, drop_offs] + back).min(axis=1))
    passages[end]["entry"], passages[end]["link"] = len(portals), -1 - len(links.junctions)
    nothing = np.zeros((0, 0), np.int32)
    table = TravelTable(start, end, scale, passages, between, nothing, nothing, False, has_one_order)
    if start <= MOST_STOPS_IN_A_SQUARE:
        table = _with_square(table)
    return table, Trees(portals, before, tail << 32 | head, quickest)


def _passages(links: Links, nodes: Ints) -> tuple[NDArray[np.void], Floats, Floats]:
    """Return the passages, with junctions' numbers for portals, and apart from them their lengths in metres."""
    passages, since, until = np.zeros((len(nodes), 2), PASSAGE), np.zeros((len(nodes), 2)), np.zeros((len(nodes), 2))
    inner = ~np.isin(nodes, links.junctions)
    junction = np.searchsorted(links.junctions, nodes)[:, None]
    passages["link"], passages["entry"], passages["exit"] = -1 - junction, junction, junction

    by_head = np.argsort(links.arcs["head"], kind="stable")
    first, end = (np.searchsorted(links.arcs["head"][by_head], nodes[inner], side) for side in ("left", "right"))
    next_arc = by_head[np.column_stack((first, end - 1))] + 1
    link = np.searchsorted(links.start, next_arc, "right") - 1
    for name, values in {
        "link": link,
        "next_arc": next_arc,
        "entry": links.tail[link],
        "exit": links.head[link],
    }.items():
        passages[name][inner] = values
    since[inner] = links.length_before[next_arc] - links.length_before[links.start[link]]
    until[inner] = links.length_before[links.start[link + 1]] - links.length_before[next_arc]
    return passages, since, until


def _longest_drive(links: Links, graph: csr_array, portals: Ints, depot: int) -> float:
    """Return a bound: none is longer than twice the way through the depot, nor than twice all links together."""
    through_depot = sum(dijkstra(way, indices=depot)[portals].max() for way in (graph, graph.T))
    return 2 * float(min(through_depot + links.length.max(initial=0), links.length_before[-1]))


def _grow_trees(graph: csr_array, portals: Ints, scale: float) -> tuple[Vectors, Vectors]:
    """Return the units between the portals, with a spare column, and each portal's tree."""
    junctions = graph.shape[0]
    if len(portals) * junctions > MOST_TREE_ENTRIES:
        raise InvalidProblemError(
            f"the picks lie at or beside {len(portals):,} of the floor's {junctions:,} junctions, and the product of "
            f"the two is above the limit of {MOST_TREE_ENTRIES:,}; plan fewer orders at a time"
        )
    between, before = (
        np.zeros((len(portals), len(portals) + 1), np.int32),
        np.empty((len(portals), junctions), np.int32),
    )
    step = max(1, ENTRIES_AT_ONCE // max(junctions, graph.nnz // 4))
    for rows in (slice(first, first + step) for first in range(0, len(portals), step)):
        metres, before[rows] = dijkstra(graph, indices=portals[rows], return_predecessors=True)
        between[rows, :-1] = np.minimum(NO_WAY, np.rint(metres[:, portals] * scale))
    return between, before


def _with_square(table: TravelTable) -> TravelTable:
    leaving = np.empty((table.end + 1, table.end + 1), np.int32)
    fill_square(table, leaving)
    # No tour drives to its start or from its end, so those entries may mirror the others.
    leaving[:, table.start], leaving[table.end] = leaving[table.start], leaving[:, table.end]
    leaving[table.start, table.end] = leaving[table.end, table.start] = 0
    arriving = np.ascontiguousarray(leaving.T)
    rounding = 3
    if np.abs(leaving - arriving).max() <= rounding:
        leaving = arriving = np.minimum(leaving, arriving)
    return table._replace(leaving=leaving, arriving=arriving, is_two_way=leaving is arriving)
