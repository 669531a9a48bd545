"""Join each run of arcs with no junction into one link. On a floor of aisles, that leaves a hundredth of the nodes."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solver.core.arrays import Flags, Floats, Ints, Ragged
from solver.core.jit import kernel
from solver.floors.roadmaps.network import Arcs, Network


class Links(NamedTuple):
    """Directed, and sorted by their tails. A node that is no junction lies on one link, or on two opposite ones."""

    junctions: Ints  # their nodes, sorted
    tail: Ints  # by link, like the next: a junction's number
    head: Ints
    start: Ints  # by link: its first arc
    arcs: Arcs  # link by link, in driving order
    length_before: Floats  # by arc, and one more: the sum of the arcs before it

    @property
    def length(self) -> Floats:
        return np.diff(self.length_before[self.start])


def as_graph(tail: Ints, head: Ints, length: Floats, nodes: int) -> csr_array:
    """No two arcs may be parallel. SciPy takes a length of 0 for no arc, so it becomes the least number above."""
    return csr_array((np.maximum(length, 1e-300), (tail.astype(np.int32), head.astype(np.int32))), shape=(nodes, nodes))


def build_links(network: Network, arcs: Arcs) -> Links:
    is_junction = ~_only_leads_on(arcs, len(network.x))
    is_junction[network.depot] = is_junction[network.drop_offs] = True
    first_arc = np.searchsorted(arcs["tail"], np.arange(len(network.x) + 1))
    start, order = _follow(first_arc, arcs["head"].copy(), is_junction)
    arcs, junctions = arcs[order], np.flatnonzero(is_junction)
    tail, head = np.searchsorted(junctions, (arcs["tail"][start[:-1]], arcs["head"][start[1:] - 1]))
    return Links(junctions, tail, head, start, arcs, np.concatenate(([0.0], np.cumsum(arcs["length"]))))


def _only_leads_on(arcs: Arcs, nodes: int) -> Flags:
    """Tell which nodes have just two neighbours, and are passed one way or both ways."""
    tail, head = arcs["tail"], arcs["head"]
    two_way = np.bincount(tail, np.isin(tail << 32 | head, head << 32 | tail), nodes)
    out, into = np.bincount(tail, minlength=nodes), np.bincount(head, minlength=nodes)
    return (out == into) & (((out == 1) & (two_way == 0)) | ((out == 2) & (two_way == 2)))


@kernel
def _follow(first_arc: Ints, head: Ints, is_junction: Flags) -> Ragged:
    """Return the arcs of each link."""
    start, order = np.zeros(len(head) + 1, np.int64), np.empty(len(head), np.int64)
    links = count = 0
    for junction in range(len(is_junction)):
        if not is_junction[junction]:
            continue
        for first in range(first_arc[junction], first_arc[junction + 1]):
            arc, behind = first, junction
            while True:
                order[count], count, node = arc, count + 1, head[arc]
                if is_junction[node]:
                    break
                arc, behind = first_arc[node] + (head[first_arc[node]] == behind), node
            links += 1
            start[links] = count
    return Ragged(start[: links + 1], order[:count])
