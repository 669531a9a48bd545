"""Check a plan against its window. It reads only the two JSON documents, and shares no code with the product."""

import heapq
import math
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import pairwise

CLOSE = 2e-3
LAYOUT = {"aisles": 10, "blocks": [10, 10], "aisle_pitch_m": 3.5, "slot_length_m": 1, "cross_aisle_width_m": 2}
FLEET = {"agvs": 1, "speed_m_s": 1, "line_time_s": 3, "unit_time_s": 0, "setup_time_s": 0, "unload_time_s": 0}


def given(fields):
    return {name: value for name, value in (fields or {}).items() if value is not None}


def assert_close(found, expected, what, tolerance=CLOSE):
    assert abs(found - expected) <= tolerance + 1e-7 * abs(expected), f"{what}: {found}, expected {expected}"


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


def quantity(line):
    return given(line).get("quantity", 1)


def load(orders):
    """Add up in exact decimals."""
    totals = {"totes": sum(given(order).get("totes", 1) for order in orders)}
    for kind in ("volume", "weight"):
        totals[kind] = sum(
            Fraction(str(quantity(line))) * Fraction(str(line[f"unit_{kind}"]))
            for order in orders
            for line in order["lines"]
            if line.get(f"unit_{kind}")
        )
    return totals


def fits(orders, fleet):
    limits = {kind: fleet.get(f"max_{kind}") for kind in ("volume", "weight", "totes")}
    return all(not limits[kind] or total <= limits[kind] * (1 + 1e-9) for kind, total in load(orders).items())


def check_plan(window, plan):
    floor, fleet = Floor(window.get("layout")), FLEET | given(window["fleet"])
    orders = {str(order["id"]): order for order in window["orders"]}
    batches = plan["batches"]
    listed = [key for batch in batches for key in batch["order_ids"]] + [u["order_id"] for u in plan["unassigned"]]
    assert Counter(listed) == Counter(list(orders)), "every order must be in one batch, or unassigned"
    for entry in plan["unassigned"]:
        order = orders[entry["order_id"]]
        if any(map(quantity, order["lines"])):
            assert entry["reason"] == "oversize"
            assert not fits([order], fleet), f"order {order['id']} fits an AGV"
        else:
            assert entry["reason"] == "nothing_to_pick"
    assert [batch["id"] for batch in batches] == list(range(1, len(batches) + 1))
    for batch in batches:
        members = {key: orders[key] for key in batch["order_ids"]}
        _check_load(batch, members, fleet)
        _check_picks(batch, members, floor)
        _check_drive(batch, floor, fleet)
    _check_agvs(batches, fleet)
    _check_summary(plan["summary"], batches, fleet)


def _check_load(batch, members, fleet):
    assert fits(members.values(), fleet), f"batch {batch['id']} is over a limit"
    for kind, total in load(members.values()).items():
        assert_close(batch[kind], float(total), kind)
    first_tote, used = {}, 0
    for key, order in members.items():
        first_tote[key], used = used + 1, used + given(order).get("totes", 1)
    assert all(pick["tote"] == first_tote[pick["order_id"]] for pick in batch["picks"]), "wrong tote"


def _check_picks(batch, members, floor):
    lines = {
        (key, n): line for key, order in members.items() for n, line in enumerate(order["lines"]) if quantity(line)
    }
    assert sorted((pick["order_id"], pick["line"]) for pick in batch["picks"]) == sorted(lines), "wrong picks"
    for pick in batch["picks"]:
        line, corner = lines[pick["order_id"], pick["line"]], batch["path"][pick["path_index"]]
        assert (pick["quantity"], pick.get("sku")) == (quantity(line), line.get("sku")), "wrong item"
        assert pick["location"] == {"block": 1} | given(line["location"]), "wrong location"
        assert math.dist((corner["x"], corner["y"]), floor.point(line["location"])) < 1e-5, "picked at the wrong place"


def _check_drive(batch, floor, fleet):
    path = [(corner["x"], corner["y"]) for corner in batch["path"]]
    assert max(math.dist(path[0], floor.depot), math.dist(path[-1], floor.depot)) < 1e-5, "not from and to the depot"
    driven = [0]
    for a, b in pairwise(path):
        assert floor.can_drive(a, b), f"cannot drive from {a} to {b}"
        driven.append(driven[-1] + math.dist(a, b))
    assert_close(batch["distance_m"], driven[-1], "distance")
    clock, at = batch["start_s"] + fleet["setup_time_s"], 0
    for pick in batch["picks"]:
        assert pick["path_index"] >= at, "picks are not in driving order"
        clock += (driven[pick["path_index"]] - driven[at]) / fleet["speed_m_s"]
        assert_close(pick["start_s"], clock, "a pick's start")
        clock, at = clock + fleet["line_time_s"] + pick["quantity"] * fleet["unit_time_s"], pick["path_index"]
        assert_close(pick["end_s"], clock, "a pick's end")
    end = clock + (driven[-1] - driven[at]) / fleet["speed_m_s"] + fleet["unload_time_s"]
    assert_close(batch["end_s"], end, "a batch's end")


def _check_agvs(batches, fleet):
    free_at = defaultdict(float)
    for batch in sorted(batches, key=lambda batch: (batch["start_s"], batch["end_s"])):
        assert 1 <= batch["agv"] <= fleet["agvs"], "no such AGV"
        assert batch["start_s"] >= free_at[batch["agv"]] - CLOSE, f"AGV {batch['agv']} drives two batches at once"
        free_at[batch["agv"]] = batch["end_s"]


def _check_summary(summary, batches, fleet):
    distance = sum(batch["distance_m"] for batch in batches)
    expected = {
        "orders": sum(len(batch["order_ids"]) for batch in batches),
        "batches": len(batches),
        "distance_m": distance,
        "travel_time_s": distance / fleet["speed_m_s"],
        "pick_time_s": sum(
            fleet["line_time_s"] + p["quantity"] * fleet["unit_time_s"] for b in batches for p in b["picks"]
        ),
        "total_time_s": sum(batch["end_s"] - batch["start_s"] for batch in batches),
        "makespan_s": max((batch["end_s"] for batch in batches), default=0),
    }
    for name, value in expected.items():
        assert_close(summary[name], value, f"summary.{name}")
