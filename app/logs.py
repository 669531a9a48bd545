"""Logs, on standard error: a JSON object a line, or plain lines for a terminal."""

import json
import logging
import re
import sys
from datetime import UTC, datetime
from urllib.parse import quote

from app.settings import Settings

_FIELDS = ("job_id", "attempt", "exit_code", "cause")


class _Formatter(logging.Formatter):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._as_text = settings.log_format == "text" or (settings.log_format is None and sys.stderr.isatty())
        # A key may also turn up in a logged address, where it is percent-encoded.
        forms = [form for secret in settings.secrets for form in (secret, quote(secret, safe=""))]
        self._secrets = re.compile("|".join(map(re.escape, forms)) or "(?!)")

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        fields = {"message": record.getMessage()} | {
            name: value for name in _FIELDS if (value := getattr(record, name, None)) is not None
        }
        if record.exc_info:
            fields["exception"] = self.formatException(record.exc_info)
        for name in fields.keys() & {"message", "cause", "exception"}:
            fields[name] = self._secrets.sub("***", fields[name])
        if self._as_text:
            return " ".join([time, record.levelname, fields.pop("message"), *(f"{k}={v}" for k, v in fields.items())])
        return json.dumps({"time": time, "level": record.levelname.lower(), "pid": record.process} | fields)


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(settings))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    logging.captureWarnings(True)
    for chatty in ("alembic", "celery"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
