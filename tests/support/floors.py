"""Floors for tests: roadmaps and limited rack layouts, made by hand or drawn from a seed."""

import random
from itertools import pairwise

from tests.support.windows import line, window_of


def roadmap_of(nodes, *edges, **fields):
    """The first node is the depot. An edge is "a-b", or "a>b" for one way, or that and fields."""

    def edge(text, extra=None):
        a, b = text.replace(">", "-").split("-")
        return {"from_node": a, "to_node": b, "one_way": ">" in text} | (extra or {})

    return {
        "nodes": [dict(zip(("id", "x", "y", "map_id"), (key, *place), strict=False)) for key, place in nodes.items()],
        "edges": [edge(entry) if isinstance(entry, str) else edge(*entry) for entry in edges],
        "depot": next(iter(nodes)),
    } | fields


def at_node(node, **fields):
    return {"unit_volume": 1, "location": {"node": node}} | fields


def at_point(x, y, **location):
    return {"unit_volume": 1, "location": {"x": x, "y": y} | location}


# A ring of 40 m that is driven anticlockwise, with a spur that cannot be left.
RING = roadmap_of(
    {"dock": (0, 0), "a": (10, 0), "b": (10, 10), "c": (0, 10), "trap": (20, 0)},
    "dock>a",
    "a>b",
    "b>c",
    "c>dock",
    "a>trap",
)


