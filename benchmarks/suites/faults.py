"""Post windows while workers and servers are killed, and the database and the broker are cut."""

import json
import os
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, note
from benchmarks.public import Window
from testkit.checker import check_plan
from testkit.server import eventually
from testkit.site import Site

SEED = 1
PATIENCE_S = 300
WINDOWS = 700
JOB_S = 0.2
SUCCEEDED = 'pickwave_jobs_ended_total{status="succeeded"}'
HEADER = (
    *("set-up", "windows", "faults", "ran again", "longest wait after a fault"),
    *("planned", "failed", "lost", "with two jobs or results"),
)


def run(config: Config) -> Iterator[Table]:
    brokers: dict[str, str | None] = {"SQLite, pool": None}
    for name in ("Redis", "RabbitMQ"):
        if {"PICKWAVE_TEST_POSTGRES_URL", f"PICKWAVE_TEST_{name.upper()}_URL"} <= os.environ.keys():
            brokers[f"PostgreSQL, Celery on {name}"] = name.lower()

    def row(name: str) -> tuple[object, ...]:
        with tempfile.TemporaryDirectory() as folder, Site(Path(folder), brokers[name], workers=1) as site:
            return name, *_campaign(site, 20 if config.quick else WINDOWS)

    with ThreadPoolExecutor() as set_ups:
        rows = list(set_ups.map(row, brokers))
    yield Table("faults", HEADER, rows)
    if any(any(row[-2:]) for row in rows):
        raise AssertionError("a window was lost, or has two results")


def _post_until_accepted(url: str, windows: list[Window]) -> list[str]:
    job_ids = []
    with httpx.Client(base_url=url, timeout=30, trust_env=False) as client:
        for number, window in enumerate(windows):
            for _ in range(4 * PATIENCE_S):
                time.sleep(0.25)
                with suppress(httpx.TransportError):
                    response = client.post("/batches", json=window, headers={"Idempotency-Key": str(number)})
                    if response.status_code != 503:
                        job_ids.append(response.raise_for_status().json()["id"])
                        break
    return job_ids


def _faults(site: Site, rng: random.Random) -> dict[str, Callable[[], object]]:
    def kill_a_solver() -> None:
        with suppress(psutil.NoSuchProcess, IndexError):
            rng.choice(site.parent_of_solvers.solvers()).kill()

    def cut_the_database() -> None:
        with site.database_away():
            time.sleep(rng.uniform(1, 14))

    def lose_the_broker(how: Callable[[], None]) -> None:
        how()
        time.sleep(rng.uniform(5, 20))
        site.broker.mend()

    of_the_broker = {
        "cut the broker": lambda: lose_the_broker(site.broker.cut),
        "silence the broker": lambda: lose_the_broker(site.broker.silence),
    }
    return {
        "kill a solver": kill_a_solver,
        "kill the server alone": lambda: site.start().kill(with_children=False),
        "kill all solvers and their parent": lambda: site.parent_of_solvers.kill(),
        "SIGTERM": lambda: site.parent_of_solvers.terminate(whole_group=rng.random() < 0.5),
        "cut the database": cut_the_database,
    } | (of_the_broker if site.has_broker else {})


def _seconds_until_work_resumes(site: Site) -> float:
    """Start what has been killed, as a supervisor would. Then wait for a job to end, or for there to be none."""
    began, server = time.monotonic(), site.start()
    before = server.metrics()[SUCCEEDED]

    def has_resumed() -> bool:
        now = server.metrics()
        return now[SUCCEEDED] > before or now["pickwave_queue_length"] + now["pickwave_jobs_running"] == 0

    eventually(has_resumed, PATIENCE_S)
    return time.monotonic() - began


def _campaign(site: Site, count: int) -> tuple[object, ...]:
    windows = [generate(30, seed) | {"options": {"time_limit_s": JOB_S}} for seed in range(count)]
    rng, done = random.Random(SEED), Counter[str]()
    waits_s = [0.0]
    with ThreadPoolExecutor(1) as client:
        posting = client.submit(_post_until_accepted, site.start().url, windows)
        while not posting.done():
            for name, fault in rng.sample(list(_faults(site, rng).items()), k=len(_faults(site, rng))):
                time.sleep(rng.uniform(1, 3))
                fault()
                done[name] += 1
                waits_s.append(_seconds_until_work_resumes(site))
    note(str(done))
    server, job_ids = site.start(), posting.result()
    jobs = [server.job(job_id, wait=PATIENCE_S) for job_id in job_ids]
    ended = Counter(job["status"] for job in jobs)
    for window, job in zip(windows, jobs, strict=True):
        if job["status"] == "succeeded":
            check_plan(window, server.plan(job["id"]))
    # Three independent witnesses of a double: the job list, the totals, and the workers' logs.
    entries = [json.loads(text) for text in site.logs().splitlines() if '"job succeeded"' in text]
    doubles = len(server.http.get("/jobs", params={"limit": 1000}).json()["items"]) - count
    doubles += int(server.metrics()[SUCCEEDED]) - ended["succeeded"]
    doubles += len(entries) - len({entry["job_id"] for entry in entries})
    again, lost = sum(job["attempts"] > 1 for job in jobs), count - ended["succeeded"] - ended["failed"]
    return count, done.total(), again, f"{max(waits_s):.0f} s", ended["succeeded"], ended["failed"], lost, doubles
