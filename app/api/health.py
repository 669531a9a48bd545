"""Probes, for load balancers and orchestrators."""

from fastapi import APIRouter, Response

from app import __version__
from app.api.dependencies import TheService
from app.api.problems import declared, problem
from app.schemas.job import Health

router = APIRouter(tags=["service"])


@router.get("/health", summary="Is it alive?")
async def get_health() -> Health:
    """Answer as long as the process does."""
    return Health(status="ok", version=__version__)


@router.get("/ready", summary="Is it ready?", response_model=Health, responses=declared(503))
def get_ready(service: TheService) -> Health | Response:
    """Answer 200 once a window can be stored, and solved at full speed."""
    service.check_storage()
    if reason := service.dispatcher.not_ready_because():
        return problem(503, reason)
    return Health(status="ok", version=__version__)
