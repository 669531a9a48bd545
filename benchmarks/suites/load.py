"""How soon the API answers while it is busy, and whether its memory grows."""

import json
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

from benchmarks.generated import generate
from benchmarks.harness import Config, Table
from testkit.server import Server
from testkit.site import Site

LONG_POLLS = 200


def run(config: Config) -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), workers=2) as site:
        server = site.start()
        yield _memory(server, 100 if config.quick else 1000)
        yield _latency(server, 200 if config.quick else 2000)


def _timed(server: Server, path: str, go_on: Callable[[int], bool]) -> list[str]:
    seconds: list[float] = []
    while go_on(len(seconds)):
        began = time.perf_counter()
        server.http.get(path).raise_for_status()
        seconds.append(time.perf_counter() - began)
        time.sleep(0.005)
    return [f"{len(seconds):,}", *(f"{1000 * value:.0f} ms" for value in np.percentile(seconds, [50, 99, 100]))]


def _latency(server: Server, polls: int) -> Table:
    job_ids = [server.post(generate(1000, seed) | {"options": {"time_limit_s": 600}}) for seed in (1, 2)]
    for job_id in job_ids:
        server.solving(job_id)
    with ExitStack() as waiting:
        for number in range(LONG_POLLS):
            connection = waiting.enter_context(socket.create_connection(("127.0.0.1", server.port)))
            connection.sendall(f"GET /jobs/{job_ids[number % 2]}?wait=600 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        time.sleep(2)
        rows = [("a job's poll", *_timed(server, f"/jobs/{job_ids[0]}", lambda count: count < polls))]
        body = json.dumps(generate(5000)).encode()
        with ThreadPoolExecutor(1) as poster:
            posts = poster.submit(
                lambda: [server.http.post("/batches", content=body).raise_for_status() for _ in range(5)]
            )
            timings = _timed(server, "/health", lambda _: not posts.done())
            rows.append((f"`/health`, while {len(posts.result())} windows of 5,000 orders are posted", *timings))
    return Table("latency", ("request", "count", "median", "99th percentile", "slowest"), rows)


def _memory(server: Server, jobs: int) -> Table:
    window, rows = generate(30) | {"options": {"max_iterations": 50}}, []
    processes = psutil.Process(server.process.pid), *server.solvers()
    for done in range(2, jobs + 1, 2):
        for job_id in (server.post(window), server.post(window)):
            server.plan(job_id)
        if done in (jobs // 10, jobs // 2, jobs):
            rows.append((f"{done:,}", *(f"{process.memory_info().rss / 2**20:.1f} MiB" for process in processes)))
    return Table("memory", ("after jobs", "server", "first worker", "second worker"), rows)
