"""Zones that hold one AGV at a time."""

import random
from dataclasses import asdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core import event

import solver
from app.errors import InvalidInputError
from testkit.checker import check_plan
from testkit.offline import STARTS_AT, at, checked, planned
from tests.support.floors import as_roadmap, at_node, random_racks, random_roadmap, roadmap_of, window_on, with_zones
from tests.support.windows import (
    assert_keeps_to_its_model,
    line,
    plan_of,
    problem_of,
    random_window,
    valid_plan,
    window_of,
    windows,
    with_shift,
    with_stock,
)

# Each trip drives 7 m to aisle 3, and holds it for 5.5 m in, 3 s of picking, and 5.5 m out.
TWO_IN_ONE_AISLE = window_of(
    [line(3, 5)], [line(3, 5)], layout={"narrow_aisles": True}, fleet={"agvs": 2, "max_totes": 1}
)


def narrow(window, agvs):
    return window | {"layout": window["layout"] | {"narrow_aisles": True}, "fleet": window["fleet"] | {"agvs": agvs}}


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_the_second_agv_waits_in_front_of_the_aisle(algorithm):
    plan = valid_plan(TWO_IN_ONE_AISLE, algorithm=algorithm)
    first, second = sorted(plan["batches"], key=lambda batch: batch["end_s"])
    assert (first["waits"], second["waits"]) == ([], [{"path_index": 1, "start_s": 7, "end_s": 21}])
    assert second["stays"] == [{"zone": "3-1", "path_index": 1, "start_s": 21, "end_s": 35}]
    summary = plan["summary"]
    assert (summary["waiting_time_s"], summary["total_time_s"], summary["optimal"]) == (14, 70, False)
    assert plan["baseline"]["total_time_s"] == 70
    assert_keeps_to_its_model(plan)


def test_the_checker_sees_a_conflict():
    window = {"starts_at": STARTS_AT} | TWO_IN_ONE_AISLE
    plan = plan_of(window | {"layout": {}})
    for batch in plan["batches"]:
        batch["stays"] = [{"zone": "3-1", "path_index": 1, "start_s": 7, "end_s": 21}]
    with pytest.raises(AssertionError, match="are both in zone 3-1"):
        check_plan(window, plan)


def test_todays_batches_wait_too():
    orders = [order | {"current_batch": order["id"]} for order in TWO_IN_ONE_AISLE["orders"]]
    assert valid_plan(TWO_IN_ONE_AISLE | {"orders": orders})["current"]["total_time_s"] == 70


def test_the_order_that_is_due_gets_the_aisle_first():
    for urgent in range(2):
        orders = [o | {"due_at": at(28 if n == urgent else 99)} for n, o in enumerate(TWO_IN_ONE_AISLE["orders"])]
        assert valid_plan(TWO_IN_ONE_AISLE | {"orders": orders})["late"] == []


@pytest.mark.parametrize("algorithm", ["fcfs-s-shape", "cwdp-bsa-plus"])
def test_a_batch_whose_wait_would_run_into_a_break_goes_after_it(algorithm):
    fleet = TWO_IN_ONE_AISLE["fleet"] | {"breaks": [{"start_at": at(30), "end_at": at(100)}]}
    plan = valid_plan(TWO_IN_ONE_AISLE | {"fleet": fleet}, algorithm=algorithm)
    assert [(batch["start_s"], batch["end_s"]) for batch in plan["batches"]] == [(0, 28), (100, 128)]


@pytest.mark.parametrize("algorithm", ["fcfs-s-shape", "cwdp-bsa-plus"])
def test_two_agvs_never_swap_zones_that_touch(algorithm):
    """The second AGV would reach the joint just as the first comes back to it."""
    nodes = {"dock": (0, 0), "joint": (10, 0), "end": (15, 0)}
    roadmap = roadmap_of(nodes, ("dock-joint", {"zone": "A"}), ("joint-end", {"zone": "B"}))
    fleet = {"agvs": 2, "max_totes": 1, "line_time_s": 0}
    plan = valid_plan(window_of([at_node("end")], [at_node("end")], roadmap=roadmap, fleet=fleet), algorithm=algorithm)
    assert [wait for batch in plan["batches"] for wait in batch["waits"]] == [
        {"path_index": 0, "start_s": 0, "end_s": 30}
    ]


def test_agvs_follow_each_other_round_a_one_way_loop_of_zones():
    nodes = {"dock": (0, 0), "a": (10, 0), "b": (10, 10), "c": (0, 10)}
    roadmap = roadmap_of(nodes, *((edge, {"zone": edge}) for edge in ("dock>a", "a>b", "b>c", "c>dock")))
    orders = ([at_node("abc"[n % 3])] for n in range(12))
    plan = valid_plan(window_of(*orders, roadmap=roadmap, fleet={"agvs": 6, "max_totes": 1}))
    assert {wait["path_index"] for batch in plan["batches"] for wait in batch["waits"]} == {0}
    assert plan["summary"]["makespan_s"] < 12 * 43 / 2


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])
def test_no_conflict_on_random_floors(make_floor):
    waited = 0
    for seed in range(150):
        rng = random.Random(seed)
        window = with_zones(window_on(make_floor, seed, orders=rng.randint(2, 14), agvs=rng.randint(1, 6)), rng)
        window = with_shift(window, rng) if seed % 2 else window
        plan = valid_plan(window, algorithm=rng.choice(solver.ALGORITHMS + ("cwdp-bsa-plus",) * 4), max_iterations=60)
        waited += plan["summary"]["waiting_time_s"] > 0
    assert waited > 30


