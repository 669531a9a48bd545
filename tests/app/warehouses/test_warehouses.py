"""Stored warehouses, bin names, and today's batches."""

import json

import pytest

from app.errors import InvalidInputError
from app.intake.faults import Faults
from app.intake.warehouse import check_warehouse
from testkit.checker import check_plan
from testkit.floor import Racks
from testkit.offline import checked
from testkit.server import assert_problem
from testkit.site import Site
from tests.support.sheets import BINS, HEAD, ITEMS, LINES, SETTINGS, read, save, warehouse_of
from tests.support.windows import line, plan_of, random_window, window_of

TOTES = {"fleet": {"max_totes": 4}}


@pytest.fixture(scope="module", params=[None, "redis"], ids=["sqlite", "postgresql"])
def api(request, tmp_path_factory):
    with Site(tmp_path_factory.mktemp("warehouses"), request.param, workers=1) as site:
        yield site.start()


def store(api, name):
    api.http.put(f"/warehouses/{name}", json=HEAD).raise_for_status()
    for kind, rows in (("bins", BINS), ("items", ITEMS)):
        api.http.put(f"/warehouses/{name}/{kind}", content=save(rows)).raise_for_status()
    return f"/warehouses/{name}"


def place_of(name, **fields):
    (only,) = checked(window_of([{"bin": name}], **TOTES | fields)).orders[0].lines
    return only.bin, *(getattr(only.location, part) for part in ("block", "aisle", "side", "level", "slot"))


