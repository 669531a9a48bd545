import csv
import io
import json
import math
import os
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import msgspec
import pytest

from app.cli.main import main
from app.exports.pick_list import pick_list
from app.exports.pick_list_files import as_csv
from app.floors.floor import floor_of
from app.plans import Plan
from testkit.offline import STARTS_AT, checked
from testkit.server import assert_problem
from tests.support.sheets import read, warehouse_of
from tests.support.windows import line, plan_of, random_window, window_of

HOSTILE = ["<script>alert(1)</script>", "=1+1", " @SUM(1)", "-2+3", 'a;=1+1,"\r\nX: y', "\x1b]]>\ufffe", "苹果"]
SVG = "{http://www.w3.org/2000/svg}"
WINDOW = random_window(len(HOSTILE), max_iterations=5) | {"window_id": HOSTILE[4], "starts_at": STARTS_AT}
WINDOW["layout"] |= {"aisle_names": [*HOSTILE, "a", "b", "c"], "depot": {"x": -3, "y": -2.5}}
WINDOW["fleet"]["speed_m_s"] = 1.5
for entry, text in zip(WINDOW["orders"], HOSTILE, strict=True):
    entry["id"] = text
    entry["lines"].append(line(sku=text, bin=text, quantity=0.5))


@pytest.fixture(scope="module")
def job(server):
    job_id = server.post(WINDOW)
    return f"/jobs/{job_id}", server.plan(job_id)


def test_the_pick_list_has_every_pick_and_no_formula(server, job):
    response = server.http.get(f"{job[0]}/picks.csv")
    assert response.content.startswith(b"\xef\xbb\xbf")
    assert re.fullmatch(r'attachment; filename="picks-\w+\.csv"', response.headers["content-disposition"])
    text = response.content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    assert [
        (int(r["batch"]), int(r["sequence"]), r["order_id"].replace("'", ""), float(r["start_s"])) for r in rows
    ] == [
        (batch["id"], number, pick["order_id"], pick["start_s"])
        for batch in job[1]["batches"]
        for number, pick in enumerate(batch["picks"], 1)
    ]
    assert "苹果" in {row["sku"] for row in rows}
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.strip().startswith(("=", "+", "-", "@"))]
    assert ";0,5;" in server.http.get(f"{job[0]}/picks.csv?separator=semicolon").text


def test_the_picture_is_to_scale_with_numbered_stops_and_only_text_from_users(server, job):
    for batch in job[1]["batches"]:
        response = server.http.get(f"{job[0]}/batches/{batch['id']}/route.svg")
        picture = ElementTree.fromstring(response.content)
        assert response.headers["content-type"] == "image/svg+xml"
        drawn = {"svg", "title", "desc", "g", "rect", "path", "polyline", "circle", "text"}
        assert {element.tag.removeprefix(SVG) for element in picture.iter()} == drawn
        stops = [batch["path"][index] for index in dict.fromkeys(pick["path_index"] for pick in batch["picks"])]
        groups, scale = picture.findall(f"{SVG}g[{SVG}circle]"), float(picture.get("data-scale"))
        assert [group.find(f"{SVG}text").text for group in groups] == [str(n + 1) for n in range(len(stops))]
        heights = [
            float(group.find(f"{SVG}circle").get("cy")) + stop["y"] * scale
            for group, stop in zip(groups, stops, strict=True)
        ]
        assert max(heights) - min(heights) < 0.02


def test_solve_writes_the_same_files(server, job, tmp_path):
    (tmp_path / "window.json").write_text(json.dumps(WINDOW))
    assert (
        main(
            [
                "solve",
                str(tmp_path / "window.json"),
                "--picks",
                str(tmp_path / "picks.csv"),
                "--routes",
                str(tmp_path / "r"),
            ]
        )
        == 0
    )
    assert (tmp_path / "picks.csv").read_bytes() == server.http.get(f"{job[0]}/picks.csv").content
    assert (tmp_path / "r/batch-2.svg").read_bytes() == server.http.get(f"{job[0]}/batches/2/route.svg").content


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_a_vda_order_keeps_the_rules_that_its_schema_misses(server, job, version):
    batch, query = (
        job[1]["batches"][1],
        {"version": version, "origin_x": 100, "origin_y": -7, "rotation_deg": 90, "map_id": "hall-2"},
    )
    order = server.http.get(f"{job[0]}/batches/2/vda5050", params=query | {"serial_number": ["a", "b", "c"]}).json()
    nodes, edges = order["nodes"], order["edges"]
    assert (order["version"], order["serialNumber"], order["timestamp"][-1]) == (version, "abc"[batch["agv"] - 1], "Z")
    assert [node["sequenceId"] for node in nodes] == list(range(0, 2 * len(nodes), 2))
    assert [edge["sequenceId"] for edge in edges] == list(range(1, 2 * len(nodes) - 1, 2))
    assert [node["nodePosition"] for node in nodes] == [
        {"x": 100 - p["y"], "y": p["x"] - 7, "mapId": "hall-2"} for p in batch["path"]
    ]
    assert math.fsum(edge["length"] for edge in edges) == pytest.approx(batch["distance_m"], abs=1e-3)
    for edge, (start, end) in zip(edges, pairwise(nodes), strict=True):
        old = {"startNodeId": start["nodeId"], "endNodeId": end["nodeId"], "maxSpeed": 1.5}
        rest = {key: edge[key] for key in edge.keys() - {"edgeId", "sequenceId", "released", "length", "actions"}}
        assert rest == (old if version == "2.1.0" else {"maximumSpeed": 1.5})
    actions = [(index, action) for index, node in enumerate(nodes) for action in node["actions"]]
    assert [(index, action["actionType"]) for index, action in actions] == [
        *((pick["path_index"], "pick") for pick in batch["picks"]),
        (len(nodes) - 1, "drop"),
    ]
    action_ids = [action["actionId"] for _, action in actions]
    assert len(set(action_ids)) == len(action_ids)
    ids = [order["orderId"], *action_ids, *(node["nodeId"] for node in nodes), *(edge["edgeId"] for edge in edges)]
    assert all(re.fullmatch(r"[A-Za-z0-9_.:-]+", text) for text in ids)
    assert nodes[0]["nodeId"] == nodes[-1]["nodeId"]


