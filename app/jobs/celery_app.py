"""How Celery is set up, for those who send messages and for those who take them."""

import logging
import os
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from amqp import NotFound
from celery import Celery
from kombu import Exchange, Queue

from app.errors import SetupError
from app.settings import Settings

TASK = "pickwave.run_next_job"
BROKER_WAIT_S = 3
HEARTBEAT_S = 6
# A broker that has gone silent must give an error, and not hold a call for ever.
TIMEOUTS = dict.fromkeys(("socket_timeout", "socket_connect_timeout", "read_timeout", "write_timeout"), BROKER_WAIT_S)
logger = logging.getLogger(__name__)


def celery_app(settings: Settings) -> Any:
    url, name = settings.broker_url or "", settings.broker_queue
    if not url.startswith(("redis://", "rediss://", "amqp://", "amqps://")):
        raise SetupError("PICKWAVE_BROKER_URL must be set, and start with redis://, rediss://, amqp:// or amqps://.")
    for variable in [variable for variable in os.environ if variable.startswith("CELERY_")]:
        del os.environ[variable]  # It is meant for another program, and Celery would put it above our settings.
    try:
        url, tls = _with_tls(url, settings.broker_ca)
        app = Celery("pickwave", broker=url, set_as_current=False)
        app.conf.update(
            task_default_queue=name,
            task_queues=[(_QueueAsItIs if url.startswith("amqp") else Queue)(name, Exchange(name), name)],
            task_ignore_result=True,
            task_acks_late=False,  # The row's lease decides what runs again.
            worker_prefetch_multiplier=1,
            worker_enable_prefetch_count_reduction=False,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=True,
            broker_use_ssl=tls,
            broker_heartbeat=HEARTBEAT_S,
            broker_transport_options=TIMEOUTS | {"health_check_interval": BROKER_WAIT_S},
            broker_connection_timeout=BROKER_WAIT_S,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,  # A Redis that has become a replica answers with such an error.
        )
        app.connection_for_write()
    except (ValueError, TypeError):  # Their text would quote a part of the password.
        raise SetupError("PICKWAVE_BROKER_URL is not a URL. Percent-encode any / # ? or @ in its password.") from None
    return app


class _QueueAsItIs(Queue):  # type: ignore[misc]
    """RabbitMQ refuses to declare a queue that exists with other arguments, so one that exists is only looked at."""

    def queue_declare(self, nowait: bool = False, passive: bool = False, channel: Any = None) -> Any:
        try:
            with (channel or self.channel).connection.channel() as spare:  # A refusal closes the channel.
                return super().queue_declare(passive=True, channel=spare)
        except NotFound:
            return super().queue_declare(nowait, passive, channel)


def _with_tls(url: str, authority: str | None) -> tuple[str, dict[str, Any] | bool]:
    """Return the URL, and the options that verify the broker's certificate and its name."""
    parts = urlsplit(url)
    is_encrypted = parts.scheme in ("rediss", "amqps")
    if authority is None:
        if is_encrypted:
            logger.warning("the broker's certificate may go unverified: set PICKWAVE_BROKER_CA")
        return url, False
    if not is_encrypted:
        raise SetupError("PICKWAVE_BROKER_CA is set, so PICKWAVE_BROKER_URL must start with rediss:// or amqps://.")
    file = None if authority == "system" else _certificates_in(authority)
    # Kombu would take the URL's TLS options in place of ours. Those for a client's certificate are still needed.
    query = parse_qsl(parts.query)
    own = {name: value for name, value in query if name.startswith("ssl_")}
    url = parts._replace(query=urlencode([entry for entry in query if entry[0] not in own])).geturl()
    if parts.scheme == "rediss":
        return url, own | {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True, "ssl_ca_certs": file}
    own = {name.removeprefix("ssl_"): value for name, value in own.items() if name in ("ssl_certfile", "ssl_keyfile")}
    return url, own | {"cert_reqs": ssl.CERT_REQUIRED, "server_hostname": parts.hostname, "ca_certs": file}


def _certificates_in(file: str) -> str:
    try:
        ssl.create_default_context(cafile=Path(file))
    except OSError as error:
        raise SetupError(f"PICKWAVE_BROKER_CA must be `system`, or a PEM file of certificates: {error}") from None
    return file
