"""Run Dijkstra's algorithm from the portals of a window's stops, and build the travel table from what it finds.

If `stop` ends the work, some portals have no tree. A drive from one of those goes to the nearest portal that has a
tree, and on from there. That is a valid way, but not the quickest.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solver.core.arrays import NONE, Floats, Ints, Vectors
from solver.core.budget import Budget
from solver.core.errors import InvalidProblemError
from solver.floors.roadmaps.links import Links, as_graph
from solver.floors.roadmaps.network import shortest_of_parallels
from solver.floors.roadmaps.travel_table import LONGEST_DRIVE, NO_WAY, PASSAGE, TravelTable, fill_square

# Portals times junctions. Each takes four to eight bytes, and about a tenth of a microsecond.
MOST_TREE_ENTRIES = 400_000_000
# Up to here the stops get a table of their own, of 64 MB, which is several times as quick to read.
MOST_STOPS_IN_A_SQUARE = 4_000
# These are grown whatever `stop` says, in a tenth of a second. So a small floor always has its quickest ways.
FEWEST_TREE_ENTRIES = 1_000_000
FINEST_SCALE = 1e6


class Trees(NamedTuple):
    """The quickest ways themselves, from each portal to every junction."""

    portal_junction: Ints
    before: Vectors  # by portal and junction: the junction before it
    onward: Vectors  # by junction: the next on the way to a tree; negative at a tree's root, and where all have theirs
    first_pair: Ints  # by junction, and one more: the first pair of neighbours of which it is the tail
    pair_head: Ints  # rising, for each tail
    pair_link: Ints  # the quickest link of each
    is_complete: bool  # whether every portal has its tree


class Terminals(NamedTuple):
    """Nodes. Every stop and drop-off lies on some trip."""

    stops: Ints
    depot: int
    drop_offs: Ints
    drives_back: bool


def find_quickest_ways(
    links: Links, terminals: Terminals, stop: Callable[[], bool], *, has_one_order: bool
) -> tuple[TravelTable, Trees]:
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
    for name, lengths in (("since", since), ("until", until)):
        passages[name] = np.rint(lengths * scale)
    for name in ("entry", "exit"):
        passages[name] = np.searchsorted(portals, passages[name])

    depot, drop_offs = passages["entry"][start, 0], passages[end + 1 :, 0]
    component = connected_components(graph, connection="strong")[1]
    growing_order = _growing_order(component[portals], np.append(depot, drop_offs["entry"]))
    between, before, grown = _grow_trees(graph, portals, *growing_order, scale, stop)
    onward, is_complete = np.full(len(component), NONE, np.int32), len(grown) == len(portals)
    if not is_complete:
        # Only a tree within its own component reaches all that a junction does.
        inner = quickest[component[tail] == component[head]]
        backwards = as_graph(links.head[inner], links.tail[inner], links.length[inner], len(component))
        detour, onward, root = dijkstra(backwards, indices=portals[grown], min_only=True, return_predecessors=True)
        exits = portals[passages["exit"]]
        passages["until"] += np.rint(detour[exits] * scale).astype(np.int32)
        passages["exit"] = np.searchsorted(portals, root[exits])
    back_units = (drop_offs["until"] + between[drop_offs["exit"], depot]) * terminals.drives_back
    between[grown, -1] = np.minimum(NO_WAY, (between[np.ix_(grown, drop_offs["entry"])] + back_units).min(axis=1))
    passages[end]["entry"], passages[end]["link"] = len(portals), -1 - len(links.junctions)
    nothing = np.zeros((0, 0), np.int32)
    table = TravelTable(start, end, scale, passages, between, nothing, nothing, False, has_one_order)
    if start <= MOST_STOPS_IN_A_SQUARE:
        table = _with_square(table, Budget(stop=stop))
    first_pair = np.searchsorted(tail, np.arange(len(component) + 1))
    return table, Trees(portals, before, onward, first_pair, head, quickest, is_complete)


def _passages(links: Links, nodes: Ints) -> tuple[NDArray[np.void], Floats, Floats]:
    """Return the passages, with junctions' numbers for portals, and apart from them their unrounded lengths."""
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


def _growing_order(component: Ints, stations: Ints) -> tuple[Ints, int]:
    """Order the portals so that any first few are spread over the floor, and tell how many a valid table needs.

    Those are one of each strong component. The stations come early, since every trip passes them.
    """
    order = np.concatenate((stations, np.random.default_rng(0).permutation(len(component))))
    needed = order[np.unique(component[order], return_index=True)[1]]
    return np.array(list(dict.fromkeys(np.concatenate((needed, order)).tolist()))), len(needed)


def _grow_trees(
    graph: csr_array, portals: Ints, order: Ints, needed: int, scale: float, stop: Callable[[], bool]
) -> tuple[Vectors, Vectors, Ints]:
    """Return the units between the portals, with a spare column; each portal's tree; and the rows that are filled."""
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
    fewest, done = max(needed, FEWEST_TREE_ENTRIES // junctions), 0
    budget = Budget(stop=lambda: stop() and done >= fewest)
    for first, done in budget.slices(len(order)):
        rows = order[first:done]
        lengths, before[rows] = dijkstra(graph, indices=portals[rows], return_predecessors=True)
        between[rows, :-1] = np.minimum(NO_WAY, np.rint(lengths[:, portals] * scale))
    return between, before, order[:done]


def _with_square(table: TravelTable, budget: Budget) -> TravelTable:
    """Give the stops a table of their own. It only saves time, so it is left out if the budget ends."""
    size, done, gap_units = table.end + 1, 0, 0
    leaving, arriving = np.empty((size, size), np.int32), np.empty((size, size), np.int32)
    for first, done in budget.slices(size, smallest=16):
        fill_square(table, first, leaving[first:done])
    if done < size:
        return table
    # No tour drives to its start or from its end, so those entries may mirror the others.
    leaving[:, table.start], leaving[table.end] = leaving[table.start], leaving[:, table.end]
    leaving[table.start, table.end] = leaving[table.end, table.start] = 0
    done = 0
    for first, done in budget.slices(size, smallest=16):
        arriving[first:done] = leaving[:, first:done].T
        gap_units = max(gap_units, np.abs(leaving[first:done] - arriving[first:done]).max())
    if done < size:
        return table
    rounding = 3
    if gap_units <= rounding:
        leaving = arriving = np.minimum(leaving, arriving, out=leaving)
    return table._replace(leaving=leaving, arriving=arriving, is_two_way=leaving is arriving)
