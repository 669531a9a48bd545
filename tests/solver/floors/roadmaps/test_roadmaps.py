"""Roadmaps, and rack layouts with one-way or closed ways or drop-offs."""

import math
import random
from itertools import combinations

import pytest
from numba.core import event

import solver
from solver.floors.roadmaps import quickest_ways
from testkit.checker import check_plan, fits
from testkit.floor import floor_of
from testkit.offline import at
from tests.support.floors import (
    RING,
    as_roadmap,
    at_node,
    at_point,
    random_racks,
    random_roadmap,
    roadmap_of,
    window_on,
)
from tests.support.windows import (
    assert_keeps_to_its_model,
    line,
    plan_of,
    problem_of,
    random_window,
    valid_plan,
    window_of,
    with_shift,
)

KINDS = pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])


@pytest.fixture(params=["a square", "portals"])
def either_table(request, monkeypatch):
    if request.param == "portals":
        monkeypatch.setattr(quickest_ways, "MOST_STOPS_IN_A_SQUARE", 0)


def trip_s(window, orders):
    places, fleet = [entry["location"] for order in orders for entry in order["lines"]], window["fleet"]
    return floor_of(window).quickest_trip_s(places, fleet["speed_m_s"], fleet["drives_back"])


def nodes_of(plan):
    return [point.get("node") for point in plan["batches"][0]["path"]]


@KINDS
def test_tours_of_up_to_eight_stops_match_brute_force(make_floor, either_table):
    reached = 0
    for seed in range(200):
        window = window_on(make_floor, seed, orders=1, most_lines=8, max_volume=99)
        plan, best_s = valid_plan(window), trip_s(window, window["orders"])
        if best_s == math.inf:
            assert [entry["reason"] for entry in plan["unassigned"]] == ["unreachable"], seed
        else:
            assert plan["summary"]["travel_time_s"] == pytest.approx(best_s, abs=0.005), seed
            assert (plan["summary"]["routing"], plan["summary"]["optimal"]) == ("exact", True), seed
            reached += 1
    assert 100 < reached < 200


@KINDS
def test_a_plan_that_is_called_optimal_is(make_floor):
    proven = 0
    for seed in range(60):
        window = window_on(make_floor, seed, orders=5, most_lines=2, max_volume=random.Random(seed).choice([20, 99]))
        plan, fleet = valid_plan(window), window["fleet"]
        planned = {key for batch in plan["batches"] for key in batch["order_ids"]}

        def least(left, window=window, fleet=fleet):
            batches = [[left[0], *mates] for size in range(len(left)) for mates in combinations(left[1:], size)]
            totals = (
                trip_s(window, batch) + fleet["unload_time_s"] + least([order for order in left if order not in batch])
                for batch in batches
                if fits(batch, fleet)
            )
            return min(totals, default=0)

        if plan["summary"]["optimal"]:
            best_s = least([order for order in window["orders"] if order["id"] in planned])
            assert plan["summary"]["total_time_s"] - plan["summary"]["pick_time_s"] == pytest.approx(
                best_s, abs=0.01
            ), seed
            proven += 1
    assert proven > 45


