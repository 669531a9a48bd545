"""Every error leaves as a problem document."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.errors import ConflictError, InvalidInputError, NotFoundError, PickwaveError
from app.intake.shape import complaint
from app.schemas.problem import Fault, Problem

MEDIA_TYPE = "application/problem+json"
_STATUS_OF = {NotFoundError: 404, ConflictError: 409, InvalidInputError: 422}
_MEANING = {
    404: "There is no such job.",
    409: "The job is not in a state for this.",
    422: "The request has faults, which `errors` lists. Nothing was stored.",
    503: "The service cannot do this now. Try again after `Retry-After` seconds.",
}
_ROUTING_DETAIL = {404: "There is no such route. /docs lists the routes.", 405: "This route takes another method."}


def problem(
    status: int, detail: str, faults: Sequence[Fault] | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    document = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=faults and list(faults))
    return Response(document.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def declared(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describe a route's errors for OpenAPI."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANING[status], "content": content} for status in statuses}


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(PickwaveError)
    async def refused(request: Request, error: PickwaveError) -> Response:
        return problem(_STATUS_OF[type(error)], str(error), getattr(error, "faults", None))

    @app.exception_handler(RequestValidationError)
    async def bad_parameters(request: Request, error: RequestValidationError) -> Response:
        faults = [
            Fault(detail=f"{found['loc'][1]} {complaint(found)}", parameter=found["loc"][1]) for found in error.errors()
        ]
        return await refused(request, InvalidInputError(faults))

    @app.exception_handler(HTTPException)
    async def not_routed(request: Request, error: HTTPException) -> Response:
        return problem(error.status_code, _ROUTING_DETAIL.get(error.status_code, error.detail), headers=error.headers)

    @app.exception_handler(ClientDisconnect)
    async def cut_off(request: Request, error: ClientDisconnect) -> Response:
        return problem(400, "The connection closed before the body was whole. Nothing was stored.")

    @app.exception_handler(Exception)
    async def crashed(request: Request, error: Exception) -> Response:
        return problem(500, "Pickwave has hit a bug. The server's log has the details.")
