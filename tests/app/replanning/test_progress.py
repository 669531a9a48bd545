"""A shift that does not run as planned."""

import json
import runpy
import sys
from pathlib import Path

import pytest

from app.errors import InvalidInputError
from testkit.checker import check_plan
from testkit.offline import at, planned
from testkit.shifts import tight_window
from tests.support.windows import line, window_of

NEAR, FAR = {"block": 1, "aisle": 1, "slot": 1}, {"block": 2, "aisle": 10, "slot": 10}


def replanned(parent, **request):
    child = parent.replan(request)
    check_plan(child.window, child.plan)
    return child


def spans(stored):
    return [(batch["id"], batch["start_s"], batch["end_s"]) for batch in stored.plan["batches"]]


@pytest.fixture(scope="module")
def three_trips():
    """One AGV takes SO-1, SO-2 and SO-3 in turn, for 38 s each. Each pick runs from 17.5 to 20.5 s into its trip."""
    window = window_of(*[[line(quantity=5)]] * 3, fleet={"max_totes": 1})
    for number, order in enumerate(window["orders"], 1):
        order["due_at"] = at(38 * number + 2)
    return planned(window)


def test_a_slow_batch_delays_the_next_and_makes_it_late(three_trips):
    child = replanned(three_trips, at_s=40, progress=[{"batch_id": 1, "start_s": 1, "picks_done": 1}])
    assert spans(child)[:2] == [(1, 1, 57.5), (2, 57.5, 95.5)]
    assert child.plan["late"][0] == {"order_id": "SO-1", "lateness_s": 17.5}
    again = replanned(child, at=at(45), progress=[{"batch_id": 1, "start_at": at(1), "end_at": at(39)}])
    assert spans(again) == [(1, 1, 39), (2, 45, 83), (3, 83, 121)]
    assert again.plan["batches"][0]["reported"] == {
        "planned_start_s": 0,
        "planned_end_s": 38,
        "has_ended": True,
        "picks_done": 1,
    }


def test_with_an_empty_report_nothing_has_started(three_trips):
    assert spans(replanned(three_trips, at_s=100, progress=[]))[0] == (1, 100, 138)


def test_an_estimate_gives_way_to_a_report(three_trips):
    child = replanned(three_trips, at_s=20, progress=[{"batch_id": 1, "start_s": 0, "expected_end_s": 60}])
    assert spans(replanned(child, at_s=50, progress=[{"batch_id": 2, "start_s": 45, "expected_end_s": 80}]))[:2] == [
        (1, 0, 45),
        (2, 45, 80),
    ]


def test_what_only_the_clock_has_started_gives_way_to_reports(three_trips):
    by_clock = replanned(three_trips, at_s=40)
    slow = replanned(by_clock, at_s=41, progress=[{"batch_id": 1, "start_s": 0, "expected_end_s": 70}])
    assert (spans(slow)[1], [change["batch_id"] for change in slow.plan["changes"]]) == ((2, 70, 108), [2, 3])
    quick = replanned(by_clock, at_s=80, progress=[{"batch_id": 3, "start_s": 70, "expected_end_s": 99}])
    corrected = replanned(quick, at_s=81, progress=[{"batch_id": 1, "start_s": 0, "end_s": 45}])
    assert spans(corrected) == [(1, 0, 45), (2, 45, 70), (3, 70, 99)]
    with pytest.raises(InvalidInputError, match="at once"):
        by_clock.replan(
            {"at_s": 99, "progress": [{"batch_id": 1, "start_s": 0, "end_s": 70}, {"batch_id": 3, "start_s": 60}]}
        )


