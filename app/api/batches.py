"""Where windows come in."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.dependencies import DATA_ROUTE, TheService
from app.api.openapi import json_body
from app.api.problems import declared
from app.intake.json_text import parse_json
from app.intake.window import check_window
from app.schemas.job import Job
from app.schemas.window import Window

router = APIRouter(tags=["jobs"], dependencies=DATA_ROUTE, responses=declared(422))


@router.post(
    "/batches",
    status_code=202,
    summary="Post a window",
    response_description="The window is stored. `Location` is the job's address.",
    openapi_extra=json_body(Window),
)
async def create_job(request: Request, response: Response, service: TheService) -> Job:
    """Check and store a window of orders, and queue a job that plans it."""
    body = await request.body()
    job = await run_in_threadpool(lambda: service.store.create(check_window(parse_json(body), service.settings)))
    service.dispatcher.wake()
    response.headers["Location"] = f"{request.scope['root_path']}/jobs/{job.id}"
    return job
