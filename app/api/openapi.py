"""What FastAPI cannot know for the OpenAPI document, since the routes read their own bodies."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.schemas.problem import Problem

DESCRIPTION = """Batches a window of warehouse orders, routes each batch, and schedules the trips on AGVs.

1. `POST /batches` with a window.
2. `GET /jobs/{job_id}?wait=30` until `status` is no longer `queued` or `running`.
3. `GET /jobs/{job_id}/plan`.
"""
_REFERENCE = "#/components/schemas/{model}"
_EXAMPLES: dict[str, Any] = {
    "Window": {
        "window_id": "wave-1",
        "fleet": {"agvs": 2, "max_volume": 100},
        "orders": [
            {
                "id": "SO-1",
                "lines": [
                    {"sku": "A-17", "quantity": 2, "unit_volume": 6, "location": {"block": 1, "aisle": 3, "slot": 10}}
                ],
            },
            {
                "id": "SO-2",
                "lines": [
                    {"sku": "B-04", "quantity": 1, "unit_volume": 9, "location": {"block": 2, "aisle": 5, "slot": 4}}
                ],
            },
        ],
    }
}


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    content = {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}, "example": _EXAMPLES[model.__name__]}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        _, extra = models_json_schema([(Problem, "validation")], ref_template=_REFERENCE)
        document["components"]["schemas"] |= extra["$defs"]
        return document

    app.openapi = openapi  # type: ignore[method-assign]
