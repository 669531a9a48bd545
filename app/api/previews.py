"""Looks at a table and at a floor. Nothing is stored."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from app.api.bodies import with_body, with_charset
from app.api.dependencies import DATA_ROUTE, TheService
from app.api.openapi import csv_body, json_body
from app.api.problems import declared
from app.exports.pictures.floor import floor_picture
from app.intake.catalogue import Catalogue
from app.intake.faults import Faults
from app.intake.json_text import parse_json
from app.intake.site import check_pattern
from app.intake.tables.preview import preview_table
from app.intake.warehouse import check_warehouse
from app.quoting import quote
from app.schemas.preview import BinPreview, FloorPreview, PreviewOptions, TablePreview
from app.schemas.warehouse import Warehouse
from app.settings import Settings

router = APIRouter(tags=["warehouses"], dependencies=DATA_ROUTE, responses=declared(401, 403, 413, 415, 422, 503))


@router.post("/tables/preview", summary="Look at a table", openapi_extra=csv_body("lines"))
async def show_table(
    request: Request, service: TheService, options: Annotated[PreviewOptions, Query()]
) -> TablePreview:
    """Get a table's headers and first rows, the columns that are recognised, and a proposal for its bin names."""
    return await with_body(request, lambda body: preview_table(body, with_charset(options, request), service.settings))


@router.post("/floors/preview", summary="Look at a floor", openapi_extra=json_body(Warehouse))
async def show_floor(
    request: Request,
    service: TheService,
    names: Annotated[
        list[str], Query(alias="bin", max_length=20, description="A bin name to find. May be repeated.")
    ] = [],  # noqa: B006
) -> FloorPreview:
    """Check a warehouse as its PUT does, draw its floor, and say where some bin names land."""
    return await with_body(request, lambda body: _preview_floor(body, names, service.settings))


def _preview_floor(body: bytes, names: list[str], settings: Settings) -> FloorPreview:
    faults = Faults(settings)
    warehouse = check_warehouse(parse_json(body, settings), None, None, faults)
    floor = warehouse.floor
    pattern = check_pattern(warehouse.head.bin_pattern, floor, faults)
    catalogue = Catalogue(floor, None, [warehouse.bins], pattern, [], sets_unknown_aside=False)
    places = {name: place for name in names if (place := catalogue.find_bin(name).place)}
    bins = [
        BinPreview(name=name, place=floor.describe(places[name]), detail=None)
        if name in places
        else BinPreview(name=name, place=None, detail=f"A bin is {quote(name)}, {catalogue.complaint_about(name)}")
        for name in names
    ]
    picture = floor_picture(floor, warehouse.bins.entries.values(), "", places).decode()
    return FloorPreview(picture=picture, bins=bins, warnings=faults.warnings)