@KINDS
@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_every_algorithm_keeps_every_rule_on_every_floor(make_floor, algorithm, either_table):
    for seed in range(40):
        window = window_on(make_floor, seed, orders=1 + seed)
        window = with_shift(window, random.Random(seed)) if seed % 3 else window
        for number, order in enumerate(window["orders"]):
            order["current_batch"] = str(number // 3)
        objective = "makespan" if algorithm == "cwdp-bsa-plus" and seed % 4 == 0 else "total_time"
        plan = valid_plan(window, algorithm=algorithm, objective=objective, max_iterations=10)
        assert_keeps_to_its_model(plan)
        assert plan.get("current", plan["baseline"])["total_time_s"] < 1e6
        if algorithm == "fcfs-s-shape":
            for field in ("distance_m", "total_time_s"):
                assert plan["baseline"][field] == pytest.approx(plan["summary"][field], abs=0.05)


@pytest.mark.parametrize(("orders", "capacity"), [(40, 60), (12, 400), (400, 120)])
def test_racks_as_a_roadmap_get_nearly_the_plan_of_their_exact_routes(orders, capacity, either_table):
    window = random_window(orders, capacity=capacity)
    as_racks = valid_plan(window, max_iterations=1500)["summary"]
    solver.warm_up(problem_of(as_roadmap(window)).layout)
    with event.install_recorder("numba:compile") as compilations:
        found = valid_plan(as_roadmap(window), max_iterations=1500)["summary"]
    assert not compilations.buffer, "a kernel would be compiled within a job's time limit"
    assert found["distance_m"] <= 1.02 * as_racks["distance_m"]
    assert (found["routing"], found["optimal"]) == ("heuristic", False)


@pytest.mark.parametrize("orders", [50, 400])
def test_a_seed_fixes_the_plan_on_any_number_of_cores_and_the_shortest_limit_gives_one(orders):
    window = as_roadmap(random_window(orders, max_iterations=100), one_way=True)
    assert plan_of(window, 1)["batches"] == plan_of(window, 3)["batches"]
    check_plan(window, plan_of(window, time_limit_s=1e-6))


def test_the_quickest_way_wins_over_the_shortest():
    roadmap = roadmap_of(
        {"dock": (0, 0), "a": (8, 0), "by": (4, 3)}, ("dock-a", {"max_speed_m_s": 0.5}), "dock-by", "by-a"
    )
    quick, slow = (
        valid_plan(window_of([at_node("a")], roadmap=roadmap, fleet={"max_totes": 1, "speed_m_s": v})) for v in (2, 0.5)
    )
    assert (nodes_of(quick), quick["summary"]["travel_time_s"]) == (["dock", "by", "a", "by", "dock"], 10)
    assert (nodes_of(slow), slow["summary"]["distance_m"]) == (["dock", "a", "dock"], 16)


def test_a_point_is_picked_from_the_nearest_edge_and_only_its_own_batch_stops_there():
    window = window_of([at_point(4, -1, side="left", level=7)], [at_node("b")], roadmap=RING, fleet={"max_totes": 1})
    first, second = valid_plan(window)["batches"]
    assert first["path"][:3] == [{"x": 0, "y": 0, "node": "dock"}, {"x": 4, "y": 0}, {"x": 10, "y": 0, "node": "a"}]
    assert first["picks"][0]["location"] == {"x": 4, "y": -1, "side": "left", "level": 7}
    assert [point["node"] for point in second["path"]] == ["dock", "a", "b", "c", "dock"]


def test_an_order_is_done_when_it_is_unloaded():
    window = window_of([at_node("a")], roadmap=RING | {"drop_offs": ["b"]}, fleet={"max_totes": 1, "unload_time_s": 5})
    window["orders"][0]["due_at"] = at(28)
    plan = valid_plan(window)
    assert [plan["batches"][0][name] for name in ("unload_index", "unloaded_s", "end_s")] == [2, 28, 48]
    assert (plan["late"], plan["summary"]["optimal"]) == ([], True)
    window["fleet"]["drives_back"] = False
    assert nodes_of(valid_plan(window)) == ["dock", "a", "b"]


def test_a_due_time_costs_no_trip_for_the_way_back():
    window = window_of(*[[at_node("a")]] * 12, roadmap=RING | {"drop_offs": ["b"]}, fleet={"max_totes": 12, "agvs": 12})
    for order in window["orders"]:
        order["due_at"] = at(20 + 12 * 3)
    assert [valid_plan(window)["summary"][name] for name in ("batches", "late_orders")] == [1, 0]


def test_two_trips_can_beat_one_where_agvs_do_not_drive_back():
    roadmap = roadmap_of({"dock": (0, 0), "w": (-10, 0), "e": (10, 0)}, "dock-w", "dock-e", drop_offs=["w", "e"])
    window = window_of([at_node("w")], [at_node("e")], roadmap=roadmap, fleet={"max_totes": 9, "drives_back": False})
    assert [valid_plan(window)["summary"][name] for name in ("batches", "distance_m", "optimal")] == [2, 20, True]


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_orders_on_branches_that_never_meet_get_trips_of_their_own(algorithm):
    nodes = {"dock": (0, 0), "l": (5, 5), "r": (5, -5), "out": (10, 0)}
    roadmap = roadmap_of(nodes, "dock>l", "dock>r", "l>out", "r>out", drop_offs=["out"])
    lines = [at_node("l")], [at_node("r")], [at_node("l"), at_node("r")], [at_node("l")]
    plan = valid_plan(
        window_of(*lines, roadmap=roadmap, fleet={"max_totes": 9, "drives_back": False}), algorithm=algorithm
    )
    assert sorted(batch["order_ids"] for batch in plan["batches"]) == [["SO-1", "SO-4"], ["SO-2"]]
    assert [(entry["order_id"], entry["reason"]) for entry in plan["unassigned"]] == [("SO-3", "unreachable")]


def test_the_pick_sequence_of_aisles_is_a_serpentine():
    window = random_window(1, aisles=4, blocks=(10,))
    window["orders"][0]["lines"] = [line(aisle, slot) for aisle in (3, 1, 4, 2) for slot in (9, 2)]
    (batch,) = valid_plan(as_roadmap(window), algorithm="fcfs-s-shape")["batches"]
    assert [pick["location"]["node"][-1] for pick in batch["picks"]] == list("29922992")
    assert batch["distance_m"] == 4 * 12 + 2 * 3 * 3.5


def test_fields_that_change_nothing_leave_a_rack_layout_its_exact_routes():
    window = random_window(40, max_iterations=20)
    same = {"aisle_directions": ["both"] * 10, "drop_offs": [{}], "aisle_xs_m": [3.5 * n for n in range(10)]}
    assert plan_of(window | {"layout": window["layout"] | same})["batches"] == plan_of(window)["batches"]


def test_an_uneven_pitch_keeps_exact_routes_of_any_length():
    window = random_window(30, aisles=5, capacity=300)
    window["layout"]["aisle_xs_m"] = [0, 2, 9, 11.5, 30]
    assert valid_plan(window)["summary"]["routing"] == "exact"


@pytest.mark.parametrize("floor", ["tall racks", "roadmap"])
def test_todays_batches_get_routes_as_good_as_the_plans(floor):
    window = random_window(24, 3, blocks=(6,) * 6, capacity=150)
    window = as_roadmap(window) if floor == "roadmap" else window
    first = valid_plan(window)
    for batch in first["batches"]:
        for key in batch["order_ids"]:
            window["orders"][int(key[3:]) - 1]["current_batch"] = str(batch["id"])
    assert valid_plan(window)["current"]["distance_m"] == pytest.approx(first["summary"]["distance_m"], rel=0.002)


def test_the_library_takes_a_roadmap_and_refuses_a_bad_one():
    nodes, edges = [solver.Node("dock", 0, 0), solver.Node("n", 3, 4)], [solver.Edge("dock", "n", id="e")]
    orders = [solver.Order("1", [solver.Line(solver.NodeLocation("n"))])]
    (batch,) = solver.solve(
        solver.Problem(orders, solver.Fleet(max_totes=1), solver.Roadmap(nodes, edges, "dock"))
    ).batches
    assert (batch.distance_m, [point.node for point in batch.waypoints]) == (10, ["dock", "n", "dock"])
    for build, words in (
        (lambda: solver.Roadmap(nodes * 2, edges, "dock"), "'dock' is used twice"),
        (lambda: solver.Roadmap(nodes, edges, "gate"), "no node 'gate'"),
        (
            lambda: solver.Roadmap(nodes, [solver.Edge("dock", "n", length_m=-1)], "dock"),
            "edge 0, from 'dock': length_m",
        ),
        (lambda: solver.Problem(orders, solver.Fleet(max_totes=1)), "outside"),
        (lambda: solver.Layout(aisles=2, aisle_xs_m=(0, 0)), "rising from 0"),
        (lambda: solver.Layout(aisles=2, aisle_directions=("up",)), "needs 2 entries"),
    ):
        with pytest.raises(solver.InvalidProblemError, match=words):
            build()
