"""What routes ask for."""

import re
from collections import Counter
from typing import Annotated

from fastapi import Depends, Path, Request

from app.api.access import check_access
from app.api.openapi import operations
from app.errors import InvalidInputError, NotFoundError
from app.intake.faults import MOST_FAULTS
from app.intake.shape import suggestion
from app.quoting import printable
from app.schemas.problem import Fault
from app.service import Service


async def _service(request: Request) -> Service:
    return request.app.state.service


async def _job_id(job_id: Annotated[str, Path(description="The job's `id`.")]) -> str:
    if not re.fullmatch(r"[0-9a-f-]{36}", job_id):
        raise NotFoundError("This is not a job's id. GET /jobs lists the jobs.")
    return job_id


async def refuse_unknown_parameters(request: Request) -> None:
    """A misspelt or misplaced option must not be dropped in silence."""
    if not request.query_params:
        return
    declared = operations(request)[request.method.lower()].get("parameters", [])
    known = {entry["name"]: entry["schema"].get("type") == "array" for entry in declared if entry["in"] == "query"}
    faults = []
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if name not in known:
            hint = suggestion(name, list(known)) if known else "It takes none."
            detail = f"{printable(name)} is not a query parameter of this route. {hint}"
            faults.append(Fault(detail=detail, parameter=printable(name)))
        elif count > 1 and not known[name]:
            faults.append(Fault(detail=f"{name} is given twice.", parameter=name))
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS], more=len(faults) > MOST_FAULTS)


TheService = Annotated[Service, Depends(_service)]
JobId = Annotated[str, Depends(_job_id)]
BatchId = Annotated[int, Path(description="The batch's `id`.")]
DATA_ROUTE = [Depends(check_access), Depends(refuse_unknown_parameters)]