def test_a_warehouse_is_put_read_listed_and_deleted(api):
    address, other = store(api, "a 北"), store(api, "b")
    stored = api.http.get(address).json()
    assert stored["items"]["007"] == {"unit_weight": 0.25, "bin": "Größe 1"}
    assert api.http.put(address, json=HEAD).json()["bin_count"] == 2
    api.http.put(address, json=stored).raise_for_status()
    assert api.http.get(address).json() == stored
    first = api.http.get("/warehouses", params={"limit": 1}).json()
    second = api.http.get("/warehouses", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [page["items"][0]["id"] for page in (first, second)] == ["a 北", "b"]
    assert api.http.put(other, json=HEAD | {"bins": {}}).json()["bin_count"] == 0
    assert api.http.delete(address).status_code == 204
    for gone in (api.http.get(address), api.http.delete(address), api.http.put(f"{address}/bins", content=save(BINS))):
        assert_problem(gone, 404)


def test_a_refused_change_leaves_the_warehouse_whole(api):
    address = store(api, "refusing")
    before = api.http.get(address).json()
    errors = assert_problem(api.http.put(f"{address}/bins", content="bin,aisle,slot\nA,1,1\nB,1,31\nA,2,2"), 422)[
        "errors"
    ]
    assert [fault["row"] for fault in errors] == [3, 4]
    assert "A-07-21-2" in assert_problem(api.http.put(address, json={"layout": {"aisles": 3}}), 422)["detail"]
    assert_problem(api.http.put(address, json=HEAD | {"timezone": "../Mars"}), 422)
    assert api.http.get(address).json() == before


def test_a_job_keeps_the_warehouse_as_it_was(api):
    address = store(api, "kept")
    busy = api.post(random_window(400, time_limit_s=600))
    query = {"warehouse_id": "kept", "window_id": "w", "max_iterations": 5, "seed": 3}
    headers = {"Content-Type": "text/csv; charset=gb18030", "Idempotency-Key": "csv"}
    request = {"params": query, "content": save(LINES, "gb18030", delimiter=";"), "headers": headers}
    job = api.http.post("/batches/csv", **request).raise_for_status().json()
    assert (job["warehouse_id"], job["source"]["encoding"], job["source"]["separator"]) == ("kept", "gb18030", ";")
    api.http.delete(address)
    assert api.http.post("/batches/csv", **request).json()["id"] == job["id"]
    api.http.delete(f"/jobs/{busy}")
    plan, window = api.plan(job["id"]), api.http.get(f"/jobs/{job['id']}/window").json()
    check_plan(window, plan)
    assert window["options"] == {"max_iterations": 5, "seed": 3}
    assert {pick["bin"] for batch in plan["batches"] for pick in batch["picks"]} == {"A-07-21-2", "Größe 1"}
    assert api.plan(api.post(window))["summary"]["distance_m"] == plan["summary"]["distance_m"]


def test_a_window_overrides_the_fleet_but_not_the_layout(api):
    store(api, "json")
    window = window_of([{"sku": 7}], warehouse_id="json", fleet={"max_weight": None, "max_totes": 2})
    assert api.http.get(f"/jobs/{api.post(window)}/window").json()["fleet"] == window["fleet"]
    refused = api.http.post("/batches", json=window | {"layout": {}})
    assert [fault["pointer"] for fault in assert_problem(refused, 422)["errors"]] == ["/layout"]


@pytest.mark.parametrize(
    ("query", "parameter"),
    [
        ("", "warehouse_id"),
        ("warehouse_id=none", "warehouse_id"),
        ("warehouse_id=q&time_limit_s=1e6", "time_limit_s"),
        ("warehouse_id=q&seed=1&seed=2", "seed"),
        ("warehouse_id=q&charset=rot13", "charset"),
        ("warehouse_id=q&column=x", "column"),
    ],
)
def test_a_bad_query_names_its_parameter(api, query, parameter):
    store(api, "q")
    errors = assert_problem(api.http.post(f"/batches/csv?{query}", content=save(LINES)), 422)["errors"]
    assert [fault["parameter"] for fault in errors] == [parameter]


@pytest.mark.parametrize(
    ("pattern", "layout", "name", "place"),
    [
        ("A-{aisle}-{slot}-{level}", {}, " a-07-21-2 ", (1, 7, None, 2, 21)),
        ("{aisle:2}{slot:2}{level}", {}, "0721C", (1, 7, None, 3, 21)),
        ("{any}/{aisle}{side}{slot}", {}, "COLD/7R21", (1, 7, "right", None, 21)),
        ("{aisle}{slot}", {"aisles": 3, "aisle_names": ["A", "AB", "B"]}, "ab21", (1, 2, None, None, 21)),
        ("{aisle}.{slot}", {"aisles": 2, "aisle_names": ["20", "01"]}, "1.21", (1, 2, None, None, 21)),
        ("{aisle}-{slot}", {"slot_labels": "odd_left"}, "7-59", (1, 7, "left", None, 30)),
        ("{aisle}-{slot}", {"slot_labels": "odd_left"}, "7-60", (1, 7, "right", None, 30)),
        (
            "{aisle}-{slot}",
            {"slot_labels": "odd_right", "slot_labels_run_on": True, "blocks": [5, 5]},
            "7-11",
            (2, 7, "right", None, 1),
        ),
    ],
)
def test_a_pattern_reads_the_floors_labels(pattern, layout, name, place):
    assert place_of(name, bin_pattern=pattern, layout={"blocks": [30]} | layout) == (name.strip(), *place)


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("{aisle}-{slot}", "needs {block}"),
        ("{block}{aisle}-{slot}", "width"),
        ("{row}-{slot}", "may hold only"),
        ("{block}-{aisle}", "needs"),
    ],
)
def test_a_pattern_that_cannot_work_is_refused(pattern, words):
    with pytest.raises(InvalidInputError) as refusal:
        checked(window_of(bin_pattern=pattern))
    assert words in refusal.value.faults[0].detail


def test_a_list_reads_the_floors_labels():
    layout = {"aisles": 2, "blocks": [10], "aisle_names": ["N", "M"], "slot_labels": "odd_left"}
    warehouse = warehouse_of(b"bin,aisle,slot\nX,m,20", layout=layout, **TOTES)
    (only,) = read("order,bin\n1,x", warehouse)[0]["orders"][0]["lines"]
    assert only == {"bin": "X", "location": {"block": 1, "aisle": 2, "side": "right", "slot": 10}}
    assert place_of("y", layout=layout, bins={"Y": {"aisle": "M", "slot": 10}}) == ("Y", 1, 2, None, None, 10)


