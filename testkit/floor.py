"""A floor's geometry, from the window's JSON alone. It shares no code with the product.

Both kinds tell whether a point of a path is at a place, and what a leg between two points takes.
"""

import heapq
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise

LAYOUT = {"aisles": 10, "blocks": [10, 10], "aisle_pitch_m": 3.5, "slot_length_m": 1, "cross_aisle_width_m": 2}
NEAR = 1e-5


def given(fields):
    return {name: value for name, value in (fields or {}).items() if value is not None}


def floor_of(window):
    return Roadmap(window["roadmap"]) if window.get("roadmap") else Racks(window.get("layout"))


def xy(point):
    return point["x"], point["y"]


class _Floor:
    def quickest_trip_s(self, locations, speed=1, drives_back=True):
        """Return the seconds of driving through the locations, by trying every order (Held and Karp)."""
        arcs, stops = self.graph(locations, speed)
        after = defaultdict(list)
        for tail, head, seconds in arcs:
            after[tail].append((head, seconds))
        reach = cache(lambda source: _dijkstra(after, source))

        @cache
        def finish(here, left):
            if not left:
                return min(reach(here)[end] + (reach(end)[self.depot] if drives_back else 0) for end in self.drop_offs)
            return min(reach(here)[stop] + finish(stop, left - {stop}) for stop in left)

        return finish(self.depot, frozenset(stops))


class Racks(_Floor):
    def __init__(self, layout):
        self.layout = layout = LAYOUT | given(layout)
        self.xs = layout.get("aisle_xs_m") or [n * layout["aisle_pitch_m"] for n in range(layout["aisles"])]
        self.ys = [0]
        for slots in layout["blocks"]:
            self.ys.append(self.ys[-1] + slots * layout["slot_length_m"] + layout["cross_aisle_width_m"])
        self.closed = {(piece["aisle"] - 1, (piece.get("block") or 1) - 1) for piece in layout.get("closed", ())}
        self.aisle_ways = layout.get("aisle_directions") or ["both"] * len(self.xs)
        self.cross_ways = layout.get("cross_aisle_directions") or ["both"] * len(self.ys)
        self.has_zones = layout.get("narrow_aisles", False)
        self.links = []  # pairs of a station and one of its gates
        self.depot = self._station(layout.get("depot"))
        self.drop_offs = [self._station(fields) for fields in layout.get("drop_offs", ())] or [self.depot]
        self.aisle_at = cache(lambda x: next((n for n, line in enumerate(self.xs) if abs(x - line) < NEAR), None))
        self.cross_aisle_at = cache(lambda y: next((n for n, line in enumerate(self.ys) if abs(y - line) < NEAR), None))

    def _station(self, fields):
        fields = {"cross_aisle": 0, "aisles": [1]} | given(fields)
        gates = [(self.xs[aisle - 1], self.ys[fields["cross_aisle"]]) for aisle in fields["aisles"]]
        point = (fields.get("x", gates[0][0]), fields.get("y", gates[0][1]))
        # A station that is not on its gate may lie on the floor, and still be joined only to that gate.
        station = point if point in gates else (*point, len(self.links))
        self.links += [(station, gate) for gate in gates]
        return station

    def point(self, location):
        depth = self.layout["cross_aisle_width_m"] / 2 + (location["slot"] - 0.5) * self.layout["slot_length_m"]
        return self.xs[location["aisle"] - 1], self.ys[location.get("block", 1) - 1] + depth

    def echo(self, location):
        return {"block": 1} | given(location)

    def is_at(self, point, place):
        return math.dist(xy(point), self.point(place) if isinstance(place, dict) else place[:2]) < NEAR

    def leg(self, a, b, speed):
        """Return its metres and seconds, or None where it cannot be driven."""
        a, b = xy(a), xy(b)
        is_link = any(
            math.dist(p, end[:2]) + math.dist(q, gate) < NEAR for end, gate in self.links for p, q in ((a, b), (b, a))
        )
        return (math.dist(a, b), math.dist(a, b) / speed) if self._is_open(a, b) or is_link else None

    def zone_at(self, point, came_by):
        return self.zone_of(point, point)

    def zone_of(self, a, b, speed=None, told=None):
        """Return the zone of a leg, which must not run through more than one."""
        aisle, (low, high) = self.aisle_at(a["x"]), sorted((a["y"], b["y"]))
        if aisle is None or aisle != self.aisle_at(b["x"]) or not -NEAR < low <= high < self.ys[-1] + NEAR:
            return None
        blocks = [
            n for n, (front, back) in enumerate(pairwise(self.ys), 1) if low < back - NEAR and high > front + NEAR
        ]
        assert len(blocks) < 2, "a path has no corner between two zones"
        return f"{aisle + 1}-{blocks[0]}" if blocks else None

    def _is_open(self, a, b):
        if not all(-NEAR < x < self.xs[-1] + NEAR and -NEAR < y < self.ys[-1] + NEAR for x, y in (a, b)):
            return False
        aisle, cross_aisle, (low, high) = self.aisle_at(a[0]), self.cross_aisle_at(a[1]), sorted((a[1], b[1]))
        if aisle is not None and aisle == self.aisle_at(b[0]):
            entered = (
                n for n, (front, back) in enumerate(pairwise(self.ys)) if min(high, back) - max(low, front) > NEAR
            )
            is_free = not self.closed or not any((aisle, block) in self.closed for block in entered)
            return is_free and self.aisle_ways[aisle] in ("both", "up" if b[1] > a[1] else "down")
        is_along = cross_aisle is not None and cross_aisle == self.cross_aisle_at(b[1])
        return is_along and self.cross_ways[cross_aisle] in ("both", "right" if b[0] > a[0] else "left")

    def graph(self, locations, speed):
        stops = {self.point(location) for location in locations}
        lines = [sorted({(x, y) for y in self.ys} | {p for p in stops if p[0] == x}) for x in self.xs]
        lines += [[(x, y) for x in self.xs] for y in self.ys]
        pairs = [way for line in lines for a, b in pairwise(line) for way in ((a, b), (b, a)) if self._is_open(*way)]
        pairs += [way for link in self.links for way in (link, link[::-1])]
        return [(a, b, math.dist(a[:2], b[:2]) / speed) for a, b in pairs], stops


