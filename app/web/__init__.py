"""The plan viewer: static files that use only the public API."""

import re
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.responses import FileResponse, HTMLResponse

from app.errors import NotFoundError

_FOLDER = Path(__file__).with_name("static")
# Named here, since a machine's own table of media types may be wrong about scripts.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def serve_viewer(app: FastAPI, root_path: str) -> None:
    files = {path.relative_to(_FOLDER).as_posix(): path for path in _FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES}
    page = files["index.html"].read_text(encoding="utf-8")
    if root_path:  # The page is also served with no slash after that path, where relative addresses would miss it.
        page = re.sub(r'\b(href|src)="(?!#)', rf'\1="{root_path}/', page)

    @app.get("/static/viewer/{name:path}", include_in_schema=False)
    async def viewer_file(name: str) -> Response:
        if name not in files:
            raise NotFoundError("The viewer has no such file.")
        return FileResponse(files[name], media_type=_MEDIA_TYPES[files[name].suffix], headers=_HEADERS)

    @app.get("/", include_in_schema=False)
    async def viewer() -> Response:
        return HTMLResponse(page, headers=_HEADERS)
