"""Request bodies: read within the limit, and worked on away from the event loop."""

import re
from collections.abc import Callable
from typing import TypeVar

from anyio import to_thread
from fastapi import Request

from app.errors import TooLargeError, UnsupportedError
from app.garbage import without_garbage_collection
from app.schemas.tables import GridOptions
from app.service import Service

Result = TypeVar("Result")
Options = TypeVar("Options", bound=GridOptions)
LARGE_BYTES = 1 << 20


async def with_body(request: Request, work: Callable[[bytes], Result]) -> Result:
    service: Service = request.app.state.service
    body = await _read(request, service.settings.max_body_bytes)
    if len(body) <= LARGE_BYTES:
        return await to_thread.run_sync(work, body)
    # Large bodies take turns, which bounds the memory and leaves threads for everyone else.
    return await to_thread.run_sync(without_garbage_collection()(work), body, limiter=service.large_reads)


def with_charset(options: Options, request: Request) -> Options:
    """Take the charset from Content-Type, unless the query names one."""
    named = re.search(r';\s*charset="?([\w.:-]{1,40})', request.headers.get("Content-Type", ""), re.IGNORECASE)
    return options.model_copy(update={"charset": named[1]}) if named and not options.charset else options


async def _read(request: Request, limit: int) -> bytes:
    if request.headers.get("Content-Encoding", "identity").lower() != "identity":
        raise UnsupportedError("A compressed body is not read. Send it with no Content-Encoding.")
    if request.headers.get("Content-Type", "").lower().startswith("multipart/"):
        raise UnsupportedError("A form is not read. Send the file itself as the body, as curl --data-binary does.")
    too_large = TooLargeError(f"The body is above the limit of {limit:,} bytes (PICKWAVE_MAX_BODY_BYTES).")
    if int(request.headers.get("Content-Length", 0)) > limit:
        raise too_large
    chunks, size = [], 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise too_large
        chunks.append(chunk)
    return b"".join(chunks)
