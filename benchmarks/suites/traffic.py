"""Narrow aisles: the delay that the search leaves of first come, first served, and what one more AGV gains."""

from collections.abc import Iterator
from typing import NamedTuple

import solver
from benchmarks.generated import generate
from benchmarks.harness import Config, Table, measure, measure_alone, percent, prepare
from benchmarks.plots import plot
from benchmarks.public import Window, read_instance
from benchmarks.public_floors import as_roadmap
from solver.algorithms.cwdp_bsa_plus import on_a_free_floor
from solver.core.budget import Budget
from solver.search.context import SolveContext
from solver.search.parameters import SearchParameters
from solver.search.traffic.first_come import as_it_comes
from solver.search.traffic.trips import by_trip


class Makespans(NamedTuple):
    free_s: float
    first_come_s: float  # of the same plan
    ours: solver.Summary


def run(config: Config) -> Iterator[Table]:
    limit_s = 1 if config.quick else 5
    windows = {f"{n} orders of the paper's kind": _narrow(generate(n), agvs) for n, agvs in ((200, 8), (500, 16))}
    if config.instances:
        for name, agvs in (("foodmart/large_100", 6), ("henn-waescher/69s-100-30-4", 4)):
            windows[name] = _narrow(read_instance(config.instances, name), agvs)
    windows["the first, as a roadmap"] = as_roadmap(_narrow(generate(200), 8))
    header = ("window", "AGVs", "free floor", "first come", "Pickwave", "delay left", "waiting")
    yield Table("traffic", header, [_row(name, window, limit_s) for name, window in windows.items()])

    fleets = (2, 4, 8, 16) if config.quick else (2, 4, 6, 8, 12, 16, 24, 32)
    found = [_makespans(_narrow(generate(200), agvs), limit_s / 2) for agvs in fleets]
    lines = {
        "first come, first served": [each.first_come_s / 60 for each in found],
        "Pickwave": [each.ours.makespan_s / 60 for each in found],
        "a floor with no zones": [each.free_s / 60 for each in found],
    }
    plot(
        config.plots / "agvs.png",
        ("AGVs", "makespan (minutes)"),
        {n: (fleets, y) for n, y in lines.items()},
        log_y=True,
    )
    if not config.quick:
        large = measure_alone(_narrow(generate(5_000, aisles=50, blocks=(20,) * 3, kinds=10_000), 50), time_limit_s=30)
        summary = large.summary
        row = "30 s", f"{summary.solve_time_s:.1f} s", f"{large.peak_mib:,.0f} MiB", f"{summary.makespan_s:,.0f} s"
        waiting = percent(summary.waiting_time_s / summary.total_time_s)
        yield Table("large traffic", ("limit", "took", "peak memory", "makespan", "waiting"), [(*row, waiting)])


def _narrow(window: Window, agvs: int) -> Window:
    return window | {"layout": window["layout"] | {"narrow_aisles": True}, "fleet": window["fleet"] | {"agvs": agvs}}


def _makespans(window: Window, limit_s: float) -> Makespans:
    ours, options = measure(window, time_limit_s=limit_s).summary, solver.Options(time_limit_s=limit_s)
    budget, cores = Budget(Budget().started + limit_s), solver.available_cores
    context = SolveContext(prepare(window), options, budget, cores, lambda progress: None, SearchParameters())
    solution = on_a_free_floor(context)
    trips, schedule = as_it_comes(context, solution)
    free_s = context.free_schedule(solution, trips.duration)[1] + trips.duration
    return Makespans(free_s.max(), (schedule.start + trips.duration + by_trip(trips, schedule.wait)).max(), ours)


def _row(name: str, window: Window, limit_s: float) -> tuple[object, ...]:
    free_s, first_come_s, ours = _makespans(window, limit_s)
    makespans = (f"{seconds:,.0f} s" for seconds in (free_s, first_come_s, ours.makespan_s))
    left = percent((ours.makespan_s - free_s) / (first_come_s - free_s), 0)
    return name, window["fleet"]["agvs"], *makespans, left, percent(ours.waiting_time_s / ours.total_time_s, 1)
