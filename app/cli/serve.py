"""`pickwave serve`."""

from types import FrameType

import uvicorn

from app.db.migrate import migrate
from app.logs import configure_logging
from app.main import create_app
from app.service import Service
from app.settings import Settings

DRAIN_S = 5


def serve(settings: Settings, host: str, port: int) -> None:
    configure_logging()
    service = Service(settings)
    migrate(service.engine)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            service.watcher.draining = True
            super().handle_exit(sig, frame)

    Server(uvicorn.Config(create_app(service), host, port, log_config=None, timeout_graceful_shutdown=DRAIN_S)).run()