def random_roadmap(rng, most_nodes=14):
    """Runs of nodes with no junction, parallel, slow and empty edges, and parts that cannot be reached or left."""
    nodes = [
        {"id": f"n{n}", "x": rng.uniform(0, 30), "y": rng.uniform(0, 30)} for n in range(rng.randint(2, most_nodes))
    ]
    ids, one_way_share = [node["id"] for node in nodes], rng.choice([0, 0.5, 1])
    pairs = [(ids[n - 1 if rng.random() < 0.7 else rng.randrange(n)], ids[n]) for n in range(1, len(ids))]
    pairs += [(rng.choice(ids), rng.choice(ids)) for _ in range(rng.randint(0, len(ids) // 2))]
    drop_offs, drives_back = rng.sample(ids[1:], min(len(ids) - 1, rng.choice([0, 1, 2]))), rng.random() < 0.6
    if drives_back or not drop_offs:
        pairs.append((drop_offs[0] if drop_offs else rng.choice(ids[1:]), ids[0]))
    edges = [
        {"from_node": a, "to_node": b, "one_way": rng.random() < one_way_share}
        | rng.choice([{}, {}, {"id": f"e{n}"}])
        | rng.choice([{}, {}, {}, {"length_m": rng.choice([0, 3, 80])}])
        | rng.choice([{}, {}, {}, {"max_speed_m_s": rng.choice([0.2, 0.9])}])
        for n, (a, b) in enumerate(pairs)
    ]

    def place():
        return {"node": rng.choice(ids)} if rng.random() < 0.7 else {"x": rng.uniform(0, 30), "y": rng.uniform(0, 30)}

    return {"roadmap": {"nodes": nodes, "edges": edges, "depot": ids[0], "drop_offs": drop_offs}}, drives_back, place


def forked_roadmap(rng):
    """One-way branches that never meet again, each with a drop-off at its end."""
    branches = [[f"b{branch}n{n}" for n in range(rng.randint(1, 4))] for branch in range(rng.randint(2, 3))]
    ids = ["dock", "fork", *(key for branch in branches for key in branch)]
    edges = ["dock>fork", *(f"{a}>{b}" for branch in branches for a, b in pairwise(["fork", *branch]))]
    nodes = {key: (rng.uniform(0, 30), rng.uniform(0, 30)) for key in ids}
    roadmap = roadmap_of(nodes, *edges, drop_offs=[branch[-1] for branch in branches])
    return {"roadmap": roadmap}, False, lambda: {"node": rng.choice(ids)}


def random_racks(rng):
    aisles, blocks = rng.randint(2, 6), [rng.choice([2, 9]) for _ in range(rng.randint(1, 3))]

    def station(cross_aisle):
        off_its_gate = rng.choice([{}, {"x": rng.uniform(-3, 9), "y": rng.uniform(-3, 30)}])
        return {
            "cross_aisle": cross_aisle,
            "aisles": rng.sample(range(1, aisles + 1), rng.randint(1, 2)),
        } | off_its_gate

    def place():
        block = rng.randrange(len(blocks))
        return line(rng.randint(1, aisles), rng.randint(1, blocks[block]), block + 1)["location"]

    features = {
        "aisle_xs_m": [0, *sorted(rng.sample(range(2, 40), aisles - 1))],
        "aisle_directions": rng.choices(["both", "up", "down"], k=aisles),
        "cross_aisle_directions": ["both", *rng.choices(["both", "both", "left", "right", "closed"], k=len(blocks))],
        "closed": [{"aisle": rng.randint(1, aisles), "block": rng.randint(1, len(blocks))}],
        "drop_offs": [station(0), station(rng.randint(0, len(blocks)))][: rng.randint(1, 2)],
    }
    layout = {"aisles": aisles, "blocks": blocks, "depot": station(0)}
    return {"layout": layout | dict(rng.sample(sorted(features.items()), rng.randint(1, 4)))}, rng.random() < 0.6, place


def window_on(make_floor, seed, orders, most_lines=3, **fleet):
    rng = random.Random(seed)
    floor, drives_back, place = make_floor(rng)
    lines = (
        [{"unit_volume": rng.randint(1, 9), "location": place()} for _ in range(rng.randint(1, most_lines))]
        for _ in range(orders)
    )
    fleet = {"agvs": 2, "max_volume": 24, "speed_m_s": rng.choice([0.5, 2]), "drives_back": drives_back} | fleet
    return window_of(*lines, fleet=fleet | {"unload_time_s": rng.choice([0, 7])}, **floor)


def as_roadmap(window, one_way=False):
    """Return a window of `random_window` on the same floor as a graph, with a node for every slot."""
    aisles, blocks = window["layout"]["aisles"], window["layout"]["blocks"]
    rows = [("c0", 0)]
    for block, slots in enumerate(blocks, 1):
        front = rows[-1][1]
        rows += [(f"b{block}s{slot}", front + slot + 0.5) for slot in range(1, slots + 1)] + [
            (f"c{block}", front + slots + 2)
        ]
    nodes = {f"a{aisle}{row}": (3.5 * (aisle - 1), y) for aisle in range(1, aisles + 1) for row, y in rows}
    edges = [f"a{aisle}c{n}-a{aisle + 1}c{n}" for aisle in range(1, aisles) for n in range(len(blocks) + 1)]
    for aisle in range(1, aisles + 1):
        names = [f"a{aisle}{row}" for row, _ in rows][:: 1 if aisle % 2 else -1]
        edges += [f"{a}{'>' if one_way else '-'}{b}" for a, b in pairwise(names)]
    orders = [
        order
        | {
            "lines": [
                entry | {"location": {"node": "a{aisle}b{block}s{slot}".format(**entry["location"])}}
                for entry in order["lines"]
            ]
        }
        for order in window["orders"]
    ]
    return {name: value for name, value in window.items() if name != "layout"} | {
        "roadmap": roadmap_of(nodes, *edges),
        "orders": orders,
    }


def lif_of(nodes, edges, stations, vehicles=("cart",)):
    """`nodes` is as for `roadmap_of`. An edge is "a>b", or that and its properties. A station has a list of nodes."""

    def for_each(**properties):
        return [{"vehicleTypeId": vehicle, **properties} for vehicle in vehicles]

    def edge(text, properties=None):
        ends = dict(zip(("startNodeId", "endNodeId"), text.split(">"), strict=True))
        return {"edgeId": text.replace(">", "_"), **ends, "vehicleTypeEdgeProperties": for_each(**properties or {})}

    layout = {
        "layoutId": "hall",
        "nodes": [
            {"nodeId": key, "mapId": (*map_id, "ground")[0], "nodePosition": {"x": x, "y": y}}
            | {"vehicleTypeNodeProperties": for_each()}
            for key, (x, y, *map_id) in nodes.items()
        ],
        "edges": [edge(entry) if isinstance(entry, str) else edge(*entry) for entry in edges],
        "stations": [
            {"stationId": key, "interactionNodeIds": ids, "stationHeight": "0.5"} for key, ids in stations.items()
        ],
    }
    return {"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [layout]}


def with_zones(window, rng):
    """Make the aisles narrow, with no station inside one; or put most edges into a few zones, which then touch."""
    if "roadmap" in window:
        edges = [edge | {"zone": rng.choice([None, "A", "A", "B", "B", "C"])} for edge in window["roadmap"]["edges"]]
        return window | {"roadmap": window["roadmap"] | {"edges": edges}}

    def outside(station):
        return station if station.get("y") is None else station | {"y": -abs(station["y"]), "cross_aisle": 0}

    layout = window["layout"] | {"narrow_aisles": True, "depot": outside(window["layout"].get("depot", {}))}
    return window | {"layout": layout | {"drop_offs": list(map(outside, layout.get("drop_offs", ())))}}
