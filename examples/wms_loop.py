"""A WMS's loop: post a wave, then report the floor's progress and replan every few minutes.

    python examples/wms_loop.py http://127.0.0.1:8000

`Floor` and `new_orders` stand in for your fleet manager and your orders, so that this runs in seconds.
"""

import json
import os
import random
import sys
import urllib.request
import uuid
from datetime import UTC, datetime, timedelta
from typing import Any

Json = dict[str, Any]
URL = sys.argv[1] if sys.argv[1:] else "http://127.0.0.1:8000"
START = datetime.now(UTC).replace(microsecond=0)
EVERY_S, WAVES, ORDERS_A_WAVE = 180, 4, 12


def call(path: str, body: Json | None = None) -> Any:
    """Send a request that has failed again with the same Idempotency-Key: it then makes no second job."""
    headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
    if key := os.environ.get("PICKWAVE_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    request = urllib.request.Request(URL + path, None if body is None else json.dumps(body).encode(), headers)
    with urllib.request.urlopen(request, timeout=90) as answer:
        return json.load(answer)


def plan_of(job: Json) -> Any:
    while job["status"] in ("queued", "running"):
        job = call(f"/jobs/{job['id']}?wait=30")
    return call(f"/jobs/{job['id']}/plan")


def main() -> None:
    window = {
        "starts_at": START.isoformat(),
        "layout": {"aisles": 10, "blocks": [20]},
        "fleet": {"agvs": 3, "max_totes": 4, "stop_time_s": 4},
        "orders": new_orders(0),
        "options": {"time_limit_s": 0.2},
    }
    job, floor, now_s = call("/batches", window), Floor(), 0
    while (plan := plan_of(job))["batches"]:
        print(f"At {now_s} s: {len(plan['batches'])} batches, {len(plan['late'])} orders late")
        now_s += EVERY_S
        news = {
            "at_s": now_s,
            "progress": floor.run(plan, now_s),
            "add_orders": new_orders(now_s) if now_s < WAVES * EVERY_S else [],
            "hold_s": 30,  # Totes are being made ready for the next batches.
            "drop_finished": True,
        }
        job = call(f"/jobs/{job['id']}/replan", news)
    print(json.dumps({"posted": WAVES * ORDERS_A_WAVE, "picked": len(floor.done_s)}))


def new_orders(now_s: int) -> list[Json]:
    rng, due_at = random.Random(now_s), (START + timedelta(seconds=now_s + 900)).isoformat()

    def line() -> Json:
        return {"location": {"aisle": rng.randint(1, 10), "slot": rng.randint(1, 20)}}

    return [{"id": f"SO-{now_s}-{n}", "due_at": due_at, "lines": [line(), line()]} for n in range(ORDERS_A_WAVE)]


class Floor:
    """AGVs that take their batches in the plan's order, and run slower than planned."""

    def __init__(self, slowness: float = 1.12) -> None:
        self.done_s: dict[str, float] = {}
        self._slowness, self._free_s = slowness, dict[int, float]()
        self._running, self._started = dict[int, tuple[Json, float, float]](), set[int]()

    def run(self, plan: Json, until_s: float) -> list[Json]:
        """Return a report of each batch that has run since the last call."""
        for batch in plan["batches"]:
            start_s = max(self._free_s.get(batch["agv"], 0), batch["start_s"])
            if batch["id"] not in self._started and start_s < until_s:
                self._free_s[batch["agv"]] = round(start_s + self._slowness * (batch["end_s"] - batch["start_s"]), 3)
                self._running[batch["id"]] = batch, start_s, self._free_s[batch["agv"]]
                self._started.add(batch["id"])
        return [self._report(*entry, until_s) for entry in list(self._running.values())]

    def _report(self, batch: Json, start_s: float, end_s: float, now_s: float) -> Json:
        report = {"batch_id": batch["id"], "start_s": start_s}
        if end_s > now_s:
            reached_s = batch["start_s"] + (now_s - start_s) / self._slowness
            return report | {"picks_done": sum(pick["end_s"] <= reached_s for pick in batch["picks"])}
        del self._running[batch["id"]]
        self.done_s |= dict.fromkeys(batch["order_ids"], end_s)
        return report | {"end_s": end_s}


if __name__ == "__main__":
    main()
