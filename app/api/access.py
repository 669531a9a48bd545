"""Who may reach the data: the holder of a key or, where there are none, anything but a foreign web page."""

import re
from secrets import compare_digest
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.errors import ForbiddenError, UnauthorizedError
from app.quoting import quote
from app.settings import Settings

_BEARER = HTTPBearer(
    scheme_name="key", description="One of `PICKWAVE_API_KEYS`, where those are set.", auto_error=False
)
# Addresses, and names with no domain. A web page cannot point one of these at us (DNS rebinding).
_NOT_PUBLIC_NAME = re.compile(r"[\d.]+|\[[\da-f:.]+\]|[\w-]*|.*\.localhost")


async def check_access(
    request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> None:
    settings: Settings = request.app.state.service.settings
    if not settings.api_keys:
        _refuse_foreign_pages(request, settings)
    elif bearer is None:
        raise UnauthorizedError("This route needs a key. Send the header `Authorization: Bearer KEY`.")
    elif not any(compare_digest(bearer.credentials.encode("latin-1"), key.encode()) for key in settings.api_keys):
        raise UnauthorizedError("The key is not one of this service's.")


def _refuse_foreign_pages(request: Request, settings: Settings) -> None:
    headers = request.headers
    host = headers.get("Host", "").lower()
    name = re.sub(r":\d*$", "", host)
    if not _NOT_PUBLIC_NAME.fullmatch(name) and name not in map(str.lower, settings.allowed_hosts):
        raise ForbiddenError(
            f"The service has no keys, and does not know itself as {quote(name)}. "
            "Set PICKWAVE_API_KEYS, or add the name to PICKWAVE_ALLOWED_HOSTS."
        )
    other_origin = "Origin" in headers and headers["Origin"].lower() not in (f"http://{host}", f"https://{host}")
    other_site = headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    followed_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    if other_origin or (other_site and not followed_link):
        raise ForbiddenError("A web page of another origin may not use this service.")
