"""The OpenAPI document, as a client's generator reads it."""

import json
import re
from pathlib import Path

import pytest

COMMITTED = Path(__file__).parents[3] / "docs" / "openapi.json"
IN_EXAMPLE = {"warehouse_id": "example"}
QUERIES = {"/batches/csv": IN_EXAMPLE, "/batches/csv/check": IN_EXAMPLE, "/floors/lif": {"depot": "dock"}}
UNITS = {"_m_s": "metres a second", "_m": "metres", "_s": "second"}


@pytest.fixture(scope="module")
def document(server):
    return server.http.get("/openapi.json").json()


def operations(document):
    return [(path, method, entry) for path, methods in document["paths"].items() for method, entry in methods.items()]


def test_the_committed_document_is_current(document):
    assert json.loads(COMMITTED.read_text(encoding="utf-8")) == document, "run `make openapi`"


def test_every_field_and_parameter_is_described_with_its_unit(document):
    fields = [
        entry for schema in document["components"]["schemas"].values() for entry in schema.get("properties", {}).items()
    ]
    fields += [
        (entry["name"], entry) for *_, operation in operations(document) for entry in operation.get("parameters", ())
    ]
    for name, field in fields:
        unit = next((words for ending, words in UNITS.items() if name.endswith(ending)), " ")
        assert unit in field.get("description", "").lower(), name


def test_operations_have_short_ids_and_declare_their_errors(document):
    ids = [operation["operationId"] for *_, operation in operations(document)]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[a-z0-9_]{5,20}", name) for name in ids)
    for *_, operation in operations(document):
        errors = {status: answer for status, answer in operation["responses"].items() if status >= "400"}
        assert all(list(answer["content"]) == ["application/problem+json"] for answer in errors.values())
        assert "security" not in operation or {"401", "422", "503"} <= errors.keys()


def test_every_body_has_an_example_that_works(server, document):
    bodies = [entry for entry in operations(document) if "requestBody" in entry[2]]
    job_id = None
    for path, method, operation in sorted(
        bodies, key=lambda entry: (entry[1] != "put", entry[0] == "/batches/csv", entry[0])
    ):
        ((media_type, content),) = operation["requestBody"]["content"].items()
        response = server.http.request(
            method,
            path.format(warehouse_id="example", job_id=job_id),
            params=QUERIES.get(path),
            content=content["example"] if media_type == "text/csv" else json.dumps(content["example"]),
        )
        assert response.is_success, response.text
        if response.status_code == 202:
            job_id = response.json()["id"]
            assert server.plan(job_id)["summary"]["orders"] >= 2
    assert len(bodies) == 14


def test_released_schemas_and_operations_keep_their_names(document):
    released = json.loads(Path(__file__).with_name("released_names.json").read_text())
    assert set(released["operations"]) <= {operation["operationId"] for *_, operation in operations(document)}
    for name, fields in released["schemas"].items():
        assert set(fields.split()) <= document["components"]["schemas"][name].get("properties", {}).keys(), name
