"""A plan's pick list, its routes' pictures, and its AGVs' orders."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from app.api.answers import INERT, text_answer
from app.api.dependencies import DATA_ROUTE, BatchId, JobId, TheService
from app.api.problems import declared
from app.exports.pick_list import PickList, extra_names, pick_list
from app.exports.pick_list_files import as_csv, as_workbook
from app.exports.pictures.route import route_picture
from app.exports.vda5050 import vda_order
from app.floors.floor import floor_of
from app.jobs.documents import plan_batches, window_head
from app.schemas.vda5050 import VdaOptions, VdaOrder
from app.service import Service

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

router = APIRouter(
    prefix="/jobs/{job_id}", tags=["exports"], dependencies=DATA_ROUTE, responses=declared(401, 403, 404, 409, 422, 503)
)


def _pick_list(service: Service, job_id: str) -> PickList:
    plan, window = service.store.document(job_id, "plan"), window_head(service.store.document(job_id, "window"))
    return pick_list(plan_batches(plan), floor_of(window), extra_names(plan_batches(plan)))


def _as_file(name: str) -> dict[str, str]:
    return INERT | {"Content-Disposition": f'attachment; filename="{name}"'}


@router.get("/picks.csv", summary="Get the pick list", **text_answer("text/csv"))
def get_picks(
    service: TheService,
    job_id: JobId,
    separator: Annotated[
        Literal["comma", "semicolon"], Query(description="`semicolon` brings decimal commas.")
    ] = "comma",
) -> Response:
    """Get a row for each pick, in driving order, as UTF-8 that Excel opens."""
    rows = as_csv(_pick_list(service, job_id), "," if separator == "comma" else ";")
    return StreamingResponse(rows, media_type="text/csv", headers=_as_file(f"picks-{job_id[:8]}.csv"))


@router.get("/picks.xlsx", summary="Get the pick list as a workbook", **text_answer(XLSX, binary=True))
def get_picks_workbook(service: TheService, job_id: JobId) -> Response:
    """Get a row for each pick, in driving order. Ids stay text."""
    return Response(
        as_workbook(_pick_list(service, job_id)), media_type=XLSX, headers=_as_file(f"picks-{job_id[:8]}.xlsx")
    )


@router.get("/batches/{batch_id}/route.svg", summary="Get a route's picture", **text_answer("image/svg+xml"))
def get_route(service: TheService, job_id: JobId, batch_id: BatchId) -> Response:
    """Get the floor to scale, with the batch's route, its direction and its numbered stops."""
    plan = service.plans.of(job_id)
    return Response(route_picture(plan.floor, plan.batch(batch_id)), media_type="image/svg+xml", headers=INERT)


@router.get("/batches/{batch_id}/vda5050", summary="Get a VDA 5050 order", response_model_exclude_none=True)
def get_vda5050(
    service: TheService, job_id: JobId, batch_id: BatchId, options: Annotated[VdaOptions, Query()]
) -> VdaOrder:
    """Get the batch as nodes and edges, with a pick for each line and a drop where it unloads."""
    plan = service.plans.of(job_id)
    owner = service.store.root_of(job_id) if options.stable_ids else job_id
    return vda_order(owner, plan.batch(batch_id), plan.window.fleet.speed_m_s, options)
