"""A plan's pick list, its routes' pictures, and its AGVs' orders."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Response
from fastapi.responses import StreamingResponse

from app.api.answers import INERT, text_answer
from app.api.dependencies import DATA_ROUTE, JobId, TheService
from app.api.problems import declared
from app.errors import NotFoundError
from app.exports.pick_list import pick_list
from app.exports.pictures.route import route_picture
from app.exports.vda5050 import vda_order
from app.floors.floor import floor_of
from app.jobs.documents import plan_batches, window_head
from app.schemas.plan import Document
from app.schemas.vda5050 import VdaOptions, VdaOrder
from app.schemas.window import Window
from app.service import Service

BatchId = Annotated[int, Path(description="The batch's `id`.")]

router = APIRouter(
    prefix="/jobs/{job_id}", tags=["exports"], dependencies=DATA_ROUTE, responses=declared(401, 403, 404, 409, 422, 503)
)


def _batch(service: Service, job_id: str, batch_id: int) -> tuple[Window, Document]:
    batch = next(plan_batches(service.store.document(job_id, "plan"), only=batch_id), None)
    if batch is None:
        raise NotFoundError("The plan has no batch with this id. In a replan, `changes` lists those that were removed.")
    return window_head(service.store.document(job_id, "window")), batch


@router.get("/picks.csv", summary="Get the pick list", **text_answer("text/csv"))
def get_picks(
    service: TheService,
    job_id: JobId,
    separator: Annotated[
        Literal["comma", "semicolon"], Query(description="`semicolon` brings decimal commas.")
    ] = "comma",
) -> Response:
    """Get a row for each pick, in driving order, as UTF-8 that Excel opens."""
    plan, window = service.store.document(job_id, "plan"), window_head(service.store.document(job_id, "window"))
    rows = pick_list(plan_batches(plan), floor_of(window), "," if separator == "comma" else ";")
    name = {"Content-Disposition": f'attachment; filename="picks-{job_id[:8]}.csv"'}
    return StreamingResponse(rows, media_type="text/csv", headers=INERT | name)


@router.get("/batches/{batch_id}/route.svg", summary="Get a route's picture", **text_answer("image/svg+xml"))
def get_route(service: TheService, job_id: JobId, batch_id: BatchId) -> Response:
    """Get the floor to scale, with the batch's route, its direction and its numbered stops."""
    window, batch = _batch(service, job_id, batch_id)
    return Response(route_picture(floor_of(window), batch), media_type="image/svg+xml", headers=INERT)


@router.get("/batches/{batch_id}/vda5050", summary="Get a VDA 5050 order", response_model_exclude_none=True)
def get_vda5050(
    service: TheService, job_id: JobId, batch_id: BatchId, options: Annotated[VdaOptions, Query()]
) -> VdaOrder:
    """Get the batch as nodes and edges, with a pick for each line and a drop where it unloads."""
    window, batch = _batch(service, job_id, batch_id)
    return vda_order(job_id, batch, window.fleet.speed_m_s, options)
