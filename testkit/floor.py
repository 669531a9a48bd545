"""The floor's geometry, from the layout's JSON alone. It shares no code with the product."""

import heapq
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise

LAYOUT = {"aisles": 10, "blocks": [10, 10], "aisle_pitch_m": 3.5, "slot_length_m": 1, "cross_aisle_width_m": 2}


def given(fields):
    return {name: value for name, value in (fields or {}).items() if value is not None}


class Floor:
    def __init__(self, layout):
        self.layout = layout = LAYOUT | given(layout)
        depot = {"cross_aisle": 0, "aisles": [1]} | given(layout.get("depot"))
        self.xs = [n * layout["aisle_pitch_m"] for n in range(layout["aisles"])]
        self.ys = [0]
        for slots in layout["blocks"]:
            self.ys.append(self.ys[-1] + slots * layout["slot_length_m"] + layout["cross_aisle_width_m"])
        self.gates = [(self.xs[aisle - 1], self.ys[depot["cross_aisle"]]) for aisle in depot["aisles"]]
        self.depot = (depot.get("x", self.gates[0][0]), depot.get("y", self.gates[0][1]))
        self.is_aisle = cache(lambda x: any(abs(x - line) < 1e-5 for line in self.xs))
        self.is_cross_aisle = cache(lambda y: any(abs(y - line) < 1e-5 for line in self.ys))

    def point(self, location):
        depth = self.layout["cross_aisle_width_m"] / 2 + (location["slot"] - 0.5) * self.layout["slot_length_m"]
        return self.xs[location["aisle"] - 1], self.ys[location.get("block", 1) - 1] + depth

    def can_drive(self, a, b):
        for one, other in ((a, b), (b, a)):
            if math.dist(one, self.depot) < 1e-5 and any(math.dist(other, gate) < 1e-5 for gate in self.gates):
                return True
        on_floor = all(-1e-5 < x < self.xs[-1] + 1e-5 and -1e-5 < y < self.ys[-1] + 1e-5 for x, y in (a, b))
        along_aisle = abs(a[0] - b[0]) < 1e-5 and self.is_aisle(a[0])
        return on_floor and (along_aisle or (abs(a[1] - b[1]) < 1e-5 and self.is_cross_aisle(a[1])))

    def distances(self, points):
        """Return the shortest drives between the depot, as number 0, and the points: Dijkstra on the whole floor."""
        neighbours = defaultdict(list)
        lines = [sorted({(x, y) for y in self.ys} | {p for p in points if p[0] == x}) for x in self.xs]
        lines += [[(x, y) for x in self.xs] for y in self.ys]
        nodes = [(*self.depot, "depot"), *points]
        for a, b in [pair for line in lines for pair in pairwise(line)] + [(nodes[0], gate) for gate in self.gates]:
            neighbours[a].append(b)
            neighbours[b].append(a)
        return [[reached[node] for node in nodes] for reached in (_dijkstra(neighbours, node) for node in nodes)]

    def shortest_tour(self, locations):
        """Return the length of the shortest trip through the locations, by trying every order (Held and Karp)."""
        matrix = self.distances(sorted({self.point(location) for location in locations}))

        @cache
        def finish(here, left):
            return min((matrix[here][to] + finish(to, left - {to}) for to in left), default=matrix[here][0])

        return finish(0, frozenset(range(1, len(matrix))))


def _dijkstra(neighbours, source):
    reached, heap = {}, [(0, source)]
    while heap:
        length, node = heapq.heappop(heap)
        if node not in reached:
            reached[node] = length
            for other in neighbours[node]:
                heapq.heappush(heap, (length + math.dist(node[:2], other[:2]), other))
    return reached
