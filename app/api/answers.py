"""Answers that are files, and not JSON."""

from typing import Any

from fastapi import Response

# A browser runs nothing in such a file, whatever users' text it holds.
INERT = {"X-Content-Type-Options": "nosniff", "Content-Security-Policy": "default-src 'none'"}


def text_answer(media_type: str, errors: dict[int | str, Any] | None = None, *, binary: bool = False) -> dict[str, Any]:
    """Describe the answer for OpenAPI."""
    content = {"content": {media_type: {"schema": {"type": "string"} | ({"format": "binary"} if binary else {})}}}
    return {"response_class": Response, "responses": {200: content, **(errors or {})}}
