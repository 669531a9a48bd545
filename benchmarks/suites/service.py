"""What a user waits for outside the search: a large window's way in and out, a stop, and the first compile."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.generated import generate
from benchmarks.harness import Config, Table
from testkit.server import Server, environment
from testkit.site import Site

EXAMPLE = Path(__file__).parents[2] / "examples/window.json"


def run(config: Config) -> Iterator[Table]:
    orders = 2_000 if config.quick else 50_000
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), workers=1) as site:
        server = site.start()
        rows = [_row(server, orders, kinds) for kinds in (1_200, 50_000)]
    yield Table("in and out", ("orders", "item kinds", "the POST", "until `succeeded`", "a stop"), rows)
    if not config.quick:
        with tempfile.TemporaryDirectory() as cache:
            yield Table("first solve", ("with an empty cache", "again"), [[_solve_s(cache) for _ in range(2)]])


def _row(server: Server, orders: int, kinds: int) -> tuple[str, ...]:
    window = generate(orders, kinds=kinds)
    quick, slow = (json.dumps(window | {"options": {"time_limit_s": limit}}) for limit in (1, 600))
    began = time.perf_counter()
    job_id = _post(server, quick)
    posted_s, succeeded_s = time.perf_counter() - began, _end_of(server, job_id) - began
    job_id = _post(server, slow)
    while (server.job(job_id)["progress"] or {}).get("stage") != "refine":
        time.sleep(0.5)
    began = time.perf_counter()
    server.http.post(f"/jobs/{job_id}/stop").raise_for_status()
    return (
        f"{orders:,}",
        f"{kinds:,}",
        *(f"{s:.1f} s" for s in (posted_s, succeeded_s, _end_of(server, job_id) - began)),
    )


def _post(server: Server, body: str) -> str:
    return server.http.post("/batches", content=body, timeout=300).raise_for_status().json()["id"]


def _end_of(server: Server, job_id: str) -> float:
    while (status := server.job(job_id, wait=20)["status"]) in ("queued", "running"):
        pass
    assert status == "succeeded", status
    return time.perf_counter()


def _solve_s(cache: str) -> str:
    began, command = time.perf_counter(), [sys.executable, "-m", "app", "solve", str(EXAMPLE), "--time-limit", "1"]
    subprocess.run(command, env=environment() | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
    return f"{time.perf_counter() - began:.1f} s"