def test_case_counts_only_between_two_bins_that_differ_in_nothing_else():
    bins = {name: {"block": 1, "aisle": aisle, "slot": 1} for aisle, name in enumerate(["ab", "AB", "c"], 1)}
    assert [place_of(name, bins=bins)[2] for name in ("ab", "AB ", " C")] == [1, 2, 3]
    with pytest.raises(InvalidInputError, match='"ab" or "AB"'):
        place_of("Ab", bins=bins)


def test_accents_and_spaces_match_however_they_are_encoded():
    assert place_of("Gro\u0308ße\xa01", bins={"Größe 1": {"block": 1, "aisle": 1, "slot": 1}})[0] == "Größe 1"


def test_a_listed_name_that_looks_like_a_code_can_be_posted_again():
    window = read("order,bin\n1,1-3-1-2-10", warehouse_of(b"bin,aisle,slot\n1-3-1-2-10,9,1", **TOTES))[0]
    assert checked(json.dumps(window).encode()).orders[0].lines[0].location.aisle == 9


def test_unknown_bins_can_set_just_their_orders_aside():
    orders = [line(), {"bin": "nowhere"}], [line()], [{"sku": "no bin"}], [{"bin": "1-99-1-1-1"}]
    plan = plan_of(window_of(*orders), unknown_bins="unassign")
    assert [batch["order_ids"] for batch in plan["batches"]] == [["SO-2"]]
    assert [(entry["order_id"], entry["reason"]) for entry in plan["unassigned"]] == [
        (f"SO-{n}", "unknown_bin") for n in (1, 3, 4)
    ]


def test_todays_batches_cost_their_shortest_routes_whatever_they_hold():
    window = window_of(
        *([line(aisle, 3, unit_volume=70)] for aisle in (2, 9, 5, 4)), [line(unit_volume=101)], [line(7)]
    )
    for order, batch in zip(window["orders"], ["SO-3", "SO-3", None, None, "SO-3", 7], strict=True):
        order["current_batch"] = batch
    places = [order["lines"][0]["location"] for order in window["orders"]]
    metres = sum(Racks(None).quickest_trip_s([places[n] for n in trip]) for trip in ([0, 1], [2], [3], [5]))
    assert plan_of(window)["current"] == {"batches": 4, "distance_m": metres, "total_time_s": metres + 5 * 3}
    assert "current" not in plan_of(window_of([line()]))


def test_a_name_that_the_pattern_rejects_is_not_planned_as_a_code():
    window = window_of([{"bin": "1-5-1-1-3"}], bin_pattern="{aisle}-{block}-{side}-{level}-{slot}", **TOTES)
    with pytest.raises(InvalidInputError, match="block 5 is outside"):
        checked(window | {"options": {"unknown_bins": "unassign"}})


def test_an_exception_to_the_pattern_can_be_posted_again():
    warehouse = warehouse_of(b"bin,aisle,slot\nA-1-1,5,5", bin_pattern="A-{aisle}-{slot}", **TOTES)
    assert checked(read("order,bin\n1,A-1-1", warehouse)[0]).orders[0].lines[0].location.aisle == 5


@pytest.mark.parametrize("change", [{"aisle_names": ["2", "1"]}, {"blocks": [15, 10]}, {"slot_labels": "odd_left"}])
def test_a_layout_may_not_relabel_the_stored_bins(change):
    layout = {"aisles": 2, "slot_labels_run_on": True}
    stored = warehouse_of(b"bin,aisle,slot\nX,1,18", layout=layout)
    assert check_warehouse({"layout": layout | {"aisles": 3}}, None, stored, Faults(SETTINGS)).bins is stored.bins
    with pytest.raises(InvalidInputError, match="changes the labels"):
        check_warehouse({"layout": layout | change}, None, stored, Faults(SETTINGS))
