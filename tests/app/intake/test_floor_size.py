"""The server refuses just those windows that are past the solver's limit on pairs of junctions."""

import random
import subprocess
import sys
from itertools import product

import pytest

from app.errors import InvalidInputError
from app.intake import floor_size
from solver.floors.racks import as_network, router
from solver.floors.roadmaps import locations, quickest_ways
from testkit.offline import checked, planned
from testkit.server import assert_problem
from tests.support.floors import at_node, random_racks, random_roadmap, roadmap_of, window_on
from tests.support.windows import line, window_of, with_stock

QUICKLY = {"algorithm": "fcfs-s-shape"}
SIDE = 142  # 20,161 junctions, since three corners only lead on


@pytest.fixture(scope="module")
def grid():
    nodes = {f"{x}_{y}": (x, y) for x, y in product(range(SIDE), repeat=2)}
    edges = [f"{x}_{y}-{x + 1}_{y}" for x, y in nodes.values() if x + 1 < SIDE]
    return roadmap_of(nodes, *edges, *(f"{x}_{y}-{x}_{y + 1}" for x, y in nodes.values() if y + 1 < SIDE))


def everywhere(roadmap):
    return [at_node(node["id"]) for node in roadmap["nodes"]]


def assert_limit_is_the_solvers(attempt, monkeypatch):
    """Find the most pairs that the attempt's solve needs. The server must take it at that limit, and not below."""
    pairs, grow = [0], quickest_ways._grow_trees

    def counting(graph, portals, *rest):
        pairs.append(len(portals) * graph.shape[0])
        return grow(graph, portals, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(quickest_ways, "_grow_trees", counting)
        attempt()
        patch.setattr(floor_size, "MOST_PAIRS", most := max(pairs))
        attempt()
        if most:
            patch.setattr(floor_size, "MOST_PAIRS", most - 1)
            with pytest.raises(InvalidInputError, match=f" {most:,} pairs"):
                attempt()


def tall_racks(rng):
    floor, drives_back, place = random_racks(rng)
    layout = {name: value for name, value in floor["layout"].items() if name != "cross_aisle_directions"}
    return {"layout": layout | {"blocks": [*layout["blocks"], 2, 2, 2]}}, drives_back, place


def varied_window(make_floor, seed):
    """It has lines that the solver's floor never sees: with nothing to pick, or an unknown bin."""
    window, rng = window_on(make_floor, seed, orders=1 + seed % 6, most_lines=2), random.Random(seed)
    window = with_stock(window, rng) if seed % 2 else window
    for order in window["orders"]:
        order["lines"][0] |= rng.choice([{}, {}, {}, {"quantity": 0}])
        order["lines"] += rng.choice([[], [], [], [{"bin": "nowhere", "unit_volume": 1}]])
    window["fleet"] |= rng.choice([{}, {}, {"tote_volume": 7, "max_totes": 9}])
    return window | {"options": QUICKLY | {"unknown_bins": "unassign"}}


@pytest.fixture(scope="module", autouse=True)
def _warm():
    """The samples of a warm-up build floors of their own, which must not be counted."""
    planned(with_stock(window_on(random_roadmap, 1, 3), random.Random(0)) | {"options": QUICKLY})


def test_the_limits_are_the_solvers():
    assert floor_size.MOST_PAIRS == quickest_ways.MOST_TREE_ENTRIES
    assert floor_size.MOST_EXACT_BLOCKS == router.MOST_EXACT_BLOCKS
    assert (floor_size.SAME_GATE_M, floor_size.SAME_NODE_M) == (as_network.SAME_GATE_M, locations.SAME_NODE_M)


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks, tall_racks])
def test_a_window_is_refused_just_where_the_solver_would_fail(make_floor, monkeypatch):
    for seed in range(200):
        window = varied_window(make_floor, seed)
        assert_limit_is_the_solvers(lambda window=window: planned(window), monkeypatch)


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])
def test_a_replan_counts_only_what_is_still_open(make_floor, monkeypatch):
    for seed in range(100):
        window, rng = varied_window(make_floor, seed), random.Random(seed)
        parent = planned(window | {"orders": window["orders"][1:]})
        request = {
            "at_s": rng.choice([0, 30, 9_999]),
            "hold_s": rng.choice([0, 60]),
            "add_orders": window["orders"][:1],
        }
        assert_limit_is_the_solvers(lambda parent=parent, request=request: parent.replan(request), monkeypatch)


def test_racks_with_one_way_aisles_are_refused_too():
    layout = {"aisles": 1_000, "blocks": [1] * 20}
    window = window_of([line(aisle, 1, block) for aisle in range(1, 1_001) for block in range(1, 21)], layout=layout)
    checked(window)
    with pytest.raises(InvalidInputError, match="of the layout's 21,000 junctions"):
        checked(window | {"layout": layout | {"aisle_directions": ["both", "up"] * 500}})


def test_a_post_is_refused_with_the_figures_and_what_to_do(server, grid):
    problem = assert_problem(server.http.post("/batches", json=window_of(everywhere(grid), roadmap=grid)), 422)
    assert problem["errors"][0]["pointer"] == "/orders"
    assert problem["errors"][0]["detail"] == (
        "orders has picks at or beside 20,161 of the roadmap's 20,161 junctions. The ways from those to all junctions "
        "are 406,465,921 pairs, above the limit of 400,000,000. Plan fewer orders at a time, at up to 19,840 "
        "junctions, or describe the floor with fewer junctions."
    )


def test_a_stored_warehouses_stock_counts_in_a_window_and_in_a_replan(server, grid):
    stock = [{"sku": "A", "location": entry["location"]} for entry in everywhere(grid)]
    warehouse = {"roadmap": grid, "fleet": {"max_totes": 4}, "stock": stock}
    assert server.http.put("/warehouses/large-grid", json=warehouse).is_success
    window, orders = {"warehouse_id": "large-grid", "options": QUICKLY}, [{"id": "new", "lines": [{"sku": "A"}]}]
    problem = assert_problem(server.http.post("/batches", json=window | {"orders": orders}), 422)
    assert "orders has picks and stock at or beside 20,161 " in problem["detail"]
    server.plan(job_id := server.post(window | {"orders": [{"id": "old", "lines": [at_node("3_3")]}]}))
    problem = assert_problem(server.http.post(f"/jobs/{job_id}/replan", json={"at_s": 0, "add_orders": orders}), 422)
    assert problem["errors"][0]["pointer"] == "/add_orders"
    server.http.delete(f"/jobs/{job_id}")
    server.http.delete("/warehouses/large-grid")


def test_the_check_loads_no_solver():
    code = "import sys, app.intake.floor_size; print('solver' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
