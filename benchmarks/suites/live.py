"""A shift on a floor that runs slower than planned, and due times that leave no slack."""

import time
from collections.abc import Iterator

from benchmarks.generated import generate
from benchmarks.harness import Config, Table
from benchmarks.public import Window
from examples.wms_loop import Floor
from testkit.checker import check_plan
from testkit.offline import at, planned
from testkit.shifts import tight_window

EVERY_S, ORDERS_A_WAVE = 300, 30
RUSH_EVERY, RUSH_S, USUAL_S = 25, 15 * 60, 50 * 60


def run(config: Config) -> Iterator[Table]:
    header = ("what the WMS reports", "orders", "really late", "tenth replan", "last replan with new orders")
    yield Table("slow shift", header, [_shift(12 if config.quick else 36, reports) for reports in (True, False)])
    windows = [tight_window(seed) for seed in range(10 if config.quick else 200)]
    late = sum(bool(planned(window | {"options": {"time_limit_s": 0.5}}).plan["late"]) for window in windows)
    yield Table("no slack", ("windows of 9 to 16 orders", "with a late order"), [(len(windows), late)])


def _shift(waves: int, reports: bool) -> tuple[object, ...]:
    window = generate(waves * ORDERS_A_WAVE, fleet={"agvs": 8, "max_volume": 100})
    due_s = {
        order["id"]: number // ORDERS_A_WAVE * EVERY_S + (USUAL_S if number % RUSH_EVERY else RUSH_S)
        for number, order in enumerate(window["orders"])
    }

    def wave(number: int) -> list[Window]:
        orders = window["orders"][number * ORDERS_A_WAVE : (number + 1) * ORDERS_A_WAVE]
        return [order | {"due_at": at(due_s[order["id"]])} for order in orders]

    stored, floor, costs = planned(window | {"orders": wave(0), "options": {"time_limit_s": 0.5}}), Floor(), list[str]()
    while len(floor.done_s) < len(due_s):
        number = len(costs) + 1
        progress = floor.run(stored.plan, number * EVERY_S)
        news = {"progress": progress, "drop_finished": True} if reports else {}
        began = time.perf_counter()
        stored = stored.replan({"at_s": number * EVERY_S, "add_orders": wave(number)} | news)
        costs.append(f"{time.perf_counter() - began:.2f} s, {len(stored.window['orders']):,} orders")
        check_plan(stored.window, stored.plan)
    late = sum(floor.done_s[key] > due for key, due in due_s.items())
    return "progress" if reports else "just the time", f"{len(due_s):,}", late, costs[9], costs[waves - 2]
