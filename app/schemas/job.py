"""The job: one window on its way to a plan."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import Literal, Self

from pydantic import BaseModel, Field

from app.schemas.plan import Summary
from app.schemas.problem import Caution
from app.schemas.tables import CsvSource
from app.schemas.window import Window


class JobStatus(StrEnum):
    """The last three are final."""

    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (JobStatus.QUEUED, JobStatus.RUNNING)


class Progress(BaseModel):
    """How far a solve has come."""

    stage: str = Field(description="The stage at work.")
    fraction: float = Field(description="The share of the budget that is spent, from 0 to 1.")
    distance_m: float = Field(description="Metres of the best plan so far. They can rise, to meet a due time.")
    baseline_m: float = Field(description="Metres of the baseline, to compare with.")
    elapsed_s: float = Field(description="Seconds since the solve began.")


class JobError(BaseModel):
    """Why a job failed."""

    reason: Literal["solver_error", "worker_lost"] = Field(description="Why, for a program.")
    detail: str = Field(description="Why, for a person.")


class Job(BaseModel):
    """One window on its way to a plan."""

    id: str = Field(description="The job's id, for its routes.")
    status: JobStatus = Field(description="`succeeded`, `failed` and `cancelled` are final.")
    window_id: str | None = Field(description="The window's own name.")
    parent_id: str | None = Field(description="For a replan: the job whose plan it starts from.")
    warehouse_id: str | None = Field(description="The stored warehouse that the window was read with.")
    source: CsvSource | None = Field(description="For a window from a table: how it was read.")
    warnings: list[Caution] = Field([], description="What was read, but may not be what was meant.")
    orders: int = Field(description="The number of orders in the window.")
    created_at: datetime = Field(description="When the window was stored, in UTC.")
    started_at: datetime | None = Field(description="When the latest attempt began, in UTC.")
    finished_at: datetime | None = Field(description="When the job ended, in UTC.")
    attempts: int = Field(description="How often a worker has taken the job up.")
    stop_requested: bool = Field(description="Whether the job was asked to finish early.")
    progress: Progress | None = Field(description="Null until the solve has a first plan.")
    summary: Summary | None = Field(description="The plan's totals, once the job has succeeded.")
    error: JobError | None = Field(description="Null unless the job has failed.")


class Remedy(BaseModel):
    """A query parameter that settles a warning."""

    warning: int = Field(description="The warning's index in `warnings`.")
    parameter: str = Field(description="The parameter's name.")
    value: str = Field(description="Its value.")


class Check(BaseModel):
    """What a request would make a job of. Nothing has been stored."""

    orders: int = Field(description="The number of orders.")
    lines: int = Field(description="The number of their lines.")
    source: CsvSource | None = Field(description="For a window from a table: how it was read.")
    warnings: list[Caution] = Field(description="What was read, but may not be what was meant.")
    remedies: list[Remedy] = Field(description="What the warnings offer to choose from, for a program.")

    @classmethod
    def of(cls, window: Window, source: CsvSource | None, warnings: Sequence[Caution]) -> Self:
        lines = sum(len(order.lines) for order in window.orders)
        offered = ((index, text.partition("=")) for index, warning in enumerate(warnings) for text in warning.remedies)
        remedies = [Remedy(warning=index, parameter=name, value=value) for index, (name, _, value) in offered]
        return cls(orders=len(window.orders), lines=lines, source=source, warnings=list(warnings), remedies=remedies)


class JobPage(BaseModel):
    """Jobs, the newest first."""

    items: list[Job] = Field(description="This page's jobs.")
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page. Null on the last.")


class Health(BaseModel):
    """The service is well."""

    status: Literal["ok"] = Field(description="Always `ok`: anything else is a 503.")
    version: str = Field(description="Pickwave's version.")
