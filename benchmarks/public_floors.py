"""Readers for the public instances on other floors than racks, and rack windows turned into such floors."""

import json
import math
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import shapely

from benchmarks.public import Window
from testkit.floor import Racks


def read_oxenstierna(folder: Path, name: str) -> Window:
    """Racks are obstacles on an open floor, so any two points that see each other get an edge."""
    instance = json.loads((folder / f"{name}.json").read_text())
    floor = json.loads((folder / f"{name.rpartition('-')[0]}.floor.json").read_text())
    at, visited = floor["LOCATION_COORD_SECTION"], instance["VISIT_LOCATION_SECTION"]
    outlines = [list(map(str, corners)) for corners in floor["OBSTACLES"].values()]
    insides = [shapely.MultiPoint([at[key] for key in keys]).envelope for keys in outlines]
    blocked = shapely.union_all([rack.buffer(-1e-6) for rack in insides])
    start, end = floor["DEPOTS"]
    keys = sorted({start, end, *visited.values()}.union(*outlines))
    pairs = list(combinations(keys, 2))
    crosses = shapely.intersects(blocked, shapely.linestrings([(at[a], at[b]) for a, b in pairs]))
    roadmap = {
        "nodes": [{"id": key, "x": at[key][0], "y": at[key][1]} for key in keys],
        "edges": [{"from_node": a, "to_node": b} for (a, b), cut in zip(pairs, crosses, strict=True) if not cut],
        "depot": start,
        "drop_offs": [end],
    }
    orders = [
        {"id": key, "lines": [{"location": {"node": visited[item]}} for item in items]}
        for key, items in instance["ORDERS"].items()
    ]
    return {"roadmap": roadmap, "fleet": {"max_totes": instance["CAPACITIES"], "drives_back": False}, "orders": orders}


def read_happychic(path: Path) -> Window:
    """Every edge is one-way, in centimetres. An order's lines fill boxes in turn, and each box is an order."""

    def rows(heading: str) -> list[list[str]]:
        section = path.read_text(encoding="latin-1").partition(f"//{heading}")[2].partition("//")[0]
        return [text.split() for text in section.splitlines()[1:] if text.strip()]

    products = {key: (node, int(weight), int(volume)) for key, node, weight, volume in rows("Idx Location")}
    most_weight, most_volume = map(int, rows("B:")[0])
    boxes: list[list[dict[str, Any]]] = []
    for order in rows("Idx M"):
        weight = volume = math.inf
        for product, count in zip(order[3::2], map(int, order[4::2]), strict=True):
            node, unit_weight, unit_volume = products[product]
            weight, volume = weight + count * unit_weight, volume + count * unit_volume
            if weight > most_weight or volume > most_volume:
                boxes.append([])
                weight, volume = count * unit_weight, count * unit_volume
            boxes[-1].append({"quantity": count, "location": {"node": node}})
    roadmap = {
        "nodes": [{"id": key, "x": int(x) / 100, "y": int(y) / 100} for key, x, y, *_ in rows("Loc x")],
        "edges": [
            {"from_node": a, "to_node": b, "one_way": True, "length_m": int(cm) / 100} for a, b, cm in rows("Start")
        ],
        "depot": rows("DepartingDepot")[0][0],
        "drop_offs": rows("ArrivalDepot")[0],
    }
    orders = [{"id": str(number), "lines": lines} for number, lines in enumerate(boxes, 1)]
    return {"roadmap": roadmap, "fleet": {"max_totes": int(rows("K:")[0][0]), "drives_back": False}, "orders": orders}


def with_one_way_aisles(window: Window) -> Window:
    ways = [("down", "up")[aisle % 2] for aisle in range(1, window["layout"]["aisles"] + 1)]
    return window | {"layout": window["layout"] | {"aisle_directions": ways}}


def as_roadmap(window: Window, degrees: float = 30) -> Window:
    """Return the same floor, turned, with a node for every slot and crossing."""
    racks, turn = Racks(window["layout"]), complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    slots = [
        {"block": block, "aisle": aisle, "slot": slot}
        for block, count in enumerate(window["layout"]["blocks"], 1)
        for aisle in range(1, len(racks.xs) + 1)
        for slot in range(1, count + 1)
    ]
    along: dict[float, list[tuple[float, float]]] = {x: [(x, y) for y in racks.ys] for x in racks.xs}
    for point in map(racks.point, slots):
        along[point[0]].append(point)
    lines: list[Any] = [*map(sorted, along.values()), *([(x, y) for x in racks.xs] for y in racks.ys), *racks.links]
    name = {point: str(number) for number, point in enumerate(dict.fromkeys(p for line in lines for p in line))}

    def edge(a: tuple[float, ...], b: tuple[float, ...]) -> dict[str, str]:
        zone = racks.has_zones and racks.zone_of(*({"x": point[0], "y": point[1]} for point in (a, b)))
        return {"from_node": name[a], "to_node": name[b]} | ({"zone": zone} if zone else {})

    roadmap = {
        "nodes": [
            {"id": key, "x": z.real, "y": z.imag} for point, key in name.items() for z in [complex(*point[:2]) * turn]
        ],
        "edges": [edge(a, b) for line in lines for a, b in pairwise(line) if a != b],
        "depot": name[racks.depot],
    }
    orders = [
        order
        | {"lines": [line | {"location": {"node": name[racks.point(line["location"])]}} for line in order["lines"]]}
        for order in window["orders"]
    ]
    return {"roadmap": roadmap, "fleet": window["fleet"], "orders": orders}
