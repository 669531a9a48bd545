"""Post, poll and fetch a plan through the generated client: `python post_poll_plan.py URL KEY`."""

import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import httpx
from pickwave_client import AuthenticatedClient
from pickwave_client.api.jobs import create_job, get_job, get_plan
from pickwave_client.errors import UnexpectedStatus
from pickwave_client.models import Fleet, JobStatus, Line, Location, Order, Problem, Window
from pickwave_client.types import Response

Answer = TypeVar("Answer")
RETRIED = (429, 502, 503, 504)
MOST_TRIES = 30


def with_retries(call: Callable[[], Response[Answer | Problem]]) -> Answer:
    for attempt in range(MOST_TRIES):
        pause_s = min(30, 2**attempt)
        with suppress(httpx.TransportError, UnexpectedStatus):
            response = call()
            if response.status_code in RETRIED:
                pause_s = int(response.headers.get("Retry-After", pause_s))
            elif response.parsed is None or isinstance(response.parsed, Problem):
                sys.exit(response.content.decode())
            else:
                return response.parsed
        time.sleep(pause_s)
    sys.exit("Pickwave does not answer.")


client = AuthenticatedClient(base_url=sys.argv[1], token=sys.argv[2], timeout=httpx.Timeout(60))
line = Line(sku="TEA-1", quantity=3, location=Location(block=2, aisle=2, slot=4))
window = Window(fleet=Fleet(max_totes=6), orders=[Order(id="4711", lines=[line])])

key = str(uuid.uuid4())  # A WMS stores this with its window, so that a retry after its own crash is safe too.
job = with_retries(lambda: create_job.sync_detailed(client=client, body=window, idempotency_key=key))
while job.status in (JobStatus.QUEUED, JobStatus.RUNNING):
    job = with_retries(lambda: get_job.sync_detailed(job.id, client=client, wait=30))  # noqa: B023
plan = with_retries(lambda: get_plan.sync_detailed(job.id, client=client))
for batch in plan.batches:
    print(f"Batch {batch.id}: {', '.join(batch.order_ids)} on AGV {batch.agv}, {batch.distance_m:g} m")
