"""The state tables of the exact router, generated from the number of blocks and the links to the stations.

A shortest tour is a connected set of aisle pieces in which every crossing has an even degree. The router
sweeps the aisles from the left (Ratliff and Rosenthal, 1983; Roodbergen and de Koster, 2001). All that it
must remember of the part behind it is a frontier: which of this aisle's crossings the tour touches, which
of those have an odd degree, and which are already joined.

A tour's two ends are linked to the depot, or one to the depot and one to a drop-off. A link counts as an edge of its
crossing, so a path with two ends is swept like a round trip.

Each aisle takes one step for each block, one for each link, and one along the cross aisles to the next aisle.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Indices
from solver.core.jit import inline

# The ways to serve an aisle within a block, from the cheapest of any that lead to the same frontier.
# FRONT, BACK and BOTH_ENDS drive in and out again as far as the picks need, which may be not at all.
BOTH_ENDS, FRONT, BACK, SKIP, CROSS_ONCE, CROSS_TWICE = range(6)
WAYS = 6
# The numbers of two frontiers between aisles.
NOT_BEGUN, FINISHED = 0, 1


class Automaton(NamedTuple):
    """Transitions, grouped by step and then by the frontier that they lead to (their target).

    Each step numbers its targets from 0, and `source` holds the numbers of the step before.
    """

    step_start: Indices  # by step: its first target
    target_start: Indices  # by target: its first transition
    source: Indices
    choice: Indices  # a way; a number of ends that take a link; or a number of edges to the next aisle
    edges: Indices  # in the last step: the edges on each cross aisle, two bits each
    width: int  # the most targets of any step


class Frontier(NamedTuple):
    component: tuple[int, ...]  # by crossing; 0 where the tour does not touch it
    odd: tuple[bool, ...]
    ends_left: tuple[int, ...]  # the ends that still need a link, by kind: to the depot, and to a drop-off


class Transition(NamedTuple):
    target: Frontier
    choice: int
    edges: int = 0


_FINISHED = Frontier((), (), (0, 0))
Step = Callable[[Frontier], Iterator[Transition]]
Table = dict[Frontier, list[Transition]]


@inline
def edges_on(edges: int, cross_aisle: int) -> int:
    return edges >> 2 * cross_aisle & 3


@cache
def build_automaton(blocks: int, links: tuple[int, ...] = ()) -> Automaton:
    """Generate the tables. `links` holds cross aisles: the depot's, and then any that have drop-offs."""
    steps: list[Step] = [partial(_through_block, block) for block in range(blocks)]
    steps += [partial(_link_ends, min(link, 1), cross_aisle) for link, cross_aisle in enumerate(links)]
    steps.append(_to_next_aisle)
    ends = (1, 1) if len(links) > 1 else (2 * len(links), 0)
    start = Frontier((0,) * (blocks + 1), (False,) * (blocks + 1), ends)
    return _pack(_by_in_degree(_without_dead_ends(_explore(steps, start))))


def _renumbered(component: list[int]) -> tuple[int, ...]:
    numbers = {0: 0}
    return tuple([numbers.setdefault(label, len(numbers)) for label in component])


def _add(frontier: Frontier, crossings: tuple[int, ...], joined: bool = False, odd: bool = False) -> Frontier:
    """Touch the crossings, join them if asked, and flip their parity if asked."""
    component, parity = list(frontier.component), list(frontier.odd)
    for crossing in crossings:
        component[crossing] = component[crossing] or -1 - crossing
        parity[crossing] ^= odd
    if joined:
        kept, merged = component[crossings[0]], component[crossings[1]]
        component = [kept if label == merged else label for label in component]
    return Frontier(_renumbered(component), tuple(parity), frontier.ends_left)


