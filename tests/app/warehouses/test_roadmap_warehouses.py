"""A stored roadmap, from its lists to its exports."""

import csv
import io
from xml.etree import ElementTree

import pytest

from testkit.checker import check_plan
from testkit.server import assert_problem
from tests.support.floors import RING

HEAD = {"roadmap": RING, "fleet": {"max_totes": 2}}
BINS = "Bin;Node;X;Y;Level\nN-1;b;;;2\nP-1;;4000,0;-1000;\n<T>;trap;;;\n"


@pytest.fixture
def ring(server):
    server.http.put("/warehouses/ring", json=HEAD | {"bins": {}}).raise_for_status()
    return server.http.put("/warehouses/ring/bins?unit=mm", content=BINS).raise_for_status().json()


def test_it_is_stored_listed_and_given_back_as_it_was(server, ring):
    assert (ring["node_count"], ring["bin_count"], ring["warnings"], "layout" in ring) == (5, 3, [], False)
    stored = server.http.get("/warehouses/ring").json()
    assert (stored["roadmap"], stored["bins"]["P-1"]) == (RING, {"x": 4, "y": -1})
    (warning,) = server.http.put("/warehouses/ring", json=stored).json()["warnings"]
    assert 'node "trap"' in warning["detail"]
    assert "unit" in server.http.put("/warehouses/ring/bins", content=BINS).json()["warnings"][0]["detail"]


def test_a_new_floor_must_keep_the_stored_bins(server, ring):
    smaller = RING | {"nodes": RING["nodes"][:4], "edges": RING["edges"][:4]}
    for head in ({"roadmap": smaller}, {"layout": {}}):
        assert "stored bin" in assert_problem(server.http.put("/warehouses/ring", json=head), 422)["detail"]


def test_lines_in_csv_are_planned_replanned_and_exported(server, ring):
    lines = "order,bin,x,y\n1,N-1,,\n2,P-1,,\n3,<T>,,\n4,,-1,5\n5,nowhere,,\n"
    job = server.http.post("/batches/csv?warehouse_id=ring&unknown_bins=unassign", content=lines).json()
    assert [warning["code"] for warning in job["warnings"]] == ["unreachable_floor"]
    plan, address = server.plan(job["id"]), f"/jobs/{job['id']}"
    check_plan(server.http.get(f"{address}/window").json(), plan)
    assert {entry["order_id"]: entry["reason"] for entry in plan["unassigned"]} == {
        "3": "unreachable",
        "5": "unknown_bin",
    }
    rows = csv.DictReader(io.StringIO(server.http.get(f"{address}/picks.csv").content.decode("utf-8-sig")))
    assert sorted((row["order_id"], row["node"], row["x"]) for row in rows) == [
        ("1", "b", ""),
        ("2", "", "4"),
        ("4", "", "-1"),
    ]
    for path in (f"{address}/batches/1/route.svg", "/warehouses/ring/floor.svg"):
        assert "Depot" in "".join(ElementTree.fromstring(server.http.get(path).content).itertext())

    news = {"at_s": 1, "add_orders": [{"id": "6", "lines": [{"bin": "p-1"}]}]}
    news["stockouts"] = [{"order_id": "3", "line": 0, "location": {"node": "c"}}]
    child = server.http.post(f"{address}/replan", json=news).json()["id"]
    check_plan(server.http.get(f"/jobs/{child}/window").json(), server.plan(child))
    assert server.plan(child)["summary"]["orders"] == 5
