"""The way that an AGV drives for a tour, node by node."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Floats, Ints, Ragged, row_count, row_of_items, sizes
from solver.core.jit import hot, inline
from solver.floors.interface import Paths, Zoning
from solver.floors.roadmaps.links import Links
from solver.floors.roadmaps.network import Network
from solver.floors.roadmaps.quickest_ways import Trees
from solver.floors.roadmaps.travel_table import TravelTable, by_passages, drives, is_straight_on
from solver.floors.roadmaps.waypoints import waypoints_of


class Spans(NamedTuple):
    """Runs of `Links.arcs`, in driving order.

    A tour has a leg to each stop, one to its drop-off, and one to the depot, which is empty if it does not drive back.
    """

    leg: Ints
    first: Ints
    end: Ints


class PathFinder:
    def __init__(self, network: Network, links: Links, table: TravelTable, trees: Trees, drives_back: bool) -> None:
        self._network, self._links, self._table, self._trees = network, links, table, trees
        self._drives_back, self._drop_offs = drives_back, np.arange(table.end + 1, len(table.passages))
        self.back_units = drives(table, self._drop_offs, table.start) * drives_back
        self._metres_before = np.concatenate(([0.0], np.cumsum(links.arcs["metres"])))

    def metres(self, tours: Ragged) -> Floats:
        spans, tour_of_leg = self._spans(tours), np.repeat(np.arange(row_count(tours)), sizes(tours) + 2)
        metres = self._metres_before[spans.end] - self._metres_before[spans.first]
        return np.bincount(tour_of_leg[spans.leg], metres, row_count(tours)).astype(np.float64)

    def paths(self, tours: Ragged) -> Paths:
        arcs, (leg, first, end), rows = self._links.arcs, self._spans(tours), row_count(tours)
        first_leg = tours.start + 2 * np.arange(rows + 1)
        counts = end - first
        driven = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        arcs_until = np.cumsum(np.bincount(leg, counts, first_leg[-1]).astype(np.int64))  # by leg: up to its end
        # An arc's head is a corner, unless the next arc of the same leg goes straight on.
        way = (2 * arcs["line"] + arcs["reversed"])[driven]
        is_corner = np.diff(way, append=NONE) != 0
        if zones := self._network.zones:
            is_corner |= np.diff(arcs["zone"][driven], append=NONE) != 0
        is_corner[arcs_until[arcs_until > 0] - 1] = True
        corners = np.flatnonzero(is_corner)
        first_arcs = np.concatenate(([0], corners + 1))[:-1]
        corners_until = np.searchsorted(corners, arcs_until)
        tour_first = np.concatenate(([0], corners_until[first_leg[1:] - 1]))

        def from_the_depot(values: np.ndarray, at_the_depot: float) -> np.ndarray:
            return np.insert(values, tour_first[:-1], at_the_depot)

        metres, length = (from_the_depot(np.add.reduceat(arcs[n][driven], first_arcs), 0) for n in ("metres", "length"))
        node = from_the_depot(arcs["head"][driven[corners]], self._network.depot)
        tour_of_stop = row_of_items(tours)
        return Paths(
            start=tour_first + np.arange(rows + 1),
            x=self._network.x[node],
            y=self._network.y[node],
            metres=metres,
            length=length,
            corner_of=corners_until[np.arange(len(tours.items)) + 2 * tour_of_stop] + tour_of_stop,
            unload_at=corners_until[first_leg[1:] - 2] + np.arange(rows),
            zoning=zones and Zoning(from_the_depot(arcs["zone"][driven[corners]], NONE), zones.is_wide[node]),
            waypoints=partial(
                waypoints_of,
                self._network,
                arcs,
                from_the_depot(driven[corners], NONE),
                from_the_depot(corners > first_arcs, False),
                metres,
            ),
        )

    def _spans(self, tours: Ragged) -> Spans:
        table, last = self._table, tours.items[tours.start[1:] - 1]
        ways_home = [
            drives(table, last, int(stop)) + back for stop, back in zip(self._drop_offs, self.back_units, strict=True)
        ]
        drop_off = self._drop_offs[np.argmin(ways_home, axis=0)]
        final = np.full_like(drop_off, table.start) if self._drives_back else drop_off
        targets = np.insert(tours.items, np.repeat(tours.start[1:], 2), np.column_stack((drop_off, final)).ravel())
        sources = np.roll(targets, 1)
        sources[tours.start[:-1] + 2 * np.arange(row_count(tours))] = table.start
        trace = partial(_trace, table, self._trees, self._links.start, self._links.head, sources, targets)
        found = np.empty((trace(np.empty((0, 3), np.int64)), 3), np.int64)
        trace(found)
        return Spans(*found[::-1].T)


@hot
def _trace(
    table: TravelTable, trees: Trees, link_start: Ints, link_head: Ints, sources: Ints, targets: Ints, spans: Ints
) -> int:
    """Write the spans from the last to the first, as far as there is room, and return how many there are."""
    count = 0
    for leg in range(len(sources) - 1, -1, -1):
        leave, arrive = _quickest_passages(table, sources[leg], targets[leg])
        if is_straight_on(leave, arrive):
            count = _note(spans, count, leg, leave["next_arc"], arrive["next_arc"])
            continue
        if arrive["link"] >= 0:
            count = _note(spans, count, leg, link_start[arrive["link"]], arrive["next_arc"])
        junction = trees.portal_junction[arrive["entry"]]
        while junction != trees.portal_junction[leave["exit"]]:
            before = trees.before[leave["exit"], junction]
            link = _link_between(trees, before, junction)
            count, junction = _note(spans, count, leg, link_start[link], link_start[link + 1]), before
        junction = link_head[leave["link"]] if leave["link"] >= 0 else -1 - leave["link"]
        count = _note_way_to_tree(trees, link_start, junction, spans, count, leg)
        if leave["link"] >= 0:
            count = _note(spans, count, leg, leave["next_arc"], link_start[leave["link"] + 1])
    return count


@inline
def _note_way_to_tree(trees: Trees, link_start: Ints, junction: int, spans: Ints, count: int, leg: int) -> int:
    """Note the detour from a junction that has no tree. It is known only forwards, so its links are counted first."""
    end, here = count, junction
    while trees.onward[here] >= 0:
        end, here = end + 1, trees.onward[here]
    for place in range(end - 1, count - 1, -1):
        link, junction = _link_between(trees, junction, trees.onward[junction]), trees.onward[junction]
        _note(spans, place, leg, link_start[link], link_start[link + 1])
    return end


@inline
def _quickest_passages(table: TravelTable, a: int, b: int) -> tuple[np.void, np.void]:
    best, least = 0, 1 << 62
    for choice in range(4):
        units = by_passages(table.between_portals, table.passages[a, choice // 2], table.passages[b, choice % 2])
        if units < least:
            best, least = choice, units
    return table.passages[a, best // 2], table.passages[b, best % 2]


@inline
def _link_between(trees: Trees, tail: int, head: int) -> int:
    low, high = trees.first_pair[tail], trees.first_pair[tail + 1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if trees.pair_head[middle] < head else (low, middle)
    return trees.pair_link[low]


@inline
def _note(spans: Ints, count: int, leg: int, first: int, end: int) -> int:
    if count < len(spans):
        spans[count, 0], spans[count, 1], spans[count, 2] = leg, first, end
    return count + 1
