"""Celery's consumer in a thread, and whether it is really taking messages."""

import time
from collections.abc import Callable
from threading import Thread
from typing import Any

from celery import bootsteps
from celery.worker import state

from app.jobs.celery_app import TASK

TICK_S = 0.25
# A consumer that the broker throws out again and again never runs for this long.
STEADY_S = 1.0
GOODBYE_S = 1.0


class Consumer(Thread):
    def __init__(self, celery: Any, on_message: Callable[[], None], concurrency: int) -> None:
        super().__init__(name="celery", daemon=True)
        self._celery, self._on_message, self._concurrency = celery, on_message, concurrency
        self._watch = _Watch()

    def is_steady(self) -> bool:
        """Tell whether it is connected, and its loop turns."""
        return self._watch.connected_at + STEADY_S < self._watch.ticked_at > time.monotonic() - 2 * STEADY_S

    def run(self) -> None:
        @self._celery.task(name=TASK)
        def run_next_job() -> None:
            self._on_message()

        class Watched(bootsteps.StartStopStep):  # type: ignore[misc]
            requires = ("celery.worker.consumer.tasks:Tasks",)
            start, stop = self._watch.start, self._watch.stop

        self._celery.steps["consumer"].add(Watched)
        self._celery.set_current()
        self._celery.set_default()
        alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
        self._celery.WorkController(pool_cls="threads", concurrency=self._concurrency, **alone).start()

    def close(self) -> None:
        state.should_stop = 0  # the exit code
        self.join(GOODBYE_S)


class _Watch:
    """Ticks in Celery's own loop, from each connection's start to its end."""

    def __init__(self) -> None:
        self.connected_at = self.ticked_at = self._had_room_at = 0.0
        self._timer: Any = None

    def start(self, consumer: Any) -> None:
        self.connected_at = self._had_room_at = time.monotonic()
        self._timer = consumer.timer.call_repeatedly(TICK_S, self._tick, (consumer.task_consumer.channel,))

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()

    def _tick(self, channel: Any) -> None:
        # The loop may turn on after it has dropped its connection to a frozen Redis, so only an answer counts.
        if hasattr(channel, "conn_or_acquire"):
            with channel.conn_or_acquire() as redis:
                redis.ping()
        self.ticked_at = time.monotonic()
        # On Redis, an ack that fails keeps its message's slot. Only a new connection frees it.
        holds_messages = len(state.reserved_requests) > len(state.active_requests)
        if holds_messages or not hasattr(channel, "qos") or channel.qos.can_consume():
            self._had_room_at = self.ticked_at
        elif self.ticked_at > self._had_room_at + STEADY_S:
            raise ConnectionError("the broker has missed an ack")
