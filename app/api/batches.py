"""Where windows come in."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import ConfigDict, Field

from app.api.bodies import with_charset
from app.api.dependencies import DATA_ROUTE, TheService
from app.api.openapi import csv_body, json_body
from app.api.submission import MAKES_A_JOB, TheSubmission
from app.api.warehouses import ID_PATTERN
from app.intake.csv.lines import read_lines
from app.intake.faults import Faults, refuse
from app.intake.json_text import parse_json
from app.intake.window import check_window
from app.jobs.store import Posting
from app.quoting import quote
from app.schemas.csv import CsvOptions
from app.schemas.job import Job
from app.schemas.window import Options, Window

router = APIRouter(tags=["jobs"], dependencies=DATA_ROUTE)


class LinesQuery(CsvOptions, Options):
    """The fields of a window that a file of lines cannot hold."""

    model_config = ConfigDict(strict=False, extra="ignore")

    warehouse_id: str = Field(pattern=ID_PATTERN, description="The stored warehouse, with the floor and the fleet.")
    window_id: str | None = Field(None, description="Your own name for the window.")
    starts_at: str | None = Field(None, description="The ISO 8601 time of second 0. Default: the time of the POST.")


@router.post("/batches", summary="Post a window", openapi_extra=json_body(Window), **MAKES_A_JOB)
async def create_job(submission: TheSubmission, service: TheService) -> Job:
    """Check and store a window of orders, and queue a job that plans it."""

    def read(body: bytes) -> Posting:
        if submission.request.headers.get("Content-Type", "").startswith("text/csv"):
            refuse("This route takes JSON. Post order lines in CSV to /batches/csv?warehouse_id=.", pointer="")
        faults = Faults(service.settings)
        window = check_window(parse_json(body, service.settings), faults, service.warehouses.find)
        return Posting(window, warnings=faults.warnings)

    return await submission.make_job(read)


@router.post("/batches/csv", summary="Post order lines, as CSV", openapi_extra=csv_body("lines"), **MAKES_A_JOB)
async def create_job_from_csv(
    request: Request, submission: TheSubmission, service: TheService, query: Annotated[LinesQuery, Query()]
) -> Job:
    """As `POST /batches`, for a file with one order line a row. The job's `source` says how it was read."""

    def read(body: bytes) -> Posting:
        warehouse = service.warehouses.find(query.warehouse_id)
        if warehouse is None:
            refuse(
                f"warehouse_id is {quote(query.warehouse_id)}, and there is no such warehouse.",
                parameter="warehouse_id",
            )
        head = query.model_dump(include=set(Window.model_fields), exclude_none=True)
        head["options"] = query.model_dump(include=set(Options.model_fields), exclude_defaults=True)
        return Posting(*read_lines(body, head, warehouse, with_charset(query, request), service.settings))

    return await submission.make_job(read)