class Roadmap(_Floor):
    def __init__(self, roadmap):
        self.nodes = {node["id"]: given(node) for node in roadmap["nodes"]}
        self.depot, self.drop_offs = roadmap["depot"], roadmap.get("drop_offs") or [roadmap["depot"]]
        self.edges, self.edges_at = list(map(given, roadmap["edges"])), defaultdict(list)
        self.has_zones = any("zone" in edge for edge in self.edges)
        for edge in self.edges:
            for end in {edge["from_node"], edge["to_node"]}:
                self.edges_at[end].append(edge)

    def echo(self, location):
        return given(location)

    def is_at(self, point, place):
        if not isinstance(place, dict) or place.get("node"):
            return point.get("node") == (place["node"] if isinstance(place, dict) else place)
        return abs(math.dist(xy(point), xy(place)) - self._nearest(place)[0]) < NEAR

    def zone_at(self, point, came_by):
        """At a point that only leads from one zone into the next, an AGV holds the one that it has come by."""
        key = point.get("node")
        edges = self.edges_at[key] if key else [edge for edge in self.edges if self._share(point, edge) is not None]
        zones, ends = (
            {edge.get("zone") for edge in edges},
            {edge[end] for edge in edges for end in ("from_node", "to_node")},
        )
        is_narrow = None not in zones and (len(zones) == 1 or len(ends - {key}) <= 2)
        return came_by if is_narrow and key != self.depot else None

    def zone_of(self, a, b, speed, told=None):
        """Of edges that are equally quick, only the plan's stays can tell which is meant."""
        return self._quickest(a, b, speed, told)[2]

    def leg(self, a, b, speed):
        """Return its metres and seconds on the quickest edge, or None where it cannot be driven."""
        return (found := self._quickest(a, b, speed)) and found[:2]

    def _quickest(self, a, b, speed, zone=None):
        if "node" in b:
            node = self.nodes[b["node"]]
            assert (math.dist(xy(b), xy(node)) < NEAR, b.get("map_id")) == (True, node.get("map_id")), "a wrong node"
        ways = []
        for edge in self.edges_at[a.get("node") or b["node"]] if "node" in a or "node" in b else self.edges:
            start, end = self._share(a, edge), self._share(b, edge)
            if (
                None not in (start, end)
                and b.get("edge") == edge.get("id")
                and (end > start or not edge.get("one_way"))
            ):
                ways.append((*self._part(edge, abs(end - start), speed), edge.get("zone")))
        if not ways:
            return None
        told_m = b.get("length_m", math.dist(xy(a), xy(b)))
        metres, seconds, zone = min(
            ways, key=lambda way: (round(way[1], 4), round(abs(way[0] - told_m), 4), way[2] != zone)
        )
        assert abs(told_m - metres) < 1e-3, "a point tells the wrong length"
        assert abs(told_m / b.get("speed_m_s", speed) - seconds) < 1e-2, "a point tells the wrong speed"
        return metres, seconds, zone

    def graph(self, locations, speed):
        stops, cuts = set(), defaultdict(set)
        for location in map(given, locations):
            _, ends, share = (0, (location["node"],) * 2, 0) if "node" in location else self._nearest(location)
            stops.add(ends[round(share)] if share in (0, 1) else (*ends, share))
            cuts[ends] |= {share} - {0, 1}
        arcs = []
        for edge in self.edges:
            low, high = sorted((edge["from_node"], edge["to_node"]))
            line = [(0, low), *((share, (low, high, share)) for share in sorted(cuts[low, high])), (1, high)]
            for (start, a), (end, b) in pairwise(line if low == edge["from_node"] else line[::-1]):
                seconds = self._part(edge, abs(end - start), speed)[1]
                arcs += [(a, b, seconds)] + [(b, a, seconds)] * (not edge.get("one_way"))
        return arcs, stops

    def _part(self, edge, share, speed):
        straight = math.dist(xy(self.nodes[edge["from_node"]]), xy(self.nodes[edge["to_node"]]))
        metres = share * edge.get("length_m", straight)
        return metres, metres / min(speed, edge.get("max_speed_m_s", speed))

    def _share(self, point, edge):
        """Return how far along the edge the point lies, or None if it is not on it."""
        if "node" in point:
            return {edge["to_node"]: 1, edge["from_node"]: 0}.get(point["node"])
        away, share = self._foot(xy(point), edge["from_node"], edge["to_node"])
        return share if away < NEAR else None

    def _foot(self, point, a, b):
        (x, y), (to_x, to_y) = xy(self.nodes[a]), xy(self.nodes[b])
        along = (point[0] - x) * (to_x - x) + (point[1] - y) * (to_y - y)
        share = min(1, max(0, along / (math.dist((x, y), (to_x, to_y)) ** 2 or 1)))
        return math.dist(point, (x + share * (to_x - x), y + share * (to_y - y))), share

    def _nearest(self, location):
        """Return the distance to the nearest edge, its ends in order, and the share of the way between them."""
        pairs = {tuple(sorted((edge["from_node"], edge["to_node"]))) for edge in self.edges}
        if location.get("map_id"):
            pairs = {ends for ends in pairs if all(self.nodes[end].get("map_id") == location["map_id"] for end in ends)}
        return min((away, ends, share) for ends in pairs for away, share in [self._foot(xy(location), *ends)])


def _dijkstra(after, source):
    reached, heap, count = {}, [(0, 0, source)], 0
    while heap:
        seconds, _, node = heapq.heappop(heap)
        if node not in reached:
            reached[node] = seconds
            for other, more in after[node]:
                heapq.heappush(heap, (seconds + more, count := count + 1, other))
    return defaultdict(lambda: math.inf, reached)
