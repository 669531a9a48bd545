"""What the service needs of whatever brings queued jobs to workers."""

from typing import Protocol


class Dispatcher(Protocol):
    def start(self) -> None: ...

    def wake(self) -> None:
        """Look at the queue now. It is only a hint: a dispatcher also looks by itself."""

    def not_ready_because(self) -> str | None: ...

    def close(self) -> None: ...
