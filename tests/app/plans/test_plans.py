"""The structs must say what the OpenAPI models say, and must keep stored JSON as it is."""

import base64
import json
from datetime import datetime
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin

import msgspec
import pytest
from pydantic import BaseModel

from app import plans
from app.exports.pick_list import extra_names, pick_list
from app.exports.pick_list_files import as_csv
from app.exports.pictures.route import route_picture
from app.exports.vda5050 import vda_order
from app.floors.floor import floor_of
from app.jobs.documents import pack_basis, pack_plan, unpack_basis, unpack_plan, window_head
from app.schemas import plan as models
from app.schemas.vda5050 import VdaOptions
from testkit.offline import planned, unpack
from tests.support.windows import line, window_of

NAMES = [
    name
    for name, value in vars(models).items()
    if isinstance(value, type) and issubclass(value, BaseModel) and value not in (BaseModel, models.BatchPage)
]
STORED = {
    (row["job_id"], row["kind"]): base64.b64decode(row["body"])
    for sample in sorted((Path(__file__).parents[1] / "samples").glob("*.json"))
    for row in json.loads(sample.read_text())["documents"]
}


def jobs_with(wanted):
    return [job_id for job_id, kind in STORED if kind == wanted]


def json_types(annotation):
    """Return what the annotation allows in JSON, in terms that a struct and a model have in common."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        allowed = frozenset().union(*map(json_types, parts))
        return allowed - {"int"} if "float" in allowed else allowed
    if origin is Literal:
        return frozenset(parts)
    if origin:
        return frozenset({tuple(map(json_types, parts))})
    return frozenset({{datetime: "str", NoneType: None}.get(annotation, annotation.__name__)})


def text(value):
    """Return it as text, in which 2 and 2.0 differ."""
    return json.dumps(value, sort_keys=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_struct_has_the_fields_of_its_model(name):
    of_struct = {f.name: (json_types(f.type), f.required) for f in msgspec.structs.fields(getattr(plans, name))}
    of_model = {n: (json_types(f.annotation), f.is_required()) for n, f in getattr(models, name).model_fields.items()}
    assert of_struct == of_model


@pytest.mark.parametrize("job_id", jobs_with("plan"))
def test_a_released_plan_is_written_back_as_it_was_and_can_be_exported(job_id):
    before, plan = unpack(STORED[job_id, "plan"]), unpack_plan(STORED[job_id, "plan"])
    before["summary"] = {"waiting_time_s": 0.0, "lower_bound_s": None} | before["summary"]
    assert text(unpack(pack_plan(plan, plan.batches))) == text(before)

    floor = floor_of(window_head(STORED[job_id, "window"]))
    table = b"".join(as_csv(pick_list(plan.batches, floor, extra_names(plan.batches))))
    assert table.count(b"\n") == 1 + sum(len(batch["picks"]) for batch in before["batches"])
    for batch in plan.batches:
        assert route_picture(floor, batch).endswith(b"</svg>")
        nodes = vda_order(job_id, batch, 1, VdaOptions()).nodes
        assert [action.action_type for node in nodes for action in node.actions].count("drop") == 1


@pytest.mark.parametrize("job_id", jobs_with("basis"))
def test_a_released_basis_is_written_back_as_it_was(job_id):
    before = {"held": [], "planned_times": {}, "planned_traffic": {}} | unpack(STORED[job_id, "basis"])
    assert text(unpack(pack_basis(unpack_basis(STORED[job_id, "basis"])))) == text(before)


def test_a_new_plan_writes_what_is_empty_or_whole_as_clients_know_it():
    first = planned(window_of([line(quantity=2.0), line(quantity=0.5)]))
    second = first.replan({"at_s": 1})
    assert second.plan.keys() - first.plan.keys() == {"at_s", "unavailable_agvs", "short", "cancelled", "changes"}
    for plan in (first.plan, second.plan):
        (batch,) = plan["batches"]
        assert (plan["window_id"], batch["waits"], batch.keys() & {"stays", "reported"}) == (None, [], set())
        assert text(sorted(pick["quantity"] for pick in batch["picks"])) == "[0.5, 2]"
