"""Refuse a window whose quickest ways would not fit in the solver's memory.

The solver keeps a way from each junction at or beside a pick to every junction. The server must not load the solver,
so this counts both again, and a test holds the two counts and their limits together.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from app.floors.floor import Floor
from app.floors.places import MapPlace, Place, RackPlace, place_at, stock_of
from app.floors.racks import RackFloor
from app.floors.reach import Ways
from app.floors.roadmap import RoadmapFloor
from app.floors.stock import after_picks, by_shelf
from app.intake.faults import Faults, Path
from app.plans import Batch, Demand
from app.schemas.window import Line, Order, Window

# These are the solver's.
MOST_PAIRS, MOST_EXACT_BLOCKS = 400_000_000, 4
SAME_GATE_M, SAME_NODE_M = 1e-9, 1e-6
# Counting takes seconds on the largest roadmaps, and a stored warehouse brings the same one again and again.
_known_junctions = WeakKeyDictionary[RoadmapFloor, int]()


class Remainder(NamedTuple):
    """What a replan has left to plan."""

    demands: Mapping[str, list[Demand]]  # by order
    fixed_batches: list[Batch]


class _Graph(NamedTuple):
    nodes: int
    arcs: list[tuple[Hashable, Hashable]]
    depot: Hashable
    drop_offs: list[Hashable]


def check_floor_size(floor: Floor, window: Window, path: Path, faults: Faults, rest: Remainder | None = None) -> None:
    """Note a fault at `path` if the window, which must be sound otherwise, is past the solver's limit."""
    if _most_pairs(floor, window, rest) <= MOST_PAIRS:
        return
    places = _places(floor, window, rest)
    near, junctions = _count_junctions(floor, places, window.fleet.drives_back)
    if isinstance(floor, RoadmapFloor):
        _known_junctions[floor] = junctions
    if near * junctions > MOST_PAIRS:
        faults.add(
            path,
            f"has picks{' and stock' if window.stock else ''}{', with those still open,' if rest else ''} at or beside "
            f"{near:,} of the {floor.field}'s {junctions:,} junctions. The ways from those to all junctions are "
            f"{near * junctions:,} pairs, above the limit of {MOST_PAIRS:,}. Plan fewer orders at a time, at up to "
            f"{MOST_PAIRS // junctions:,} junctions, or describe the floor with fewer junctions.",
        )


def _most_pairs(floor: Floor, window: Window, rest: Remainder | None) -> int:
    """Return a quick bound, which spares nearly every window the count."""
    stations = 1 + len((window.roadmap or window.layout).drop_offs)
    if isinstance(floor, RoadmapFloor):
        nodes = _known_junctions.get(floor, len(floor.nodes))
    elif _is_routed_as_a_roadmap(floor):
        layout = floor.layout
        nodes = stations + layout.aisles * (len(layout.blocks) + 1) + len(floor.closed) * max(layout.blocks)
    else:
        return 0
    picks = sum(map(len, rest.demands.values() if rest else (order.lines for order in window.orders)))
    return nodes * min(nodes, stations + 2 * (picks + len(window.stock or ())))


def _is_routed_as_a_roadmap(racks: RackFloor) -> bool:
    layout = racks.layout
    ways = {*(layout.aisle_directions or ()), *(layout.cross_aisle_directions or ())} - {"both"}
    stations = {(racks.position_of(s), s.cross_aisle, frozenset(s.aisles)) for s in (layout.depot, *layout.drop_offs)}
    return bool(layout.closed or ways) or (len(stations) > 1 and len(layout.blocks) > MOST_EXACT_BLOCKS)


def _places(floor: Floor, window: Window, rest: Remainder | None) -> set[Place]:
    """Return the places of the orders that reach the solver's floor, and of the stock that they may draw on."""
    stock = window.stock or []
    if rest and stock:
        stock = after_picks(stock, (pick for batch in rest.fixed_batches for pick in batch.picks))
    shelves, stocked, wanted = by_shelf(stock), {entry.sku for entry in stock}, set[tuple[str | None, Place | None]]()
    for order in window.orders:
        picks = list(_picks(order, rest))
        is_known = (
            not any(floor.outside(place)) if place else line.sku in stocked and not bin_name
            for line, bin_name, place in picks
        )
        if all(is_known):
            wanted.update((line.sku, place) for line, _, place in picks)
    skus = {sku for sku, place in wanted if place is None or (sku, place) in shelves}
    filled = (
        place for (sku, place), own in shelves.items() if sku in skus and any(stock[n].quantity != 0 for n in own)
    )
    return {*filled, *(place for _, place in wanted if place)}


def _picks(order: Order, rest: Remainder | None) -> Iterator[tuple[Line, str | None, Place | None]]:
    if rest:
        for demand in rest.demands.get(order.id, ()):
            yield order.lines[demand.line], demand.bin, place_at(demand.location) if demand.location else None
    else:
        yield from ((line, line.bin, (at := stock_of(line)) and at.place) for line in order.lines if line.quantity)


