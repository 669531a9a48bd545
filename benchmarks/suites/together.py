"""Features in combination: stock with due times and in replans, tight due times, and the makespan with zones."""

import random
from collections.abc import Iterator
from typing import Any

from benchmarks.generated import generate, with_stock_in_three_bins
from benchmarks.harness import Config, Table, percent
from benchmarks.public import Window
from testkit.checker import check_plan
from testkit.offline import Stored, at, planned
from testkit.shifts import tight_window

A_MONTH_S = 30 * 86_400


def run(config: Config) -> Iterator[Table]:
    sizes = ((100, 1),) if config.quick else ((100, 5), (340, 5), (360, 5), (1_000, 5), (5_000, 30))
    header: tuple[str, ...] = (
        "orders",
        "limit",
        "an order takes",
        "one due in a month",
        "all due, loosely",
        "added by a replan",
    )
    yield Table("stock together", header, [_stock_row(*size) for size in sizes])
    count = 5 if config.quick else 25
    kinds = (17, 40, 3, 0), (17, 40, 8, 0), (17, 40, 3, 10), (41, 120, 3, 0)
    header = "orders", "AGVs", "slack", "windows", "with a late order"
    yield Table("tight", header, [_tight_row(count, *kind) for kind in kinds])
    small = [_small_window(seed) for seed in range(count * 2)]
    large = [generate(200 if config.quick else 1_000, fleet={"agvs": 40, "max_volume": 100})]
    rows = [_makespan_row(*each, zones) for each in ((small, 1), (large, 5)) for zones in (False, True)]
    yield Table(
        "makespan", ("windows", "narrow aisles", "limit", "ends over 1 % later", "at worst", "on average"), rows
    )


def _summary(stored: Stored) -> dict[str, Any]:
    check_plan(stored.window, plan := stored.plan)
    return plan["summary"]


def _stock_row(orders: int, limit_s: float) -> tuple[object, ...]:
    window: Window = with_stock_in_three_bins(generate(orders)) | {"options": {"time_limit_s": limit_s}}
    plain, (first, *others) = _summary(planned(window)), window["orders"]
    # The plan above would just meet these, so they cannot be dropped before the search.
    loose = [order | {"due_at": at(1.3 * plain["makespan_s"])} for order in window["orders"]]
    variants = (
        planned(window | {"orders": [first | {"due_at": at(A_MONTH_S)}, *others]}),
        planned(window | {"orders": loose}),
        planned(window | {"orders": [first]}).replan({"at_s": 0, "add_orders": others}),
    )
    longer = (percent(_summary(stored)["distance_m"] / plain["distance_m"] - 1, 1) for stored in variants)
    return f"{orders:,}", f"{limit_s} s", f"{plain['distance_m'] / orders:.1f} m", *longer


def _tight_row(count: int, fewest: int, most: int, most_agvs: int, slack_s: int) -> tuple[object, ...]:
    windows = (tight_window(seed, fewest, most, most_agvs, slack_s) for seed in range(count))
    late = sum(_summary(planned(window | {"options": {"time_limit_s": 2}}))["late_orders"] > 0 for window in windows)
    return f"{fewest} to {most}", f"1 to {most_agvs}", f"up to {slack_s} s" if slack_s else "none", count, late


def _small_window(seed: int) -> Window:
    rng = random.Random(seed)
    fleet = {"agvs": rng.randint(2, 8), "max_totes": rng.randint(1, 6), "setup_time_s": rng.choice([0, 20])}
    blocks = (rng.randint(5, 30),) * rng.randint(1, 2)
    return generate(rng.randint(2, 40), seed, aisles=rng.randint(2, 10), blocks=blocks, mean_lines=2, fleet=fleet)


def _makespan_row(windows: list[Window], limit_s: float, has_zones: bool) -> tuple[object, ...]:
    def end_s(window: Window, objective: str) -> float:
        options = {"time_limit_s": limit_s, "objective": objective}
        layout = window["layout"] | {"narrow_aisles": has_zones}
        return _summary(planned(window | {"layout": layout, "options": options}))["makespan_s"]

    later = [end_s(window, "makespan") / end_s(window, "total_time") - 1 for window in windows]
    name = f"{len(windows)} of 2 to 40 orders" if windows[1:] else f"{len(windows[0]['orders']):,} orders, 40 AGVs"
    figures = sum(share > 0.01 for share in later), percent(max(later), 1), percent(sum(later) / len(later), 1)
    return name, "yes" if has_zones else "no", f"{limit_s} s", *figures
