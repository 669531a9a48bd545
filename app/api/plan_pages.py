"""A large plan's batches, a few at a time."""

import json
from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api.dependencies import DATA_ROUTE, BatchId, JobId, TheService
from app.api.problems import declared
from app.schemas.plan import Batch, BatchPage

router = APIRouter(
    prefix="/jobs/{job_id}", tags=["jobs"], dependencies=DATA_ROUTE, responses=declared(401, 403, 404, 409, 422, 503)
)


@router.get("/batches", summary="List a plan's batches", response_model=BatchPage)
def list_batches(
    service: TheService,
    job_id: JobId,
    agv: Annotated[int | None, Query(ge=1, description="Only this AGV's batches.")] = None,
    order_id: Annotated[str | None, Query(description="Only the batches that hold this order.")] = None,
    limit: Annotated[int, Query(ge=1, le=1_000, description="The most batches on the page.")] = 50,
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,18}$", description="A page's `next_cursor`.")] = None,
) -> Response:
    """List the batches as the plan has them, in its order."""
    plan, first = service.plans.of(job_id), int(cursor or 0)
    ids = plan.ids(agv, order_id)[first:]
    items, following = b",".join(map(plan.text, ids[:limit])), str(first + limit) if len(ids) > limit else None
    page = b'{"items":[%s],"next_cursor":%s}' % (items, json.dumps(following).encode())
    return Response(page, media_type="application/json")


@router.get("/batches/{batch_id}", summary="Get one batch", response_model=Batch)
def get_batch(service: TheService, job_id: JobId, batch_id: BatchId) -> Response:
    """Get a batch as the plan has it."""
    return Response(service.plans.of(job_id).text(batch_id), media_type="application/json")
