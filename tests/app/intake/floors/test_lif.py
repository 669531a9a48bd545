import json
import math
import random
from itertools import pairwise

import pytest

from app.errors import InvalidInputError
from app.intake.floors.lif import read_lif
from app.schemas.floor_import import LifOptions
from app.settings import Settings
from testkit.checker import check_plan
from testkit.server import assert_problem
from tests.support.damage import damaged
from tests.support.floors import lif_of

NODES = {"dock": (0, 0), "a": (10, 0), "b": (10, 10), "c": (0, 10), "lift": (0, 10, "upstairs")}
QUARTER_CIRCLE = {
    "degree": 2,
    "knotVector": [0, 0, 0, 1, 1, 1],
    "controlPoints": [{"x": 0, "y": 10}, {"x": -5, "y": 10, "weight": 0.5**0.5}, {"x": -5, "y": 5}],
}
EDGES = ["dock>a", ("a>b", {"maxSpeed": 0.4}), "b>c", ("c>dock", {"trajectory": QUARTER_CIRCLE}), "c>lift", "lift>c"]
FILE = lif_of(NODES, EDGES, {"Charger": ["dock"], "S-1": ["a"], "S-2": ["lift"], "Pack": ["c"]})


def read(file, **options):
    return read_lif(json.dumps(file).encode(), LifOptions(**{"depot": "dock"} | options), Settings())


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_the_orders_of_a_lif_floor_use_its_own_nodes_and_edges_in_their_direction(server, version):
    found = server.http.post("/floors/lif?depot=Charger&drop_off=Pack", json=FILE).raise_for_status().json()
    assert [warning["code"] for warning in found["warnings"]] == ["lif_lifts"]
    assert server.http.put("/warehouses/lif", json=found["warehouse"]).json()["node_count"] == 5
    orders = [{"id": "1", "lines": [{"bin": "s-2"}, {"bin": "S-1"}]}]
    job_id = server.post({"warehouse_id": "lif", "fleet": {"max_totes": 1}, "orders": orders})
    check_plan(server.http.get(f"/jobs/{job_id}/window").json(), server.plan(job_id))
    order = server.http.get(f"/jobs/{job_id}/batches/1/vda5050", params={"version": version}).json()
    ids = [node["nodeId"] for node in order["nodes"]]
    assert ids == ["dock", "a", "b", "c", "lift", "c", "dock"]
    assert [edge["edgeId"] for edge in order["edges"]] == [f"{a}_{b}" for a, b in pairwise(ids)]
    assert [node["nodePosition"]["mapId"] for node in order["nodes"][3:5]] == ["ground", "upstairs"]
    assert [[action["actionType"] for action in node["actions"]] for node in order["nodes"][4:]] == [
        ["pick"],
        ["drop"],
        [],
    ]
    assert [edge.get("maxSpeed") or edge["maximumSpeed"] for edge in order["edges"][:2]] == [1, 0.4]
    assert order["edges"][-1]["length"] == pytest.approx(2.5 * math.pi, abs=1e-3)


def test_one_vehicle_type_is_taken():
    file = lif_of(NODES, EDGES, {"S-2": ["lift"]}, vehicles=("cart", "forklift"))
    file["layouts"][0]["nodes"][4]["vehicleTypeNodeProperties"].pop()
    with pytest.raises(InvalidInputError, match=r'vehicle_type is missing\. Name one of "cart", "forklift"'):
        read(file)
    warehouse, warnings = read(file, vehicle_type="forklift")
    assert (len(warehouse["roadmap"]["edges"]), warehouse["bins"]) == (4, {})
    assert [warning.code for warning in warnings] == ["lif_stations_left_out"]


def test_what_a_roadmap_cannot_hold_is_named():
    edges = [
        ("dock>a", {"actions": [{"actionType": "beep", "requirementType": "REQUIRED"}]}),
        ("a>dock", {"loadRestriction": {"loaded": True, "unloaded": False}}),
        ("a>b", {"loadRestriction": {"loaded": False, "unloaded": True}}),
    ]
    warehouse, warnings = read(lif_of(dict(list(NODES.items())[:3]), edges, {"S": ["b", "a"]}))
    assert warehouse["bins"] == {"S": {"node": "a"}}
    assert {warning.code: warning.detail.split('"')[1] for warning in warnings} == {
        "lif_required_actions": "dock_a",
        "lif_load_restrictions": "a_dock",
        "lif_edges_left_out": "a_b",
        "lif_several_nodes": "S",
        "unreachable_floor": "b",
    }


@pytest.mark.parametrize(
    ("file", "query", "words"),
    [
        (FILE, "", 'depot is missing. Name a station or a node, such as "Charger"'),
        (FILE, "?depot=dock&drop_off=nowhere", 'drop_off is "nowhere"'),
        (lif_of(NODES, ["dock>z"], {}), "?depot=dock", 'edges[0].endNodeId of "dock_z" is "z"'),
        (lif_of(NODES, ["dock>a", "dock>a"], {}), "?depot=dock", '"dock_a", which another edge has too'),
        (lif_of(NODES, ["dock>a"], {}), "?depot=dock", "no way leads"),
        (lif_of(NODES, [("a>b", {"trajectory": QUARTER_CIRCLE | {"degree": 3}})], {}), "?depot=a", "is no curve"),
        ({"orders": []}, "?depot=dock", "no LIF file"),
    ],
)
def test_a_bad_file_is_refused_by_name(server, file, query, words):
    assert words in assert_problem(server.http.post(f"/floors/lif{query}", json=file), 422)["detail"]


def test_a_damaged_file_is_refused_or_can_be_put(server):
    statuses = []
    for seed in range(300):
        answer = server.http.post("/floors/lif?depot=dock", content=json.dumps(damaged(FILE, random.Random(seed))))
        statuses.append(answer.status_code)
        if answer.is_success:
            server.http.put("/warehouses/damaged-lif", json=answer.json()["warehouse"]).raise_for_status()
    assert set(statuses) == {200, 422}
