"""The dispatcher for many machines: it calls Celery workers through a broker.

A message says only "run the next job". The database keeps the order, so a message that is lost, late or
repeated does no harm, and a recovered job need not wait behind newer ones.
"""

import logging
from contextlib import suppress
from importlib.util import find_spec
from threading import Event, Thread
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from app.errors import SetupError
from app.jobs.queue import JobQueue
from app.settings import Settings

POLL_S = 0.5
# A busy worker may take a message in advance, so a job that is still queued soon gets another.
FOLLOW_UP_S = 0.1
MOST_MESSAGES = 32
logger = logging.getLogger(__name__)


def require_celery() -> None:
    if find_spec("celery") is None:
        raise SetupError("A broker needs the extra `celery`: pip install 'pickwave[celery]'.")


class BrokerDispatcher:
    """Keeps a message in the broker for each queued job. No request ever waits for the broker."""

    def __init__(self, settings: Settings, queue: JobQueue) -> None:
        require_celery()
        from app.jobs.celery_app import TASK, celery_app

        self.celery, self._task, self._queue, self._name = celery_app(settings), TASK, queue, settings.broker_queue
        self._connection: Any = None
        self._woken, self._closing = Event(), Event()
        self._thread = Thread(target=self._run, name="dispatcher", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def workers(self) -> int:
        return 0

    def not_ready_because(self) -> None:
        """Windows are safe in the database while the broker is away."""

    def close(self) -> None:
        self._closing.set()
        self.wake()
        self._thread.join(POLL_S)

    def _run(self) -> None:
        away = False
        while not self._closing.is_set():
            self._woken.clear()
            sent = 0
            try:
                if waiting := len(self._queue.waiting(MOST_MESSAGES)):
                    sent, away = self._top_up(waiting), False
            except SQLAlchemyError:
                pass  # The sweeper reports it.
            except Exception as error:  # Each transport has errors of its own.
                if not away:
                    logger.error("the broker does not answer", extra={"cause": repr(error)})
                away = True
                self._disconnect()
                self._closing.wait(POLL_S)
            self._woken.wait(FOLLOW_UP_S if sent else POLL_S)
        self._disconnect()

    def _top_up(self, wanted: int) -> int:
        """Return how many messages were sent."""
        if self._connection is None:
            self._connection = self.celery.connection_for_write(heartbeat=0, transport_options={"max_retries": 0})
        queue = self.celery.amqp.queues[self._name](self._connection.default_channel)
        missing = max(0, wanted - queue.queue_declare().message_count)
        for _ in range(missing):
            self.celery.send_task(self._task, connection=self._connection, retry=False, ignore_result=True)
        return missing

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(Exception):
                connection.collect()
