"""Where windows come in."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import ConfigDict, Field

from app.api.bodies import with_body, with_charset
from app.api.dependencies import DATA_ROUTE, TheService
from app.api.openapi import csv_body, json_body
from app.api.problems import declared
from app.api.submission import MAKES_A_JOB, TheSubmission
from app.api.warehouses import ID_PATTERN
from app.intake.faults import Faults, refuse
from app.intake.json_text import parse_json
from app.intake.tables.lines import read_lines
from app.intake.tables.sheets.workbook_sheet import is_workbook
from app.intake.window import check_window
from app.jobs.store import Posting
from app.quoting import quote
from app.schemas.job import Check, Job
from app.schemas.tables import LineOptions
from app.schemas.window import Options, Window
from app.service import Service

router = APIRouter(tags=["jobs"], dependencies=DATA_ROUTE)


class LinesQuery(LineOptions, Options):
    """The fields of a window that a file of lines cannot hold."""

    model_config = ConfigDict(strict=False, extra="ignore")

    warehouse_id: str = Field(pattern=ID_PATTERN, description="The stored warehouse, with the floor and the fleet.")
    window_id: str | None = Field(None, description="Your own name for the window.")
    starts_at: str | None = Field(None, description="The ISO 8601 time of second 0. Default: the time of the POST.")
    use_reading: bool = Field(True, description="Whether the warehouse's `reading` fills in the other parameters.")


_CHECKS: dict[str, Any] = {"responses": declared(401, 403, 413, 415, 422, 503)}
TheQuery = Annotated[LinesQuery, Query()]


@router.post("/batches", summary="Post a window", openapi_extra=json_body(Window), **MAKES_A_JOB)
async def create_job(submission: TheSubmission, service: TheService) -> Job:
    """Check and store a window of orders, and queue a job that plans it."""
    return await submission.make_job(partial(_from_json, submission.request, service))


@router.post("/batches/csv", summary="Post order lines, as a table", openapi_extra=csv_body("lines"), **MAKES_A_JOB)
async def create_job_from_csv(submission: TheSubmission, service: TheService, query: TheQuery) -> Job:
    """As `POST /batches`, for CSV or a workbook with one order line a row. The job's `source` says how it was read."""
    return await submission.make_job(partial(_from_table, submission.request, service, query))


@router.post("/batches/check", summary="Check a window", openapi_extra=json_body(Window), **_CHECKS)
async def check_batches(request: Request, service: TheService) -> Check:
    """Read a window as `POST /batches` does, and store nothing."""
    return await with_body(request, lambda body: _counted(_from_json(request, service, body)))


@router.post("/batches/csv/check", summary="Check order lines", openapi_extra=csv_body("lines"), **_CHECKS)
async def check_batches_csv(request: Request, service: TheService, query: TheQuery) -> Check:
    """Read a table as `POST /batches/csv` does, and store nothing."""
    return await with_body(request, lambda body: _counted(_from_table(request, service, query, body)))


def _from_json(request: Request, service: Service, body: bytes) -> Posting:
    if request.headers.get("Content-Type", "").startswith("text/csv") or is_workbook(body):
        refuse(
            "This route takes JSON. Post order lines in CSV or a workbook to /batches/csv?warehouse_id=.", pointer=""
        )
    faults = Faults(service.settings)
    window = check_window(parse_json(body, service.settings), faults, service.warehouses.find)
    return Posting(window, warnings=faults.warnings)


def _from_table(request: Request, service: Service, query: LinesQuery, body: bytes) -> Posting:
    warehouse = service.warehouses.find(query.warehouse_id)
    if warehouse is None:
        refuse(
            f"warehouse_id is {quote(query.warehouse_id)}, and there is no such warehouse.", parameter="warehouse_id"
        )
    if not query.use_reading:
        warehouse = replace(warehouse, head=warehouse.head.model_copy(update={"reading": None}))
    head = query.model_dump(include=set(Window.model_fields), exclude_none=True)
    head["options"] = query.model_dump(include=set(Options.model_fields), exclude_defaults=True)
    return Posting(*read_lines(body, head, warehouse, with_charset(query, request), service.settings))


def _counted(posting: Posting) -> Check:
    return Check.of(posting.window, posting.source, posting.warnings)
