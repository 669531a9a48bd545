"""Due times, the makespan, and replanning."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, lengths_m, measure, note, percent, prepare
from benchmarks.public import Window
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import to_lists
from testkit.checker import check_plan
from testkit.offline import STARTS_AT, at, planned

SLACK = 1.1


def run(config: Config) -> Iterator[Table]:
    yield _due_times(*((3, 1) if config.quick else (20, 5)))
    seeds, limit = ((1,), 3) if config.quick else ((1, 2, 3), 30)
    header = ("window", "took", "open distance", "afresh", "difference", "late orders", "waiting batches kept")
    yield Table("replanning", header, [_replan(seed, limit) for seed in seeds])
    rows = [
        _objectives(orders, agvs, 0.5 if config.quick else 2)
        for orders, agvs in ((30, 20), (100, 8), (100, 30), (1000, 40))
    ]
    yield Table(
        "objectives", ("orders", "AGVs", "objective `total_time`: total, makespan", "objective `makespan`"), rows
    )


def in_turn(window: Window, sequence: np.ndarray) -> tuple[float, np.ndarray]:
    """Batch the orders in that sequence, each batch on the first free AGV. Return the metres, and each order's end."""
    instance = prepare(window)
    batches = fcfs_batches(instance, sequence)
    metres, free_at, ends = lengths_m(instance, batches), np.zeros(window["fleet"]["agvs"]), np.zeros(len(sequence))
    for members, length in zip(to_lists(batches), metres, strict=True):
        agv = free_at.argmin()
        free_at[agv] += length + instance.times.pick_s[members].sum()
        ends[members] = free_at[agv]
    return float(metres.sum()), ends


def with_due_times(window: Window, due_s: np.ndarray) -> Window:
    orders = [order | {"due_at": at(seconds)} for order, seconds in zip(window["orders"], due_s.tolist(), strict=True)]
    return window | {"starts_at": STARTS_AT, "orders": orders}


def _due_times(count: int, limit: float) -> Table:
    found: dict[str, list[tuple[int, float]]] = {
        "earliest due date": [],
        "Pickwave": [],
        "Pickwave, told no due times": [],
    }
    for seed in range(count):
        window, rng = generate(100, seed), np.random.default_rng(seed)
        hidden_m, ends = in_turn(window, rng.permutation(100))
        due_s = SLACK * ends
        edd_m, edd_ends = in_turn(window, np.argsort(due_s, kind="stable"))
        ours = measure(with_due_times(window, due_s), time_limit_s=limit).summary
        free = planned(window | {"options": {"time_limit_s": limit / 5}}).plan
        free_late = sum(b["end_s"] > due_s[int(key[3:]) - 1] for b in free["batches"] for key in b["order_ids"])
        results = (
            (int((edd_ends > due_s).sum()), edd_m),
            (ours.late_orders, ours.distance_m),
            (free_late, free["summary"]["distance_m"]),
        )
        for rows, (late, metres) in zip(found.values(), results, strict=True):
            rows.append((late, metres / hidden_m - 1))
        note(f"due times {seed}: {results}")
    header = (
        "method",
        f"windows with no late order, of {count}",
        "distance against the hidden plan",
        "in the worst window",
    )
    return Table(
        "due times",
        header,
        [
            (
                name,
                sum(not late for late, _ in rows),
                percent(fmean(gap for _, gap in rows), 1),
                percent(max(gap for _, gap in rows), 1),
            )
            for name, rows in found.items()
        ],
    )


def _replan(seed: int, limit: float) -> tuple[object, ...]:
    window = generate(1010, seed)
    regular, urgent = window["orders"][:1000], window["orders"][1000:]
    parent = planned(window | {"orders": regular})
    at_s = parent.plan["summary"]["makespan_s"] / 5
    urgent = [order | {"priority": 5, "due_at": at(at_s + 900)} for order in urgent]
    child = parent.replan({"at_s": at_s, "add_orders": urgent})
    plan = child.plan
    check_plan(child.window, plan)

    started = [batch for batch in plan["batches"] if batch["start_s"] < at_s]
    done = {key for batch in started for key in batch["order_ids"]}
    free_at = [at(max(batch["end_s"] for batch in started if batch["agv"] == agv)) for agv in (1, 2, 3)]
    rest = {
        "orders": [o for o in regular + urgent if o["id"] not in done],
        "fleet": window["fleet"] | {"available_at": free_at},
    }
    afresh = measure(window | rest | {"starts_at": STARTS_AT}, time_limit_s=limit).summary
    open_m = plan["summary"]["distance_m"] - sum(batch["distance_m"] for batch in started)
    waiting = len(parent.plan["batches"]) - len(started)
    kept = waiting - sum(change["kind"] == "batch_removed" for change in plan["changes"])
    return (
        seed,
        f"{plan['summary']['solve_time_s']:.2f} s",
        f"{open_m:,.0f} m",
        f"{afresh.distance_m:,.0f} m",
        percent(open_m / afresh.distance_m - 1),
        f"{plan['summary']['late_orders']} and {afresh.late_orders}",
        f"{kept} of {waiting}",
    )


def _objectives(orders: int, agvs: int, limit: float) -> tuple[object, ...]:
    window = generate(orders, fleet={"agvs": agvs, "max_volume": 200})
    summaries = [measure(window, objective=name, time_limit_s=limit).summary for name in ("total_time", "makespan")]
    return (f"{orders:,}", agvs, *(f"{s.total_time_s:,.0f} s, {s.makespan_s:,.0f} s" for s in summaries))
