"""What the service needs of whatever brings queued jobs to workers."""

from typing import Protocol

import joblib

from app.settings import Settings

MOST_DEFAULT_WORKERS = 8


def worker_count(settings: Settings) -> int:
    return settings.workers or min(MOST_DEFAULT_WORKERS, joblib.cpu_count())


class Dispatcher(Protocol):
    def start(self) -> None: ...

    def wake(self) -> None:
        """Look at the queue now. It is only a hint: a dispatcher also looks by itself."""

    def workers(self) -> int:
        """Return how many solving processes of its own are ready."""

    def not_ready_because(self) -> str | None: ...

    def close(self) -> None: ...
