"""Where news of a running shift comes in."""

from fastapi import APIRouter

from app.api.dependencies import DATA_ROUTE, JobId, TheService
from app.api.openapi import json_body
from app.api.problems import declared
from app.api.submission import MAKES_A_JOB, TheSubmission
from app.intake.faults import Faults
from app.intake.json_text import parse_json
from app.jobs.parents import load_parent
from app.jobs.store import Posting
from app.replanning.events import check_replan
from app.schemas.job import Job
from app.schemas.replan import Replan

router = APIRouter(tags=["jobs"], dependencies=DATA_ROUTE, responses=declared(404))


@router.post("/jobs/{job_id}/replan", summary="Replan a job", openapi_extra=json_body(Replan), **MAKES_A_JOB)
async def replan_job(submission: TheSubmission, service: TheService, job_id: JobId) -> Job:
    """Queue a new job that keeps the started batches, and plans the rest anew. The old job stays as it is."""

    def read(body: bytes) -> Posting:
        parent = load_parent(service.store, job_id, service.warehouses.find)
        faults = Faults(service.settings)
        window, basis = check_replan(parse_json(body, service.settings), parent, faults)
        return Posting(window, warnings=faults.warnings, parent_id=job_id, basis=basis)

    return await submission.make_job(read)
