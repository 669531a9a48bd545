"""Give every spelling of an address the same answer, with no redirect, which a proxy would send astray."""

from starlette.types import ASGIApp, Receive, Scope, Send


class OneSpelling:
    """A path may end in a slash or not, and a proxy may pass its own prefix on or strip it."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            root = self._root or scope.get("root_path", "")
            path = scope["path"].removeprefix(root) if f"{scope['path']}/".startswith(f"{root}/") else scope["path"]
            scope = {**scope, "root_path": root, "path": root + (path.rstrip("/") or "/")}
        await self._app(scope, receive, send)
