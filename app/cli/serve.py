"""`pickwave serve`."""

import signal
import socket
import sys
from ipaddress import ip_address
from types import FrameType

import uvicorn

from app.db.migrate import migrate
from app.errors import SetupError
from app.logs import configure_logging
from app.main import create_app
from app.service import Service
from app.settings import Settings

DRAIN_S = 5


def serve(settings: Settings, host: str, port: int) -> None:
    if not (settings.api_keys or settings.allow_no_keys or _is_loopback(host)):
        raise SetupError(
            f"With no keys, anyone who reaches {host or 'this machine'} could read and delete every job. "
            "Set PICKWAVE_API_KEYS, or pass --allow-no-keys if the network is trusted."
        )
    configure_logging(settings)
    service = Service(settings)
    migrate(service.engine)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            service.watcher.draining = True
            super().handle_exit(sig, frame)

    # Once it has drained, uvicorn raises the signal again. A clean end should not look like a kill.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    Server(uvicorn.Config(create_app(service), host, port, log_config=None, timeout_graceful_shutdown=DRAIN_S)).run()


def _is_loopback(host: str) -> bool:
    try:
        return all(ip_address(found[4][0]).is_loopback for found in socket.getaddrinfo(host, None))
    except (OSError, ValueError):
        return False
