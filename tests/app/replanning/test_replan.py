from collections import Counter

import pytest

from app.errors import InvalidInputError
from testkit.checker import check_plan
from testkit.offline import at, planned
from testkit.replan_checker import check_replan
from testkit.server import assert_problem
from tests.support.windows import line, random_window, window_of

ELSEWHERE = {"block": 2, "aisle": 9, "slot": 1}


def replanned(parent, **request):
    child = parent.replan(request)
    check_plan(child.window, child.plan)
    check_replan(parent.plan, request, child.plan, {batch["id"] for batch in parent.plan["batches"]})
    return child


def kinds(stored):
    return Counter(change["kind"] for change in stored.plan["changes"])


@pytest.fixture(scope="module")
def three_trips():
    """One AGV takes SO-1, SO-2 and SO-3 in turn, for 38 s each."""
    return planned(window_of(*[[line(quantity=5, sku="A")]] * 3, fleet={"max_totes": 1}))


@pytest.mark.parametrize("orders", [7, 60, 500])
def test_with_no_news_and_nothing_to_gain_nothing_changes(orders):
    parent = planned(random_window(orders, max_iterations=20_000))
    child = replanned(
        parent, at_s=parent.plan["summary"]["makespan_s"] / 4, options={"max_iterations": 0 if orders > 60 else 200}
    )
    assert child.plan["changes"] == []
    assert child.plan["batches"] == parent.plan["batches"]


def test_an_urgent_order_goes_out_next_and_most_batches_stay():
    parent = planned(random_window(300, max_iterations=20_000))
    rush = {"id": "RUSH", "lines": [line()], "priority": 5, "due_at": at(900)}
    child = replanned(parent, at_s=600, add_orders=[rush], options={"max_iterations": 2000})
    assert child.plan["late"] == []
    assert kinds(child)["batch_removed"] < len(parent.plan["batches"]) / 4


def test_a_stockout_in_a_started_batch_becomes_a_later_pick(three_trips):
    child = replanned(
        three_trips, at_s=30, stockouts=[{"order_id": "SO-1", "line": 0, "quantity": 2, "location": ELSEWHERE}]
    )
    failed, later = (pick for batch in child.plan["batches"] for pick in batch["picks"] if pick["order_id"] == "SO-1")
    assert (failed["quantity"], failed["short_quantity"], later["quantity"], later["location"]) == (5, 2, 2, ELSEWHERE)
    again = replanned(child, at_s=31, stockouts=[{"order_id": "SO-1", "line": 0, "quantity": 2}])
    assert again.plan["short"] == [{"order_id": "SO-1", "line": 0, "sku": "A", "quantity": 2}]
    assert [batch["id"] for batch in again.plan["batches"]] == [1, 2, 3]


def test_a_line_that_moves_before_its_start_moves_in_the_window(three_trips):
    child = replanned(three_trips, at_s=30, stockouts=[{"order_id": "SO-3", "line": 0, "location": ELSEWHERE}])
    assert child.window["orders"][2]["lines"] == [line(quantity=5, sku="A", location=ELSEWHERE)]