def _count_junctions(floor: Floor, places: Collection[Place], drives_back: bool) -> tuple[int, int]:
    """Count the junctions at the stations or next to the places that a trip can pass, and count all junctions."""
    spots: Iterable[tuple[Hashable, ...]]  # a place's node, or the two that it lies between
    if isinstance(floor, RoadmapFloor):
        graph, spots = _roadmap_graph(floor), _on_roadmap(floor, [p for p in places if isinstance(p, MapPlace)])
    else:
        slots = {(p.aisle, p.block, p.slot) for p in places if isinstance(p, RackPlace)}
        graph, spots = _rack_graph(floor, slots), {(("piece", aisle, block),) for aisle, block, _ in slots}
    after, before = defaultdict(set), defaultdict(set)
    for tail, head in (arc for arc in graph.arcs if arc[0] != arc[1]):
        after[tail].add(head)
        before[head].add(tail)
    stations = {graph.depot, *graph.drop_offs}
    leading_on = {n for n in after if len(after[n]) == len(before[n]) and len(after[n] | before[n]) == 2} - stations
    passed = Ways(graph.arcs, graph.depot, graph.drop_offs).on_a_trip(drives_back)
    found = {node for spot in spots if passed.issuperset(spot) for node in spot} | stations & passed
    waiting = list(found & leading_on)
    while waiting:
        new = (after[node := waiting.pop()] | before[node]) - found
        found |= new
        waiting += new & leading_on
    return len(found - leading_on), graph.nodes - len(leading_on)


def _roadmap_graph(floor: RoadmapFloor) -> _Graph:
    roadmap, edges = floor.roadmap, floor.roadmap.edges
    arcs = [(e.from_node, e.to_node) for e in edges] + [(e.to_node, e.from_node) for e in edges if not e.one_way]
    return _Graph(len(floor.nodes), [*arcs], roadmap.depot, [*roadmap.drop_offs])


def _rack_graph(racks: RackFloor, slots: Iterable[tuple[int, int, int]]) -> _Graph:
    """A station on a gate is that crossing. Its own node is left with no way, like each pick in a closed piece."""
    layout, node_of = racks.layout, dict[Hashable, Hashable]()
    for number, station in enumerate((layout.depot, *layout.drop_offs)):
        (x, y), own = racks.position_of(station), ("station", number, 0)
        gates = zip(station.aisles, racks.gates_of(station), strict=True)
        on_a_gate = (aisle for aisle, gate in gates if abs(gate[0] - x) + abs(gate[1] - y) < SAME_GATE_M)
        node_of[own] = next((("crossing", aisle, station.cross_aisle) for aisle in on_a_gate), own)
    nodes = layout.aisles * (2 * len(layout.blocks) + 1) - len(racks.closed) + len(node_of)
    arcs = [(node_of.get(tail, tail), node_of.get(head, head)) for tail, head in racks.arcs()]
    depot, *drop_offs = node_of.values()
    return _Graph(nodes + sum(slot[:2] in racks.closed for slot in slots), arcs, depot, drop_offs)


def _on_roadmap(floor: RoadmapFloor, places: Collection[MapPlace]) -> Iterator[tuple[str, ...]]:
    """Yield each place's node or, for a point, the ends of the first listed of its nearest edges."""
    yield from ((place.node,) for place in places if place.node is not None)
    points = defaultdict(list)
    for place in (place for place in places if place.node is None):
        points[place.map_id].append((place.x, place.y))
    for map_id, own in points.items():
        import shapely  # It takes a while to load, and few windows come this far.

        ends = [(floor.nodes[edge.from_node], floor.nodes[edge.to_node]) for edge in floor.roadmap.edges]
        if not (ends := [(a, b) for a, b in ends if map_id is None or a.map_id == b.map_id == map_id]):
            continue
        lines, xy = np.array([(a.x, a.y, b.x, b.y) for a, b in ends]).reshape(-1, 2, 2), np.array(own, float)
        asked, near = shapely.STRtree(np.asarray(shapely.linestrings(lines))).query_nearest(shapely.points(xy))
        edge = np.full(len(own), len(ends))
        np.minimum.at(edge, asked, near)
        along = lines[edge, 1] - lines[edge, 0]
        span_m = np.maximum(np.hypot(*along.T), SAME_NODE_M)
        along_m = ((xy - lines[edge, 0]) * along).sum(axis=1) / span_m
        along_m = np.round(along_m / SAME_NODE_M) * SAME_NODE_M
        for number, at_a, at_b in zip(edge, along_m <= SAME_NODE_M, along_m >= span_m - SAME_NODE_M, strict=True):
            a, b = ends[number]
            yield (a.id,) if at_a else (b.id,) if at_b else (a.id, b.id)
