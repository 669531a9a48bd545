"""What every route that makes a job does: honour `Idempotency-Key`, store, wake a worker, and answer 202."""

import hashlib
import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Header, Request, Response

from app.api.bodies import with_body
from app.api.dependencies import TheService
from app.api.problems import declared
from app.jobs.store import Posting, Ticket
from app.schemas.job import Job

MAKES_A_JOB: dict[str, Any] = {
    "status_code": 202,
    "response_description": "The job is stored. `Location` is its address.",
    "responses": declared(401, 403, 409, 413, 415, 422, 429, 503),
}
_KEY = Header(
    alias="Idempotency-Key",
    min_length=1,
    max_length=255,
    description="Your own unique text for this request. A repeat with the same key gets the same job.",
)
logger = logging.getLogger(__name__)


@dataclass
class Submission:
    request: Request
    response: Response
    service: TheService
    key: Annotated[str | None, _KEY] = None

    async def make_job(self, read: Callable[[bytes], Posting]) -> Job:
        store = self.service.store

        def make(body: bytes) -> Job:
            ticket = None if self.key is None else Ticket(self.key, self._digest(body))
            return store.admit(ticket) or store.create(read(body), ticket)

        job = await with_body(self.request, make)
        logger.info("job accepted", extra={"job_id": job.id})
        self.service.dispatcher.wake()
        self.response.headers["Location"] = f"{self.request.scope['root_path']}/jobs/{job.id}"
        return job

    def _digest(self, body: bytes) -> str:
        path = self.request.scope["path"].removeprefix(self.request.scope["root_path"])
        address = [path, sorted(self.request.query_params.multi_items())]
        digest = hashlib.sha256(json.dumps(address).encode())
        digest.update(body)
        return digest.hexdigest()


TheSubmission = Annotated[Submission, Depends()]
