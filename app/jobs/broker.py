"""The dispatcher for many machines: it calls Celery workers through a broker.

A message says only "run the next job". The database keeps the order, so a message that is lost, late or
repeated does no harm, and a recovered job need not wait behind newer ones.
"""

import logging
from contextlib import suppress
from threading import Event, Thread
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from app.errors import SetupError
from app.jobs.queue import JobQueue
from app.settings import Settings

TASK = "pickwave.run_next_job"
POLL_S = 0.5
MOST_MESSAGES = 32
BROKER_WAIT_S = 3
# By default RabbitMQ drops a consumer that holds a message for 30 minutes, which a solve may.
CONSUMER_TIMEOUT_MS = 7 * 86_400_000
logger = logging.getLogger(__name__)


def celery_app(settings: Settings) -> Any:
    if not (settings.broker_url or "").startswith(("redis://", "rediss://", "amqp://", "amqps://")):
        raise SetupError("PICKWAVE_BROKER_URL must be set, and start with redis://, rediss://, amqp:// or amqps://.")
    try:
        from celery import Celery
        from kombu import Exchange, Queue
    except ImportError:
        raise SetupError("A broker needs the extra `celery`: pip install 'pickwave[celery]'.") from None
    name = settings.broker_queue
    app = Celery("pickwave", broker=settings.broker_url, set_as_current=False)
    app.conf.update(
        task_default_queue=name,
        task_queues=[Queue(name, Exchange(name), name, queue_arguments={"x-consumer-timeout": CONSUMER_TIMEOUT_MS})],
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_proc_alive_timeout=60,
        broker_connection_timeout=BROKER_WAIT_S,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    try:
        app.connection_for_write()
    except (ValueError, TypeError):  # Their text would quote a part of the password.
        raise SetupError("PICKWAVE_BROKER_URL is not a URL. Percent-encode any / # ? or @ in its password.") from None
    return app


class BrokerDispatcher:
    """Keeps a message in the broker for each queued job. No request ever waits for the broker."""

    def __init__(self, settings: Settings, queue: JobQueue) -> None:
        self._celery, self._queue, self._name = celery_app(settings), queue, settings.broker_queue
        self._connection: Any = None
        self._woken, self._closing = Event(), Event()
        self._thread = Thread(target=self._run, name="dispatcher", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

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
            try:
                if waiting := len(self._queue.waiting(MOST_MESSAGES)):
                    self._top_up(waiting)
                    away = False
            except SQLAlchemyError:
                pass  # The sweeper reports it.
            except Exception as error:  # Each transport has errors of its own.
                if not away:
                    logger.error("the broker does not answer", extra={"cause": repr(error)})
                away = True
                self._disconnect()
                self._closing.wait(POLL_S)
            self._woken.wait(POLL_S)
        self._disconnect()

    def _top_up(self, wanted: int) -> None:
        if self._connection is None:
            timeouts = ("socket_timeout", "socket_connect_timeout", "read_timeout", "write_timeout")
            options = dict.fromkeys(timeouts, BROKER_WAIT_S) | {"max_retries": 0}
            self._connection = self._celery.connection_for_write(heartbeat=0, transport_options=options)
        declared = self._celery.amqp.queues[self._name](self._connection.default_channel).queue_declare()
        for _ in range(wanted - declared.message_count):
            self._celery.send_task(TASK, connection=self._connection, retry=False, ignore_result=True)

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(Exception):
                connection.collect()
