"""One fixed order of the whole floor, like a WMS's pick sequence. Visiting any stops in that order is a valid tour."""

import heapq
from collections import defaultdict

import numpy as np

from solver.core.arrays import Ints
from solver.floors.roadmaps.links import Links
from solver.floors.roadmaps.network import Arcs

# A junction with more ways than this stands on open floor, and not between aisles.
MOST_WAYS_AT_A_CROSSING = 4


def pick_sequence(links: Links, depot: int, component: Ints) -> Ints:
    """Return each node's place. `component` labels the nodes that can all reach each other."""
    place = _walk(links, depot, len(component))
    return np.argsort(np.lexsort((place, _downstream_rank(links.arcs, component, place)[component])))


def _walk(links: Links, depot: int, nodes: int) -> Ints:
    """Number the nodes depth first. Between aisles the longest link goes first, which makes a serpentine of them."""
    first_link = np.searchsorted(links.tail, np.arange(len(links.junctions) + 1))
    is_crossing = np.diff(first_link) <= MOST_WAYS_AT_A_CROSSING
    length = links.length.round(6)
    by_preference = np.lexsort((np.where(is_crossing[links.tail], -length, length), links.tail)).tolist()
    head, bounds = links.head.tolist(), first_link.tolist()
    seen, taken, waiting = set[int](), list[int](), list[int]()

    def arrive(junction: int) -> None:
        seen.add(junction)
        ways = by_preference[bounds[junction] : bounds[junction + 1]]
        taken.extend(link for link in ways if head[link] in seen)
        waiting.extend(link for link in reversed(ways) if head[link] not in seen)

    arrive(int(np.searchsorted(links.junctions, depot)))
    while waiting:
        taken.append(link := waiting.pop())
        if head[link] not in seen:
            arrive(head[link])
    turn = np.full(len(head), len(head))
    turn[taken] = np.arange(len(taken))
    arc_order = np.argsort(turn[np.repeat(np.arange(len(head)), np.diff(links.start))], kind="stable")
    place = np.full(nodes, len(arc_order))
    np.minimum.at(place, links.arcs["head"][arc_order], np.arange(len(arc_order)))
    place[depot] = -1
    return place


def _downstream_rank(arcs: Arcs, component: Ints, place: Ints) -> Ints:
    """Rank the components so that no arc leads back, and otherwise by their first places."""
    count = component.max() + 1
    first_place = np.full(count, place.max())
    np.minimum.at(first_place, component, place)
    tail, head = component[arcs["tail"]], component[arcs["head"]]
    tail, head = tail[tail != head], head[tail != head]
    after, blocked_by, key = defaultdict(list), np.bincount(head, minlength=count).tolist(), first_place.tolist()
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        after[one].append(other)
    ready, ranked = sorted((key[one], one) for one in range(count) if not blocked_by[one]), []
    while ready:
        ranked.append(one := heapq.heappop(ready)[1])
        for other in after[one]:
            blocked_by[other] -= 1
            if not blocked_by[other]:
                heapq.heappush(ready, (key[other], other))
    return np.argsort(ranked)
