"""Bad floors and places are refused by name, and doubtful ones get a warning."""

import random
from copy import deepcopy

import msgspec
import pytest

from app.errors import InvalidInputError
from app.exports.pictures.route import route_picture
from app.exports.vda5050 import vda_order
from app.floors.floor import floor_of
from app.intake.faults import Faults
from app.intake.window import check_window
from app.plans import Plan
from app.schemas.vda5050 import VdaOptions
from app.settings import Settings
from testkit.offline import checked
from tests.support.damage import damaged
from tests.support.floors import RING, at_node, at_point, random_racks, random_roadmap, roadmap_of, window_on
from tests.support.windows import line, plan_of, window_of

STOREYS = roadmap_of(
    {"dock": (0, 0, "g"), "a": (9, 0, "g"), "up": (0, 0, "m"), "b": (9, 0, "m")},
    "dock-a",
    ("dock-up", {"length_m": 30}),
    "up-b",
)


def faults_of(window, **settings):
    with pytest.raises(InvalidInputError) as refusal:
        checked(window, **settings)
    return [(fault.pointer, fault.detail) for fault in refusal.value.faults]


def warnings_of(window):
    faults = Faults(Settings())
    check_window(deepcopy(window), faults)
    return {warning.code: warning.detail for warning in faults.warnings}


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        (lambda r: r["nodes"].append(r["nodes"][1]), "/nodes/5/id", '"a", like that of nodes[1]'),
        (lambda r: r["nodes"][2].pop("y"), "/nodes/2/y", '(id "b") is missing'),
        (lambda r: r["edges"][1].update(to_node="B"), "/edges/1/to_node", '"B", which is not in roadmap.nodes'),
        (lambda r: r["edges"][1].update(length_m=-1), "/edges/1/length_m", '(edge from "a" to "b") must be at least 0'),
        (lambda r: r["edges"][1].update(max_speed_m_s=0), "/edges/1/max_speed_m_s", "above 0"),
        (lambda r: [edge.update(id="e") for edge in r["edges"][:2]], "/edges/1/id", "like that of edges[0]"),
        (lambda r: r["edges"][0].update(zone=" "), "/edges/0/zone", "must not be empty"),
        (lambda r: r.pop("depot"), "/depot", "is missing"),
        (lambda r: r.update(depot="gate"), "/depot", '"gate", which is not in'),
        (lambda r: r.update(drop_offs=["b", "z"]), "/drop_offs/1", '"z", which is not in'),
        (lambda r: r["edges"].pop(3), "/depot", '"dock", and no way leads'),
        (lambda r: r.update(drop_offs=["trap"]), "/depot", "drives_back"),
    ],
)
def test_a_bad_roadmap_is_refused_by_name(change, pointer, words):
    roadmap = deepcopy(RING)
    change(roadmap)
    ((found, detail),) = faults_of(window_of([at_node("a")], roadmap=roadmap))
    assert (found, words in detail) == ("/roadmap" + pointer, True), detail


@pytest.mark.parametrize(
    ("layout", "pointer"),
    [
        ({"aisles": 3, "aisle_xs_m": [0, 4]}, "aisle_xs_m"),
        ({"aisle_xs_m": [0, 4, 4]}, "aisle_xs_m/2"),
        ({"aisle_xs_m": [1, 4, 5]}, "aisle_xs_m/0"),
        ({"aisle_directions": ["up"]}, "aisle_directions"),
        ({"cross_aisle_directions": ["both"] * 2}, "cross_aisle_directions"),
        ({"closed": [{"aisle": 11, "block": 1}]}, "closed/0/aisle"),
        ({"closed": [{"aisle": 1}]}, "closed/0/block"),
        ({"drop_offs": [{"cross_aisle": 3}]}, "drop_offs/0/cross_aisle"),
        ({"drop_offs": [{"cross_aisle": 2}], "aisle_directions": ["up"] * 10}, "drop_offs"),
    ],
)
def test_a_bad_layout_is_refused_by_name(layout, pointer):
    assert [found for found, _ in faults_of(window_of([line()], layout=layout))] == [f"/layout/{pointer}"]


