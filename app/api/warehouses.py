"""Stored warehouses, and their lists."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from app.api.answers import INERT, text_answer
from app.api.bodies import with_body, with_charset
from app.api.dependencies import DATA_ROUTE, TheService
from app.api.openapi import csv_body, json_body
from app.api.problems import declared
from app.exports.pictures.floor import floor_picture
from app.intake.faults import Faults
from app.intake.json_text import parse_json
from app.intake.shape import validate
from app.intake.tables.lists import WithList, with_bins, with_items, with_stock
from app.intake.warehouse import check_warehouse
from app.schemas import warehouse as schema
from app.schemas.problem import Caution
from app.schemas.tables import Reading, TableOptions
from app.service import Service
from app.settings import Settings
from app.warehouses.store import no_such_warehouse
from app.warehouses.warehouse import Warehouse

ID_PATTERN = r"^[^\x00-\x1f/]+$"
WarehouseId = Annotated[str, Path(max_length=100, pattern=ID_PATTERN, description="Your own name for the warehouse.")]
ListReader = Callable[[Warehouse, bytes, TableOptions, Settings], WithList]
_PUTS_A_LIST: dict[str, Any] = {"responses": declared(404, 409, 413, 415)}


class ListQuery(TableOptions):
    dry_run: bool = Field(False, description="Whether to answer as if the list were stored, and store nothing.")


TheListQuery = Annotated[ListQuery, Query()]
router = APIRouter(
    prefix="/warehouses", tags=["warehouses"], dependencies=DATA_ROUTE, responses=declared(401, 403, 422, 503)
)


@router.get("", summary="List warehouses")
def list_warehouses(
    service: TheService,
    limit: Annotated[int, Query(ge=1, le=1_000, description="The most warehouses on the page.")] = 50,
    cursor: Annotated[str | None, Query(pattern=ID_PATTERN, description="A page's `next_cursor`.")] = None,
) -> schema.WarehousePage:
    """List the warehouses by id, without their bins and items."""
    return service.warehouses.page(limit, cursor)


@router.put(
    "/{warehouse_id}",
    summary="Store a warehouse",
    openapi_extra=json_body(schema.Warehouse),
    responses=declared(404, 409, 413, 415),
)
async def put_warehouse(request: Request, service: TheService, warehouse_id: WarehouseId) -> schema.WarehouseSummary:
    """Make or replace a warehouse. The lists that the body leaves out are kept."""

    def store(body: bytes) -> schema.WarehouseSummary:
        data = parse_json(body, service.settings)
        warnings: list[Caution] = []

        def change(present: Warehouse | None) -> Warehouse:
            faults = Faults(service.settings)
            made = check_warehouse(data, warehouse_id, present, faults)
            warnings[:] = faults.warnings
            return made

        return service.warehouses.change(warehouse_id, change).model_copy(update={"warnings": warnings})

    return await with_body(request, store)


@router.get("/{warehouse_id}", summary="Get a warehouse", response_model=schema.Warehouse, responses=declared(404))
def get_warehouse(service: TheService, warehouse_id: WarehouseId) -> Response:
    """Get a warehouse with its lists. It can be put again."""
    return Response(service.warehouses.document(warehouse_id), media_type="application/json")


@router.get("/{warehouse_id}/floor.svg", summary="Get a floor's picture", **text_answer("image/svg+xml", declared(404)))
def get_floor(service: TheService, warehouse_id: WarehouseId) -> Response:
    """Get the floor to scale, with its depot, its drop-offs, its one-way and closed ways, and a roadmap's bins."""
    warehouse = service.warehouses.find(warehouse_id)
    if warehouse is None:
        raise no_such_warehouse()
    picture = floor_picture(warehouse.floor, warehouse.bins.entries.values(), warehouse_id)
    return Response(picture, media_type="image/svg+xml", headers=INERT)


@router.delete("/{warehouse_id}", status_code=204, summary="Delete a warehouse", responses=declared(404))
def delete_warehouse(service: TheService, warehouse_id: WarehouseId) -> None:
    """Remove a warehouse. Its jobs stay as they are."""
    service.warehouses.delete(warehouse_id)


@router.put(
    "/{warehouse_id}/bins", summary="Store the bins, from a table", openapi_extra=csv_body("bins"), **_PUTS_A_LIST
)
async def put_bins(
    request: Request, service: TheService, warehouse_id: WarehouseId, options: TheListQuery
) -> schema.WarehouseSummary:
    """Replace the bins, from the columns `bin`, `block`, `aisle`, `side`, `level` and `slot`.

    On a roadmap, the place is in `node`, or in `x` and `y`.
    """
    return await _put_list(request, service, warehouse_id, options, with_bins)


@router.put(
    "/{warehouse_id}/items", summary="Store the items, from a table", openapi_extra=csv_body("items"), **_PUTS_A_LIST
)
async def put_items(
    request: Request, service: TheService, warehouse_id: WarehouseId, options: TheListQuery
) -> schema.WarehouseSummary:
    """Replace the items, from the columns `sku`, `unit_volume`, `unit_weight` and `bin`."""
    return await _put_list(request, service, warehouse_id, options, with_items)


@router.put(
    "/{warehouse_id}/stock", summary="Store the stock, from a table", openapi_extra=csv_body("stock"), **_PUTS_A_LIST
)
async def put_stock(
    request: Request, service: TheService, warehouse_id: WarehouseId, options: TheListQuery
) -> schema.WarehouseSummary:
    """Replace the stock, from the columns `sku`, `bin`, `quantity` and `rank`. No job changes it."""
    return await _put_list(request, service, warehouse_id, options, with_stock)


@router.put(
    "/{warehouse_id}/reading", summary="Store how tables are read", openapi_extra=json_body(Reading), **_PUTS_A_LIST
)
async def put_reading(request: Request, service: TheService, warehouse_id: WarehouseId) -> schema.WarehouseSummary:
    """Replace the warehouse's `reading`, and nothing else. Its tables then need no parameters."""

    def store(body: bytes) -> schema.WarehouseSummary:
        faults = Faults(service.settings)
        reading = validate(Reading, parse_json(body, service.settings), (), faults)
        faults.raise_any()

        def change(present: Warehouse | None) -> Warehouse:
            if present is None:
                raise no_such_warehouse()
            return replace(present, head=present.head.model_copy(update={"reading": reading}))

        return service.warehouses.change(warehouse_id, change)

    return await with_body(request, store)


async def _put_list(
    request: Request, service: Service, warehouse_id: str, options: ListQuery, read: ListReader
) -> schema.WarehouseSummary:
    def store(body: bytes) -> schema.WarehouseSummary:
        readings: list[WithList] = []

        def change(present: Warehouse | None) -> Warehouse:
            if present is None:
                raise no_such_warehouse()
            readings.append(read(present, body, with_charset(options, request), service.settings))
            return readings[-1].warehouse

        summary = service.warehouses.change(warehouse_id, change, dry_run=options.dry_run)
        return summary.model_copy(update={"source": readings[-1].source, "warnings": readings[-1].warnings})

    return await with_body(request, store)