def test_a_batch_that_may_still_run_or_has_a_new_shortage_is_not_dropped(three_trips):
    running = replanned(three_trips, at_s=5, progress=[{"batch_id": 1, "start_s": 0}])
    later = replanned(running, at_s=50, drop_finished=True)
    news = {"progress": [{"batch_id": 1, "start_s": 0, "end_s": 44}], "stockouts": [{"order_id": "SO-1", "line": 0}]}
    short = replanned(later, at_s=51, drop_finished=True, **news)
    assert [entry["order_id"] for entry in short.plan["short"]] == ["SO-1"]
    assert spans(replanned(short, at_s=52, drop_finished=True))[0][0] == 2


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        ({"progress": [{"batch_id": 9, "start_s": 0}]}, "/progress/0/batch_id"),
        ({"progress": [{"batch_id": 1, "start_s": 0}] * 2}, "/progress/1/batch_id"),
        ({"progress": [{"batch_id": 1}]}, "/progress/0/start_s"),
        ({"progress": [{"batch_id": 1, "start_s": 51}]}, "/progress/0/start_s"),
        ({"progress": [{"batch_id": 1, "start_s": 9, "end_at": at(8)}]}, "/progress/0/end_at"),
        ({"progress": [{"batch_id": 1, "start_s": 0, "start_at": at(0)}]}, "/progress/0/start_at"),
        ({"progress": [{"batch_id": 1, "start_s": 0, "picks_done": 2}]}, "/progress/0/picks_done"),
        ({"progress": [{"batch_id": 1, "start_s": 0, "end_s": 30}, {"batch_id": 2, "start_s": 29}]}, "/progress/1"),
        ({"progress": [{"batch_id": 1, "start_s": 0}, {"batch_id": 2, "start_s": 45}]}, "/progress/1"),
        ({"progress": [{"batch_id": 1, "start_s": 0, "end_s": 30}], "aborted_batches": [1]}, "/aborted_batches/0"),
        ({"at_s": None}, "/at_s"),
    ],
)
def test_a_report_that_cannot_be_true_is_refused_by_name(three_trips, request_, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        three_trips.replan({"at_s": 50} | request_)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


def test_a_held_batch_goes_before_a_rush_order(three_trips):
    rush = [{"id": "R", "lines": [line()], "priority": 99, "due_at": at(76)}]
    free, held = (replanned(three_trips, at_s=30, add_orders=rush, hold_s=seconds) for seconds in (0, 10))
    assert [stored.plan["batches"][1]["order_ids"] for stored in (free, held)] == [["R"], ["SO-2"]]


def test_a_chain_that_drops_what_is_finished_ends_empty_and_reuses_no_id(three_trips):
    child = replanned(three_trips, at_s=50, drop_finished=True)
    assert ([order["id"] for order in child.window["orders"]], child.plan["changes"]) == (["SO-2", "SO-3"], [])
    empty = replanned(child, at_s=500, drop_finished=True)
    assert spans(empty) == []
    assert spans(replanned(empty, at_s=500, add_orders=[{"id": "N", "lines": [line()]}])) == [(4, 500, 538)]


def test_units_of_a_cancelled_order_are_dropped_and_not_moved(three_trips):
    child = replanned(three_trips, at_s=5, cancel_order_ids=["SO-1"])
    (change,) = replanned(child, at_s=9, stockouts=[{"order_id": "SO-1", "line": 0, "location": FAR}]).plan["changes"]
    assert "dropped" in change["detail"]


@pytest.mark.parametrize("at_s", [0, 30])
def test_what_was_short_can_be_found_later(three_trips, at_s):
    missing = {"order_id": "SO-1", "line": 0, "quantity": 2}
    child = replanned(
        replanned(three_trips, at_s=at_s, stockouts=[missing]), at_s=at_s, stockouts=[missing | {"location": FAR}]
    )
    picks = [pick for batch in child.plan["batches"] for pick in batch["picks"] if pick["location"] == FAR]
    assert ([pick["quantity"] for pick in picks], child.plan["short"]) == ([2], [])


def test_an_order_that_has_begun_is_finished():
    parent = planned(window_of([line(quantity=340)], options={"oversize": "split"}))
    child = replanned(parent, at_s=1, options={"oversize": "unassign"})
    assert (len(child.plan["batches"]), child.plan["unassigned"]) == (4, [])


def test_an_oversize_order_drives_to_its_far_bin_once():
    lines = [line(location=place, unit_volume=volume) for place, volume in ((NEAR, 55), (FAR, 50), (FAR, 45))]
    batches = planned(window_of(lines, options={"oversize": "split"})).plan["batches"]
    assert sorted([pick["line"] for pick in batch["picks"]] for batch in batches) == [[0], [1, 2]]


@pytest.mark.parametrize("orders", [4, 30])
def test_orders_that_share_a_bin_share_a_batch_where_a_stop_takes_time(orders):
    """Every order drives to the end of the aisle, so no batching is shorter than another."""
    lines = [
        [line(1, 10, block=2), line(1, 1 + number % (orders // 2) % 10, block=1 + number % (orders // 2) // 10)]
        for number in range(orders)
    ]
    window = window_of(*lines, fleet={"max_totes": 2, "stop_time_s": 5}, options={"max_iterations": 3000})
    stored = planned(window)
    check_plan(stored.window, stored.plan)
    assert stored.plan["summary"]["pick_time_s"] == 2 * 3 * orders + 5 * orders


def test_levels_take_their_time_and_a_batch_waits_for_the_end_of_a_break():
    fleet = {"max_totes": 1, "level_times_s": [0, 6], "breaks": [{"start_at": at(50), "end_at": at(100)}]}
    high = line(location={"block": 1, "aisle": 3, "slot": 10, "level": 2})
    assert spans(planned(window_of([high], [high], fleet=fleet))) == [(1, 0, 44), (2, 100, 144)]
    with pytest.raises(InvalidInputError, match="level_times_s"):
        planned(window_of([high], fleet=fleet | {"level_times_s": [0]}))


@pytest.mark.parametrize("seed", range(15, 40))
def test_no_order_is_late_where_some_plan_is_on_time(seed):
    assert planned(tight_window(seed) | {"options": {"max_iterations": 5}}).plan["late"] == []


def test_a_chain_is_listed_and_keeps_its_order_ids_and_warns_of_a_late_abort(server):
    chain = [server.post(window_of([line()], [line()], fleet={"max_totes": 1}))]
    for request in ({"at_s": 1}, {"at_s": 40, "aborted_batches": [1]}):
        server.plan(chain[-1])
        chain.append(server.http.post(f"/jobs/{chain[-1]}/replan", json=request).json()["id"])
    assert [warning["code"] for warning in server.job(chain[2], wait=60)["warnings"]] == ["aborted_after_end"]
    assert [job["id"] for job in server.http.get("/jobs", params={"parent_id": chain[0]}).json()["items"]] == [chain[1]]
    orders = [server.http.get(f"/jobs/{key}/batches/2/vda5050?stable_ids=true").json() for key in chain]
    assert {order["orderId"] for order in orders} == {f"{chain[0]}.2"}


def test_the_example_loop_picks_every_order(server, monkeypatch, capsys):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(sys, "argv", ["wms_loop.py", server.url])
    runpy.run_path(str(Path(__file__).parents[3] / "examples" / "wms_loop.py"), run_name="__main__")
    assert json.loads(capsys.readouterr().out.splitlines()[-1]) == {"posted": 48, "picked": 48}