@pytest.mark.parametrize(
    ("floor", "location", "field", "words"),
    [
        ({"roadmap": RING}, {"node": "A"}, "node", "no such id"),
        ({"roadmap": RING}, {"aisle": 1, "slot": 1}, "aisle", "is for a rack layout"),
        ({"roadmap": RING}, {"x": 1}, "y", "is missing"),
        ({"roadmap": RING}, {"node": "a", "x": 1, "y": 1}, "x", "beside a node"),
        ({"roadmap": STOREYS}, {"x": 1, "y": 1}, "map_id", "lie over each other"),
        ({"roadmap": STOREYS}, {"x": 1, "y": 1, "map_id": "roof"}, "map_id", "such a map"),
        ({}, {"node": "a"}, "node", "is for a roadmap"),
        ({}, {"block": 1, "aisle": 1}, "slot", "is missing"),
    ],
)
def test_a_place_must_suit_its_floor(floor, location, field, words):
    ((pointer, detail),) = faults_of(window_of([line(location=location)], **floor))
    assert (pointer, words in detail) == (f"/orders/0/lines/0/location/{field}", True), detail


def test_what_cannot_be_combined_with_a_roadmap_is_refused():
    window = window_of([at_node("a")], roadmap=RING)
    assert faults_of(window | {"layout": {}})[0][0] == "/roadmap"
    assert faults_of(window | {"bin_pattern": "{aisle}-{slot}"})[0][0] == "/bin_pattern"
    assert "no list of bins" in faults_of(window_of([{"bin": "1-1-1-1-1-1"}], roadmap=RING))[0][1]
    assert "PICKWAVE_MAX_NODES" in faults_of(window, max_nodes=4)[0][1]
    assert "PICKWAVE_MAX_EDGES" in faults_of(window, max_edges=4)[0][1]


def test_a_lift_joins_two_storeys():
    (batch,) = plan_of(window_of([at_point(4, 1, map_id="m")], roadmap=STOREYS))["batches"]
    assert batch["distance_m"] == 68
    assert batch["path"][1:3] == [
        {"x": 0, "y": 0, "node": "up", "map_id": "m", "length_m": 30},
        {"x": 4, "y": 0, "map_id": "m"},
    ]


def test_parts_that_cannot_be_reached_and_far_points_get_a_warning():
    found = warnings_of(window_of([at_point(3000, 500)], roadmap=RING))
    assert 'node "trap"' in found["unreachable_floor"]
    assert "orders[0].lines[0].location" in found["far_from_floor"]
    layout = {
        "aisles": 2,
        "blocks": [5],
        "aisle_directions": ["both", "up"],
        "cross_aisle_directions": ["both", "closed"],
    }
    assert "aisle 2 in block 1" in warnings_of(window_of([line(1, 1)], layout=layout))["unreachable_floor"]
    assert warnings_of(window_of([at_node("b")], roadmap=STOREYS)) == {}


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])
def test_a_floor_has_a_warning_wherever_a_line_is_unreachable(make_floor):
    windows = [window_on(make_floor, seed, 8, most_lines=1) for seed in range(80)]
    cut_off = [window for window in windows if plan_of(window, algorithm="fcfs-s-shape")["unassigned"]]
    # A closed piece is closed on purpose.
    doubtful = [w for w in cut_off if "closed" not in w.get("layout", ()) and w["fleet"]["drives_back"]]
    assert len(doubtful) > 3
    assert all("unreachable_floor" in warnings_of(window) for window in doubtful)


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])
def test_a_damaged_floor_is_refused_or_planned_and_drawn(make_floor):
    planned = 0
    for seed in range(400):
        window, rng = window_on(make_floor, seed, 3), random.Random(seed)
        field = "roadmap" if "roadmap" in window else "layout"
        window[field] = damaged(window[field], rng)
        try:
            floor = floor_of(checked(window))
        except InvalidInputError:
            continue
        for batch in msgspec.convert(plan_of(window, max_iterations=1), Plan).batches:
            assert route_picture(floor, batch).endswith(b"</svg>")
            assert len(vda_order("job", batch, 1, VdaOptions()).nodes) == len(batch.path)
        planned += 1
    assert planned > 20
