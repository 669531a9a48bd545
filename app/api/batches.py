"""Where windows come in."""

from fastapi import APIRouter

from app.api.dependencies import DATA_ROUTE, TheService
from app.api.openapi import json_body
from app.api.submission import MAKES_A_JOB, TheSubmission
from app.intake.json_text import parse_json
from app.intake.window import check_window
from app.schemas.job import Job
from app.schemas.window import Window

router = APIRouter(tags=["jobs"], dependencies=DATA_ROUTE)


@router.post("/batches", summary="Post a window", openapi_extra=json_body(Window), **MAKES_A_JOB)
async def create_job(submission: TheSubmission, service: TheService) -> Job:
    """Check and store a window of orders, and queue a job that plans it."""
    return await submission.make_job(lambda body: check_window(parse_json(body, service.settings), service.settings))
