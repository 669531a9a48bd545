"""What FastAPI cannot know for the OpenAPI document, since the routes read their own bodies."""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI, Request
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api.examples import CSV_BODIES, JSON_BODIES
from app.schemas.problem import Problem
from app.schemas.replan import Replan

DESCRIPTION = """Batches a window of warehouse orders, routes each batch, and schedules the trips on AGVs.

1. `POST /batches` with a window.
2. `GET /jobs/{job_id}?wait=30` until `status` is no longer `queued` or `running`.
3. `GET /jobs/{job_id}/plan`.
"""
_REFERENCE = "#/components/schemas/{model}"


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    content = {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}, "example": JSON_BODIES[model.__name__]}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def csv_body(name: str) -> dict[str, Any]:
    content = {"schema": {"type": "string", "format": "binary"}, "example": CSV_BODIES[name]}
    return {"requestBody": {"required": True, "content": {"text/csv": content}}}


def operations(request: Request) -> dict[str, Any]:
    """Return what the document says of the request's path, by method."""
    return request.app.openapi()["paths"].get(getattr(request.scope.get("route"), "path", None), {})


def _tidy_field(field: dict[str, Any]) -> None:
    """Generated clients send every declared default, which would override a warehouse's or a parent's value."""
    field.pop("title", None)
    if (default := field.pop("default", None)) not in (None, []):
        field["description"] += f" Default: `{json.dumps(default)}`."


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    @cache
    def openapi() -> dict[str, Any]:
        document = generate()
        _, extra = models_json_schema([(Problem, "validation"), (Replan, "validation")], ref_template=_REFERENCE)
        document["components"]["schemas"] = dict(sorted((extra["$defs"] | document["components"]["schemas"]).items()))
        for schema in document["components"]["schemas"].values():
            for field in schema.get("properties", {}).values():
                _tidy_field(field)
        return document

    app.openapi = openapi  # type: ignore[method-assign]
