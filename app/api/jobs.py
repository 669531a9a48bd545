"""Jobs, and their windows and plans."""

import gzip
import re
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.dependencies import DATA_ROUTE, JobId, TheService
from app.api.problems import declared
from app.schemas.job import UNFINISHED, Job, JobPage, JobStatus
from app.schemas.plan import Plan
from app.schemas.window import Window

LONGEST_WAIT_S = 3_600

router = APIRouter(prefix="/jobs", tags=["jobs"], dependencies=DATA_ROUTE, responses=declared(401, 403, 422, 503))


@router.get("", summary="List jobs")
def list_jobs(
    service: TheService,
    status: Annotated[JobStatus | None, Query(description="Only jobs with this status.")] = None,
    window_id: Annotated[str | None, Query(pattern=r"^[^\x00]*$", description="Only this window's jobs.")] = None,
    parent_id: Annotated[str | None, Query(pattern=r"^[^\x00]*$", description="Only this job's replans.")] = None,
    limit: Annotated[int, Query(ge=1, le=1_000, description="The most jobs on the page.")] = 50,
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,18}$", description="A page's `next_cursor`.")] = None,
) -> JobPage:
    """List the jobs, the newest first."""
    return service.store.page(limit, cursor, status, window_id, parent_id)


@router.get("/{job_id}", summary="Get a job", responses=declared(404))
async def get_job(
    service: TheService,
    job_id: JobId,
    wait: Annotated[float, Query(ge=0, le=LONGEST_WAIT_S, description="Seconds to wait for the job's end.")] = 0,
) -> Job:
    """Get a job's status and progress. With `wait`, the answer comes as soon as the job ends."""
    job = await run_in_threadpool(service.store.get, job_id)
    if wait and job.status in UNFINISHED:
        await service.watcher.wait_for_end(job_id, wait)
        job = await run_in_threadpool(service.store.get, job_id)
    return job


@router.post("/{job_id}/stop", summary="Stop a job", responses=declared(404))
def stop_job(service: TheService, job_id: JobId) -> Job:
    """Finish now with the best plan so far. A queued job gets a first plan, and an ended one stays as it is."""
    job = service.store.stop(job_id)
    service.dispatcher.wake()
    return job


@router.post("/{job_id}/cancel", summary="Cancel a job", responses=declared(404, 409))
def cancel_job(service: TheService, job_id: JobId) -> Job:
    """Give up a queued or running job. It keeps its window, and gets no plan."""
    return service.store.cancel(job_id)


@router.delete("/{job_id}", status_code=204, summary="Delete a job", responses=declared(404))
def delete_job(service: TheService, job_id: JobId) -> None:
    """Remove a job in any state, with its window, its plan and its `Idempotency-Key`."""
    service.store.delete(job_id)


@router.get("/{job_id}/plan", summary="Get a job's plan", response_model=Plan, responses=declared(404, 409))
def get_plan(request: Request, service: TheService, job_id: JobId) -> Response:
    """Get the batches, routes and pick times of a job that has succeeded."""
    return _stored_json(request, service.store.document(job_id, "plan"))


@router.get("/{job_id}/window", summary="Get a job's window", response_model=Window, responses=declared(404))
def get_window(request: Request, service: TheService, job_id: JobId) -> Response:
    """Get the window as it was stored. It can be posted again."""
    return _stored_json(request, service.store.document(job_id, "window"))


def _stored_json(request: Request, gzipped: bytes) -> Response:
    headers = {"Vary": "Accept-Encoding"}
    if re.search(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", request.headers.get("Accept-Encoding", "")):
        return Response(gzipped, headers=headers | {"Content-Encoding": "gzip"}, media_type="application/json")
    return Response(gzip.decompress(gzipped), headers=headers, media_type="application/json")