def test_a_cancellation_can_come_too_late_until_the_batch_is_aborted(three_trips):
    child = replanned(three_trips, at_s=30, cancel_order_ids=["SO-1", "SO-2"])
    assert kinds(child) == {"cancelled_too_late": 1, "order_cancelled": 1, "batch_removed": 1, "batch_moved": 1}
    assert [(batch["id"], batch["start_s"]) for batch in child.plan["batches"]] == [(1, 0), (3, 38)]
    again = replanned(child, at_s=35, aborted_batches=[1])
    assert [(batch["id"], batch["start_s"]) for batch in again.plan["batches"]] == [(3, 35)]
    assert [order["id"] for order in again.window["orders"]] == ["SO-3"]


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        ({"cancel_order_ids": ["SO-9"]}, "/cancel_order_ids/0"),
        ({"stockouts": [{"order_id": "SO-9", "line": 0}]}, "/stockouts/0/order_id"),
        ({"stockouts": [{"order_id": "SO-1", "line": 1}]}, "/stockouts/0/line"),
        ({"stockouts": [{"order_id": "SO-1", "line": 0, "quantity": 6}]}, "/stockouts/0/quantity"),
        ({"stockouts": [{"order_id": "SO-1", "line": 0, "bin": "nowhere"}]}, "/stockouts/0/bin"),
        (
            {"stockouts": [{"order_id": "SO-1", "line": 0, "location": ELSEWHERE | {"slot": 11}}]},
            "/stockouts/0/location/slot",
        ),
        ({"add_orders": [{"id": "SO-1", "lines": []}]}, "/add_orders/0/id"),
        ({"add_orders": [{"id": "N", "lines": [], "release_at": at(9), "due_at": at(8)}]}, "/add_orders/0/due_at"),
        ({"unavailable_agvs": [2]}, "/unavailable_agvs/0"),
        ({"unavailable_agvs": [1]}, "/unavailable_agvs"),
        ({"aborted_batches": [4]}, "/aborted_batches/0"),
        ({"at_s": 9}, "/at_s"),
        ({"options": {"time_limit_s": 1e9}}, "/options/time_limit_s"),
    ],
)
def test_bad_news_is_refused_by_name(three_trips, request_, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        three_trips.replan({"at_s": 10}).replan({"at_s": 10} | request_)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


def test_a_replan_is_a_job_that_outlives_its_parent(server):
    bins = {name: {"block": 1, "aisle": 2, "slot": slot} for slot, name in enumerate("AB", 1)}
    server.http.put("/warehouses/shift", json={"fleet": {"max_totes": 1}, "bins": bins}).raise_for_status()
    parent_id = server.post({"warehouse_id": "shift", "orders": [{"id": "1", "lines": [{"bin": "A"}]}]})
    old, request = server.plan(parent_id), {"at_s": 1, "stockouts": [{"order_id": 1, "line": 0, "bin": "b"}]}
    assert_problem(server.http.post(f"/jobs/{parent_id}/replan", json={"at_s": -1}), 422)
    first, second = (
        server.http.post(f"/jobs/{parent_id}/replan", json=request, headers={"Idempotency-Key": "again"})
        for _ in range(2)
    )
    job = first.json()
    assert (first.status_code, job["parent_id"], second.json()["id"]) == (202, parent_id, job["id"])
    assert server.plan(parent_id) == old
    server.http.delete(f"/jobs/{parent_id}")
    new = server.plan(job["id"])
    check_replan(old, request, new, {1})
    assert (new["starts_at"], new["batches"][1]["picks"][0]["bin"]) == (old["starts_at"], "B")
    server.plan(server.http.post(f"/jobs/{job['id']}/replan", json={"at_s": 2}).json()["id"])


def test_a_job_with_no_plan_cannot_be_replanned(server):
    job_id = server.post(random_window(400, time_limit_s=600))
    assert_problem(server.http.post(f"/jobs/{job_id}/replan", json={"at_s": 0}), 409)
    server.http.delete(f"/jobs/{job_id}")


def test_stockouts_on_one_started_pick_add_up(three_trips):
    failed = {"order_id": "SO-1", "line": 0, "location": ELSEWHERE}
    child = replanned(three_trips, at_s=30, stockouts=[failed | {"quantity": 2}, failed | {"quantity": 1}])
    again = replanned(child, at_s=31, stockouts=[failed | {"quantity": 1, "batch_id": 1}])
    picks = [pick for batch in again.plan["batches"] for pick in batch["picks"] if pick["order_id"] == "SO-1"]
    assert [(pick["quantity"], pick.get("short_quantity")) for pick in picks] == [(5, 4), (4, None)]


def test_a_changed_batch_keeps_its_turn():
    parent = planned(random_window(100, max_iterations=2000))
    old = parent.plan["batches"][3]
    stockout = {"order_id": old["picks"][0]["order_id"], "line": old["picks"][0]["line"], "quantity": 0.5}
    child = replanned(parent, at_s=1, stockouts=[stockout], options={"max_iterations": 0})
    assert kinds(child) == {"line_short": 1, "batch_added": 1, "batch_removed": 1}
    assert [(b["agv"], b["start_s"]) for b in child.plan["batches"]] == [
        (b["agv"], b["start_s"]) for b in parent.plan["batches"]
    ]


def test_a_makespan_that_a_started_batch_fixes_is_not_chased():
    window = window_of(
        [line(quantity=100)], *([line(aisle)] for aisle in (4, 7, 10)), options={"objective": "makespan"}
    )
    window["fleet"] |= {"agvs": 4, "unit_time_s": 5}
    for order in window["orders"][1:]:
        order["release_at"] = at(60)
    assert replanned(planned(window), at_s=10).plan["changes"] == []


def test_a_time_finer_than_a_millisecond_starts_nothing_early(three_trips):
    child = replanned(three_trips, at_s=200.1234, add_orders=[{"id": "N", "lines": [line()]}])
    assert kinds(replanned(child, at_s=200.1234, cancel_order_ids=["N"]))["order_cancelled"] == 1