def closed(schema):
    """The standard's schemas let a misspelt key pass. This one does not."""
    if not isinstance(schema, dict):
        return schema
    strict = {"additionalProperties": False} if schema.get("type") == "object" and "properties" in schema else {}
    return {key: closed(value) for key, value in schema.items()} | strict


@pytest.mark.outside_files
@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_a_vda_order_passes_the_standards_schema(server, job, version):
    folder = os.environ.get("PICKWAVE_TEST_VDA5050_SCHEMAS") or pytest.skip("PICKWAVE_TEST_VDA5050_SCHEMAS is not set")
    schema = closed(json.loads(Path(folder, f"order-{version}.schema.json").read_text(encoding="utf-8")))
    order = server.http.get(f"{job[0]}/batches/1/vda5050", params={"version": version}).json()
    jsonschema.validate(order, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(order | {"edges": [order["edges"][0] | {"lenght": 1}]}, schema)


@pytest.mark.parametrize(("version", "trigger"), [("2.1.0", "FLEET_CONTROL"), ("3.0.0", ["FLEET_CONTROL"])])
def test_a_vda_order_marks_where_the_agv_waits(server, version, trigger):
    narrow = {"layout": {"narrow_aisles": True}, "fleet": {"agvs": 2, "max_totes": 1}, "starts_at": STARTS_AT}
    job_id = server.post(window_of([line(3, 5)], [line(3, 5)], **narrow))
    (batch,) = (batch for batch in server.plan(job_id)["batches"] if batch["waits"])
    path = f"/jobs/{job_id}/batches/{batch['id']}/vda5050"
    order = server.http.get(path, params={"version": version}).json()
    (action,) = order["nodes"][1]["actions"]
    assert (action["actionType"], action["blockingType"]) == ("waitForTrigger", "HARD")
    assert {entry["key"]: entry["value"] for entry in action["actionParameters"]} == {
        "triggerType": trigger,
        "zone": "3-1",
        "plannedDuration": 14,
        "plannedEnd": "2026-03-24T08:00:21.000Z",
    }
    assert "waitForTrigger" not in server.http.get(path, params={"omit": "waits"}).text
    assert ",26.5,29.5," in server.http.get(f"/jobs/{job_id}/picks.csv").text
    if folder := os.environ.get("PICKWAVE_TEST_VDA5050_SCHEMAS"):
        jsonschema.validate(order, closed(json.loads(Path(folder, f"order-{version}.schema.json").read_text("utf-8"))))


@pytest.mark.parametrize(
    ("path", "status"),
    [("99/route.svg", 404), ("x/route.svg", 422), ("1/vda5050?version=1", 422), ("1/vda5050?serial_number=a/b", 422)],
)
def test_a_bad_export_request_is_a_problem(server, job, path, status):
    assert_problem(server.http.get(f"{job[0]}/batches/{path}"), status)


def test_the_pick_list_has_the_floors_labels_as_they_came_in():
    layout = {
        "aisles": 2,
        "aisle_names": ["A", "B"],
        "blocks": [6, 6],
        "slot_labels": "odd_right",
        "slot_labels_run_on": True,
    }
    window = read("order,aisle,slot\n1,B,8\n1,A,19", warehouse_of(layout=layout, fleet={"max_totes": 1}))[0]
    batches = msgspec.convert(plan_of(window), Plan).batches
    text = b"".join(as_csv(pick_list(batches, floor_of(checked(window)), []))).decode("utf-8-sig")
    assert {(row["aisle"], row["slot"]) for row in csv.DictReader(io.StringIO(text))} == {("B", "8"), ("A", "19")}


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_an_edge_is_named_by_its_nodes_and_its_optional_fields_can_be_left_out(server, version):
    job_id = server.post(window_of([line(aisle=2)], [line(aisle=5)], fleet={"max_totes": 1}))
    server.plan(job_id)
    ends_of = {}
    for batch in (1, 2):
        query = {"version": version, "omit": ["speed", "length"]}
        order = server.http.get(f"/jobs/{job_id}/batches/{batch}/vda5050", params=query).json()
        for edge, ends in zip(order["edges"], pairwise(node["nodeId"] for node in order["nodes"]), strict=True):
            assert ends_of.setdefault(edge["edgeId"], ends) == ends
            assert not edge.keys() & {"length", "maxSpeed", "maximumSpeed"}