@settings(max_examples=120)
@given(windows(most_orders=20, most_blocks=4), st.integers(0, 10**6))
def test_no_conflict_with_random_fleets(window, seed):
    rng = random.Random(seed)
    window = with_shift(with_zones(window, rng), rng)
    options = rng.choice([{"algorithm": rng.choice(solver.ALGORITHMS)}, {}, {"objective": "makespan"}])
    valid_plan(with_stock(window, rng) if seed % 4 == 0 else window, max_iterations=20, **options)


@pytest.mark.parametrize("is_roadmap", [False, True])
def test_the_search_waits_far_less_than_first_come_first_served(is_roadmap):
    window = narrow(random_window(90), 6)
    if is_roadmap:
        window = as_roadmap(window)
        for edge in window["roadmap"]["edges"]:
            edge["zone"] = next((end.split("s")[0] for end in (edge["from_node"], edge["to_node"]) if "s" in end), None)
    ours, papers = (valid_plan(window, algorithm=name)["summary"] for name in ("cwdp-bsa-plus", "cwdp-bsa"))
    assert ours["waiting_time_s"] < papers["waiting_time_s"] / 4
    assert ours["makespan_s"] < papers["makespan_s"]


def test_no_kernel_is_compiled_within_the_limit():
    window = narrow(with_shift(random_window(30), random.Random(1)), 3)
    valid_plan(window)
    with event.install_recorder("numba:compile") as compilations:
        valid_plan(window, objective="makespan")
    assert not compilations.buffer


def test_the_plan_does_not_depend_on_the_cores():
    window = narrow(random_window(40, max_iterations=200), 5)
    assert plan_of(window, cores=1)["batches"] == plan_of(window, cores=3)["batches"]


def test_other_batches_relieve_an_aisle_that_is_a_bottleneck():
    """The shortest batches each go deep into aisle 1. Half of them need not, if the others drive a little farther."""
    orders = [lines for aisle in range(2, 10) for lines in ([line(1, 30), line(aisle, 40)], [line(aisle, 40)])]
    window = window_of(*orders, layout={"blocks": [200]}, fleet={"agvs": 8, "max_totes": 2})

    def visits(plan):
        return sum(any(pick["location"]["aisle"] == 1 for pick in batch["picks"]) for batch in plan["batches"])

    assert (visits(valid_plan(window)), visits(valid_plan(narrow(window, 8)))) == (8, 4)


def test_a_replan_with_no_news_changes_nothing():
    parent = planned(narrow(random_window(60, max_iterations=300), 9))
    assert parent.plan["summary"]["waiting_time_s"] > 0
    for request in ({"at_s": 150}, {"at_s": 150, "hold_s": 200}):
        child = parent.replan(request | {"options": {"max_iterations": 0}})
        assert (child.plan["batches"], child.plan["changes"]) == (parent.plan["batches"], [])


@pytest.mark.parametrize("hold_s", [0, 100])
def test_a_replan_keeps_clear_of_a_batch_that_runs_late(hold_s):
    parent = planned(TWO_IN_ONE_AISLE)
    first, second = sorted(parent.plan["batches"], key=lambda batch: batch["end_s"])
    child = parent.replan({"at_s": 10, "hold_s": hold_s, "progress": [{"batch_id": first["id"], "start_s": 10}]})
    check_plan(child.window, child.plan)
    (moved,) = (batch for batch in child.plan["batches"] if batch["id"] == second["id"])
    assert (moved["stays"][0]["start_s"], moved["end_s"]) == (31, 52)


def with_breaks(*breaks):
    listed = [{"start_at": at(start_s), "end_at": at(end_s), "agv": agv} for start_s, end_s, agv in breaks]
    return TWO_IN_ONE_AISLE | {"fleet": TWO_IN_ONE_AISLE["fleet"] | {"breaks": listed}}


def test_no_agv_idles_for_a_later_release_while_there_is_work():
    later = [{"id": f"L{n}", "release_at": at(3600 * n), "lines": [line(3 + 2 * n, 5)]} for n in (1, 2)]
    plan = valid_plan(TWO_IN_ONE_AISLE | {"orders": TWO_IN_ONE_AISLE["orders"] + later})
    assert [batch["start_s"] for batch in plan["batches"]] == [0, 0, 3600, 7200]


def test_another_agv_takes_the_batch_that_would_wait_into_a_long_break():
    plan = valid_plan(with_breaks((35, 3600, 2)))
    assert (plan["summary"]["makespan_s"] <= 56, plan["summary"]["optimal"]) == (True, False)


