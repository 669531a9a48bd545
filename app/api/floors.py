"""Floors from the files that a warehouse has already. Nothing is stored."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic_core import to_json

from app.api.bodies import with_body, with_charset
from app.api.dependencies import DATA_ROUTE, TheService
from app.api.examples import LIF_BODY
from app.api.openapi import csv_body
from app.api.problems import declared
from app.intake.floors.draft import draft_floor
from app.intake.floors.lif import read_lif
from app.schemas.floor_import import DraftOptions, LifOptions
from app.schemas.warehouse import FloorImport

_LIF: dict[str, Any] = {"schema": {"type": "object", "additionalProperties": True}, "example": LIF_BODY}

router = APIRouter(
    prefix="/floors", tags=["warehouses"], dependencies=DATA_ROUTE, responses=declared(401, 403, 413, 415, 422, 503)
)


@router.post(
    "/lif",
    summary="Read a floor from a LIF file",
    response_model=FloorImport,
    openapi_extra={"requestBody": {"required": True, "content": {"application/json": _LIF}}},
)
async def import_lif(request: Request, service: TheService, options: Annotated[LifOptions, Query()]) -> Response:
    """Turn a VDMA LIF 1.0 file into a warehouse with a roadmap. Its stations become bins."""
    answer = await with_body(request, lambda body: to_json(read_lif(body, options, service.settings)._asdict()))
    return Response(answer, media_type="application/json")


@router.post("/draft", summary="Draft a floor from bins", response_model=FloorImport, openapi_extra=csv_body("points"))
async def draft_from_bins(request: Request, service: TheService, options: Annotated[DraftOptions, Query()]) -> Response:
    """Infer aisles from a list of bins with `x` and `y`, and make a warehouse with that roadmap and those bins."""
    reading = with_charset(options, request)
    answer = await with_body(request, lambda body: to_json(draft_floor(body, reading, service.settings)._asdict()))
    return Response(answer, media_type="application/json")
