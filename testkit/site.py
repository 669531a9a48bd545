"""A whole installation for one test: SQLite with the pool, or PostgreSQL with Celery."""

import os
import sqlite3
import time
import uuid
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest
from kombu import Connection, Exchange, Queue

from testkit.relay import Relay
from testkit.server import Command, Server, eventually


def address_of(server):
    variable = f"PICKWAVE_TEST_{server.upper()}_URL"
    return os.environ.get(variable) or pytest.skip(f"{variable} is not set")


@contextmanager
def scratch_postgres():
    url, name = address_of("postgres"), f"pickwave_test_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Site(ExitStack):
    """`broker` is None for the pool, or "redis" or "rabbitmq". Leaving the site ends all that it has started."""

    def __init__(self, folder, broker=None, **settings):
        super().__init__()
        self.folder, self.settings, self.has_broker = folder, settings, broker is not None
        self.server = self.worker = None
        self.database_url = f"sqlite:///{folder}/jobs.db"
        if broker:
            broker_url, queue = address_of(broker), f"pickwave-test-{uuid.uuid4().hex}"
            self.database_url = self.enter_context(scratch_postgres())
            self.callback(_delete_queue, broker_url, queue)
            self.database, self.broker = (
                self.enter_context(closing(Relay(u))) for u in (self.database_url, broker_url)
            )
            self.settings |= {"broker_url": self.broker.url, "broker_queue": queue}
        self.settings["database_url"] = self.database.url if broker else self.database_url

    def new_server(self, port=None):
        server = Server(self.folder, port, **self.settings)
        self.callback(server.kill)
        return server

    def new_worker(self):
        worker = Command(self.folder, "worker", "--health-file", "alive", **self.settings)
        self.callback(worker.kill)
        return worker

    def start(self, **settings):
        """Start whatever is not running."""
        self.settings |= settings
        if self.server is None or self.server.process.poll() is not None:
            self.server = self.new_server(self.server and self.server.port)
        if self.has_broker and (self.worker is None or self.worker.process.poll() is not None):
            self.worker = self.new_worker()
        if self.has_broker:
            eventually(lambda: "worker ready" in self.worker.log.read_text() or self.worker.process.poll(), 600)
        return self.server.ready()

    @property
    def parent_of_solvers(self):
        return self.worker if self.has_broker else self.server

    def solver_of(self, job_id):
        """Return the process that has last started the job, by its log."""
        pid = [
            entry["pid"]
            for entry in self.parent_of_solvers.entries()
            if entry.get("job_id") == job_id and entry["message"] == "job started"
        ][-1]
        return next(process for process in self.parent_of_solvers.solvers() if process.pid == pid)

    def worker_is_healthy(self):
        file = self.folder / "alive"
        return file.exists() and time.time() - file.stat().st_mtime < 1

    def logs(self):
        return "".join(path.read_text() for path in self.folder.glob("*.log"))

    @contextmanager
    def database_away(self):
        """PostgreSQL is cut off. SQLite, which cannot be, is locked against writing."""
        if self.has_broker:
            self.database.cut()
            yield
            self.database.mend()
        else:
            with closing(sqlite3.connect(self.folder / "jobs.db", timeout=60, isolation_level=None)) as database:
                database.execute("BEGIN IMMEDIATE")
                yield

    @contextmanager
    def between_transactions(self):
        """Hold the jobs' lock, so that no worker is frozen while it holds that lock itself."""
        if self.has_broker:
            with psycopg.connect(self.database_url) as database:
                database.execute("LOCK TABLE jobs")
                yield
        else:
            with self.database_away():
                yield

    @contextmanager
    def disk_full(self):
        """No file of the server's can be written beyond its first byte."""
        server = psutil.Process(self.server.process.pid)
        before = server.rlimit(psutil.RLIMIT_FSIZE)
        server.rlimit(psutil.RLIMIT_FSIZE, (1, before[1]))
        yield
        with suppress(psutil.NoSuchProcess):
            server.rlimit(psutil.RLIMIT_FSIZE, before)


def _delete_queue(url, name):
    with Connection(url) as connection:
        queue = Queue(name, Exchange(name), name)(connection.default_channel)
        queue.delete()
        queue.exchange.delete()
        if url.startswith("redis"):
            connection.default_channel.client.delete(name, f"_kombu.binding.{name}")