def test_a_held_batch_takes_the_first_gap_between_breaks_that_it_fits():
    child = planned(with_breaks((50, 55, None), (90, 3600, None))).replan({"at_s": 10, "hold_s": 100, "progress": []})
    assert [batch["start_s"] for batch in child.plan["batches"]] == [10, 55]


def test_the_urgent_order_gets_the_aisle_first():
    for urgent in range(2):
        orders = [order | {"priority": 1 + (n == urgent)} for n, order in enumerate(TWO_IN_ONE_AISLE["orders"])]
        batches = valid_plan(TWO_IN_ONE_AISLE | {"orders": orders})["batches"]
        assert [batch["order_ids"] for batch in batches if not batch["waits"]] == [[orders[urgent]["id"]]]


def test_a_replan_late_in_the_shift_searches_as_well_as_an_early_one():
    window = narrow(random_window(50, max_iterations=200), 6)
    parent = planned(window | {"orders": window["orders"][:1]})
    early, late = (parent.replan({"at_s": at_s, "add_orders": window["orders"][1:]}).plan for at_s in (500, 30_000))
    assert late["summary"]["waiting_time_s"] < early["summary"]["waiting_time_s"] + 30


def test_a_report_that_is_replaced_leaves_no_trace_in_the_stays():
    parent, report = planned(TWO_IN_ONE_AISLE | window_of([line(3, 5), line(8, 5)])), {"batch_id": 1, "start_s": 0}
    overdue = parent.replan({"at_s": 30, "progress": [report | {"picks_done": 1, "expected_end_s": 25}]})
    direct, corrected = (
        p.replan({"at_s": 31, "progress": [report | {"picks_done": 1}]}).plan for p in (parent, overdue)
    )
    assert corrected["batches"][0]["stays"] == direct["batches"][0]["stays"]


def test_a_depot_inside_a_narrow_aisle_is_refused():
    with pytest.raises(InvalidInputError, match="stands inside a narrow aisle"):
        checked(TWO_IN_ONE_AISLE | {"layout": {"narrow_aisles": True, "depot": {"y": 4}}})
    with pytest.raises(solver.InvalidProblemError, match="stands inside a narrow aisle"):
        solver.Layout(narrow_aisles=True, depot=solver.Depot(y=4))


def test_the_library_keeps_clear_of_what_is_occupied():
    orders, fleet = [solver.Order("1", [solver.Line(solver.Location(1, 3, 5))])], solver.Fleet(max_totes=1)
    occupied = [solver.Stay("3-1", 0, 50)]
    (batch,) = solver.solve(solver.Problem(orders, fleet, solver.Layout(narrow_aisles=True), occupied=occupied)).batches
    assert batch.waits == [solver.Wait(1, 7, 50)]
    with pytest.raises(solver.InvalidProblemError, match="needs a floor with zones"):
        solver.Problem(orders, fleet, occupied=occupied)


def congested(rng):
    """A few orders for the two aisles of a tall floor, so that most AGVs wait."""
    orders = (
        [line(rng.randint(1, 2), rng.randint(1, 6), rng.randint(1, 4)) for _ in range(rng.randint(1, 2))]
        for _ in range(rng.randint(3, 14))
    )
    fleet = {"agvs": rng.randint(2, 8), "max_totes": 1}
    return window_of(*orders, layout={"blocks": [6] * 4, "narrow_aisles": True}, fleet=fleet)


def test_a_plan_holds_only_plain_values_and_so_can_be_stored():
    def kinds(value):
        parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else None
        return {type(value)} if parts is None else {kind for part in parts for kind in kinds(part)}

    for seed in range(150):
        window = congested(random.Random(seed)) | {"options": {"max_iterations": 50}}
        window["fleet"]["agvs"], window["orders"] = 2, window["orders"][: 3 + seed % 3]
        plan = solver.solve(problem_of(window), solver.Options(max_iterations=50))
        assert kinds(asdict(plan)) <= {int, float, str, bool, type(None)}
        assert planned(window).plan["summary"]["optimal"] is plan.summary.optimal


@pytest.mark.parametrize("algorithm", ["fcfs-s-shape", "cwdp-bsa-plus"])
def test_a_batch_that_keeps_its_picks_times_still_gets_its_new_waits(algorithm):
    for seed in range(500, 540):
        rng = random.Random(seed)
        parent = planned(congested(rng) | {"options": {"max_iterations": 2, "algorithm": algorithm}})
        news = {"add_orders": [{"id": "new", "lines": [line(1, 6, 3)]}], "cancel_order_ids": ["SO-3"]}
        child = parent.replan({"at_s": rng.choice([0, 20, 60])} | news)
        check_plan(child.window, child.plan)


def test_one_batch_ends_sooner_than_two_that_need_the_same_aisle():
    window = TWO_IN_ONE_AISLE | {"fleet": {"agvs": 2, "max_totes": 2}}
    assert valid_plan(window, objective="makespan")["summary"]["makespan_s"] == 7 + 11 + 2 * 3 + 7
