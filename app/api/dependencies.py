"""What routes ask for."""

import re
from typing import Annotated

from fastapi import Depends, Path, Request

from app.api.access import check_access
from app.errors import InvalidInputError, NotFoundError
from app.intake.faults import MOST_FAULTS, printable
from app.intake.shape import suggestion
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
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    faults = [
        Fault(
            detail=f"{printable(name)} is not a query parameter of this route. "
            + (suggestion(name, known) if known else "It takes none."),
            parameter=printable(name),
        )
        for name in request.query_params
        if name not in known
    ]
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS], more=len(faults) > MOST_FAULTS)


TheService = Annotated[Service, Depends(_service)]
JobId = Annotated[str, Depends(_job_id)]
DATA_ROUTE = [Depends(check_access), Depends(refuse_unknown_parameters)]