def _through_block(block: int, frontier: Frontier) -> Iterator[Transition]:
    if frontier == _FINISHED:
        yield Transition(frontier, SKIP)
        return
    ends = (block, block + 1)
    targets = {
        BOTH_ENDS: _add(frontier, ends),
        FRONT: _add(frontier, ends[:1]),
        BACK: _add(frontier, ends[1:]),
        SKIP: frontier,
        CROSS_ONCE: _add(frontier, ends, joined=True, odd=True),
        CROSS_TWICE: _add(frontier, ends, joined=True),
    }
    cheapest = {target: way for way, target in reversed(targets.items())}
    yield from (Transition(target, way) for target, way in cheapest.items())


def _link_ends(kind: int, cross_aisle: int, frontier: Frontier) -> Iterator[Transition]:
    yield Transition(frontier, 0)
    for ends in range(1, frontier.ends_left[kind] + 1):
        left = tuple(count - ends * (own == kind) for own, count in enumerate(frontier.ends_left))
        yield Transition(_add(frontier, (cross_aisle,), odd=ends == 1)._replace(ends_left=left), ends)


def _to_next_aisle(frontier: Frontier) -> Iterator[Transition]:
    components = set(frontier.component) - {0}
    # An odd crossing needs one more edge. An untouched one gets none, which would be a dead end.
    options = [(1,) if odd else (0, 2) if label else (0,) for label, odd in zip(*frontier[:2], strict=True)]
    for counts in product(*options):
        carried = [label if count else 0 for label, count in zip(frontier.component, counts, strict=True)]
        if components <= set(carried):
            edges = sum(count << 2 * crossing for crossing, count in enumerate(counts))
            yield Transition(frontier._replace(component=_renumbered(carried)), sum(counts), edges)
        elif len(components) == 1 and not any(frontier.ends_left):
            yield Transition(_FINISHED, 0)


def _explore(steps: list[Step], start: Frontier) -> list[Table]:
    """Return each step's transitions from every frontier that it can meet, in any number of aisles."""
    tables: list[Table] = [{} for _ in steps]
    waiting, step = [start, _FINISHED], 0
    while waiting:
        found = {frontier: list(steps[step](frontier)) for frontier in waiting}
        tables[step] |= found
        step = (step + 1) % len(steps)
        targets = dict.fromkeys(transition.target for transitions in found.values() for transition in transitions)
        waiting = [target for target in targets if target not in tables[step]]
    return tables


def _without_dead_ends(tables: list[Table]) -> list[Table]:
    alive: list[set[Frontier]] = [{_FINISHED} for _ in tables]
    count = 0
    while count != (count := sum(map(len, alive))):
        for step in reversed(range(len(tables))):
            after = alive[(step + 1) % len(tables)]
            alive[step] |= {source for source, moves in tables[step].items() if any(m.target in after for m in moves)}
    return [
        {source: moves for source, moves in table.items() if source in kept}
        for table, kept in zip(tables, alive, strict=True)
    ]


def _by_in_degree(tables: list[Table]) -> list[Table]:
    """Put targets with equally many transitions next to each other, so that the CPU predicts the inner loop."""
    ordered = []
    for step, table in enumerate(tables):
        degree = Counter(transition.target for transitions in tables[step - 1].values() for transition in transitions)
        frontiers, fixed = list(table), FINISHED + 1 if step == 0 else 0
        frontiers[fixed:] = sorted(frontiers[fixed:], key=degree.__getitem__)
        ordered.append({frontier: table[frontier] for frontier in frontiers})
    return ordered


def _pack(tables: list[Table]) -> Automaton:
    step_start, target_start, rows = [0], [0], []
    for table, following in zip(tables, tables[1:] + tables[:1], strict=True):
        incoming: dict[Frontier, list[tuple[int, int, int]]] = {target: [] for target in following}
        for source, transitions in enumerate(table.values()):
            for target, choice, edges in transitions:
                if target in incoming:
                    incoming[target].append((source, choice, edges))
        for group in incoming.values():
            rows += group
            target_start.append(len(rows))
        step_start.append(len(target_start) - 1)
    sources, choices, edge_counts = np.array(rows, np.uint32).T.copy()
    starts = np.array(step_start, np.uint32), np.array(target_start, np.uint32)
    return Automaton(*starts, sources, choices, edge_counts, max(map(len, tables)))
