"""A real `pickwave serve` on a free loopback port."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import httpx
import psutil


def eventually(probe, seconds=60):
    """Return the probe's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def assert_problem(response, status):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert response.json()["status"] == status
    return response.json()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PICKWAVE_")}
    return inherited | {f"PICKWAVE_{name.upper()}": str(value) for name, value in settings.items()}


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Command:
    """A `pickwave` process that a test has started, and so may kill."""

    def __init__(self, folder, *arguments, **settings):
        self.log = folder / f"{arguments[0]}-{time.monotonic_ns()}.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "app", *arguments],
                env=environment(**settings),
                cwd=folder,
                stdout=log,
                stderr=log,
                process_group=0,
            )

    def entries(self):
        return [json.loads(text) for text in self.log.read_text().splitlines(keepends=True) if text.endswith("}\n")]

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True) if self.process.poll() is None else []

    def solvers(self):
        found = []
        for child in self.children():
            with suppress(psutil.NoSuchProcess):
                if is_alive(child) and "resource_tracker" not in " ".join(child.cmdline()):
                    found.append(child)
        return found

    def kill(self, with_children=True):
        children = self.children() if with_children else []
        self.process.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self.process.wait()

    def terminate(self, whole_group=False):
        (os.killpg if whole_group else os.kill)(self.process.pid, signal.SIGTERM)
        return self.process.wait(60)


class Server(Command):
    def __init__(self, folder, port=None, **settings):
        self.port = port or free_port()
        super().__init__(folder, "serve", "--port", str(self.port), **settings)
        self.url = f"http://127.0.0.1:{self.port}"
        # The server closes an idle connection after 5 s, and a request at just that moment would fail.
        limits = httpx.Limits(keepalive_expiry=1)
        self.http = httpx.Client(base_url=self.url, timeout=120, limits=limits, trust_env=False)

    def is_ready(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return self.http.get("/ready").is_success
        except httpx.TransportError:
            return False

    def ready(self):
        eventually(self.is_ready, 600)
        return self

    def post(self, window, **request):
        response = self.http.post("/batches", json=window, **request)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, **query):
        return self.http.get(f"/jobs/{job_id}", params=query).raise_for_status().json()

    def metrics(self):
        rows = self.http.get("/metrics").raise_for_status().text.splitlines()
        return {row.split()[0]: float(row.split()[1]) for row in rows if not row.startswith("#")}

    def solving(self, job_id, attempt=1):
        """Wait until that attempt of the job is in its long search."""

        def probe():
            job = self.job(job_id)
            return job if job["attempts"] == attempt and (job["progress"] or {}).get("stage") == "refine" else None

        return eventually(probe)

    def plan(self, job_id):
        job = self.job(job_id, wait=100)
        assert job["status"] == "succeeded", job
        return self.http.get(f"/jobs/{job_id}/plan").raise_for_status().json()

    def kill(self, with_children=True):
        super().kill(with_children)
        self.http.close()
