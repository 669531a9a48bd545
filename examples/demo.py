"""Start Pickwave on a scratch database, and do what a WMS does: post a window, poll its job, fetch the plan."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import msgspec
from rich.console import Console

from app.cli.report import print_plan
from app.plans import Plan


def plan_window(client: httpx.Client, window: bytes) -> dict[str, Any]:
    job = (
        client.post("/batches", content=window, headers={"Content-Type": "application/json"}).raise_for_status().json()
    )
    print(f"Posted {job['orders']} orders as job {job['id']}.")
    while job["status"] in ("queued", "running"):
        job = client.get(f"/jobs/{job['id']}", params={"wait": 1}).raise_for_status().json()
        if job["progress"]:
            print(f"  {job['status']}: {job['progress']['distance_m']:,.1f} m")
    return client.get(f"/jobs/{job['id']}/plan").raise_for_status().json()


@contextmanager
def scratch_service() -> Iterator[httpx.Client]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PICKWAVE_")}
        environment["PICKWAVE_DATABASE_URL"] = f"sqlite:///{folder}/demo.db"
        server = subprocess.Popen(
            [sys.executable, "-m", "app", "serve", "--port", str(port)], env=environment, stderr=log
        )
        try:
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as client:
                print("Starting the service. The first start compiles the solver, in under a minute.", flush=True)
                if not wait_until_ready(client, server):
                    sys.exit(f"The service did not start:\n{Path(log.name).read_text()}")
                yield client
        finally:
            server.terminate()
            server.wait()


def wait_until_ready(client: httpx.Client, server: subprocess.Popen[bytes]) -> bool:
    deadline = time.monotonic() + 600
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if client.get("/ready").is_success:
                return True
        time.sleep(0.2)
    return False


if __name__ == "__main__":
    with scratch_service() as service:
        plan = plan_window(service, Path(__file__).with_name("window.json").read_bytes())
    print_plan(msgspec.convert(plan, Plan), Console(markup=False, highlight=False))
