"""The route that Prometheus scrapes."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest

from app.api.dependencies import DATA_ROUTE, TheService
from app.api.problems import declared
from app.jobs.metrics import JobMetrics

router = APIRouter(tags=["service"], dependencies=DATA_ROUTE, responses=declared(401, 403, 422, 503))


@router.get("/metrics", summary="Get the metrics", response_class=PlainTextResponse)
def get_metrics(service: TheService) -> Response:
    """Get the queue's length and age, solve times, failures and savings, in Prometheus's text format."""
    return Response(generate_latest(JobMetrics(service.engine)), media_type="text/plain; version=0.0.4")
