"""Every error leaves as a problem document."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy import exc as database
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app import errors
from app.api.openapi import operations
from app.intake.shape import complaint
from app.schemas.problem import Fault, Problem

MEDIA_TYPE = "application/problem+json"
_STATUS_OF = {
    errors.UnauthorizedError: 401,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.TooLargeError: 413,
    errors.UnsupportedError: 415,
    errors.InvalidInputError: 422,
    errors.QueueFullError: 429,
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "2"}}
_MEANING = {
    401: "The key is missing or wrong.",
    403: "The service has no keys, and the request comes from another origin's page, or under an unknown host name.",
    404: "There is nothing at this address.",
    409: "The job is not in a state for this.",
    413: "The body is above the limit.",
    415: "The body is compressed, or is a form.",
    422: "The request has faults, which `errors` lists. Nothing was stored.",
    429: "The queue is full. Try again after `Retry-After` seconds.",
    503: "The service cannot do this now. Try again after `Retry-After` seconds.",
}
_ROUTING_DETAIL = {404: "There is no such route. /docs lists the routes.", 405: "This route takes another method."}
logger = logging.getLogger(__name__)


def problem(
    status: int, detail: str, faults: Sequence[Fault] | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    document = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=faults and list(faults))
    headers = headers or _HEADERS.get(status)
    return Response(document.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def declared(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describe a route's errors for OpenAPI."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANING[status], "content": content} for status in statuses}


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(errors.PickwaveError)
    async def refused(request: Request, error: errors.PickwaveError) -> Response:
        return problem(_STATUS_OF[type(error)], str(error), getattr(error, "faults", None))

    @app.exception_handler(RequestValidationError)
    async def bad_parameters(request: Request, error: RequestValidationError) -> Response:
        faults = [
            Fault(detail=f"{found['loc'][1]} {complaint(found)}", parameter=found["loc"][1]) for found in error.errors()
        ]
        return await refused(request, errors.InvalidInputError(faults))

    @app.exception_handler(HTTPException)
    async def not_routed(request: Request, error: HTTPException) -> Response:
        # Starlette would name only the methods of the first route with this path.
        headers = (
            {"Allow": ", ".join(operations(request)).upper() or "GET"} if error.status_code == 405 else error.headers
        )
        return problem(error.status_code, _ROUTING_DETAIL.get(error.status_code, error.detail), headers=headers)

    @app.exception_handler(ClientDisconnect)
    async def cut_off(request: Request, error: ClientDisconnect) -> Response:
        return problem(400, "The connection closed before the body was whole. Nothing was stored.")

    @app.exception_handler(database.OperationalError)
    @app.exception_handler(database.InterfaceError)
    @app.exception_handler(database.InternalError)
    @app.exception_handler(database.TimeoutError)
    async def database_away(request: Request, error: database.SQLAlchemyError) -> Response:
        request.app.state.service.storage_has_failed = True
        logger.error("request refused: the database fails", extra={"cause": str(getattr(error, "orig", error))})
        return problem(503, "The database is away, busy or full. Try again, with the same Idempotency-Key if any.")

    @app.exception_handler(Exception)
    async def crashed(request: Request, error: Exception) -> Response:
        return problem(500, "Pickwave has hit a bug. The server's log has the details.")
