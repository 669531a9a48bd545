"""The paper's experiments, on generated windows of its kind."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, arrival_order_m, mean_saving, measure, percent, prepare
from benchmarks.public import Window
from benchmarks.rivals.genetic import genetic, nested_genetic
from benchmarks.rivals.milp import MOST_BATCHES, milp
from solver.exact.proof.every_batch import every_batch
from solver.instance.instance import Instance

ALGORITHMS = {
    "A": "fcfs-s-shape",
    "B": "cwdp-s-shape",
    "C": "fcfs-bsa",
    "`cwdp-bsa`": "cwdp-bsa",
    "default": "cwdp-bsa-plus",
}
OURS = ("cwdp-bsa", "cwdp-bsa-plus")
LONG_RUN = 5


def run(config: Config) -> Iterator[Table]:
    count, limit = (2, 0.5) if config.quick else (10, 5)
    yield _savings([generate(100, seed) for seed in range(1, count + 1)], limit)
    yield _spread(generate(100), count, limit)
    seeds = (1,) if config.quick else (1, 2, 3)
    yield _rivals(seeds, 0.3 if config.quick else 2)
    kinds = {count: [generate(100, seed, kinds=count) for seed in seeds] for count in (20, 100, 400, 1200)}
    yield _sweep("item kinds", kinds, "total_time_s")
    agvs = {n: [generate(100, seed, fleet={"agvs": n, "max_volume": 100}) for seed in seeds] for n in (1, 2, 4, 8)}
    yield _sweep("AGVs", agvs, "makespan_s")


def _savings(windows: Sequence[Window], limit: float) -> Table:
    rows, arrival = [], [arrival_order_m(window) for window in windows]
    for algorithm in OURS:
        results = [measure(window, algorithm=algorithm, time_limit_s=limit) for window in windows]
        distances = [result.summary.distance_m for result in results]
        rows.append(
            (
                f"`{algorithm}`",
                mean_saving([r.summary.total_time_s for r in results], [r.baseline.total_time_s for r in results]),
                mean_saving(distances, [result.baseline.distance_m for result in results]),
                percent(min(1 - result.summary.distance_m / result.baseline.distance_m for result in results), 1),
                mean_saving(distances, arrival),
            )
        )
    header = (
        "algorithm",
        "total time saved on A",
        "distance saved on A",
        "in the worst window",
        "on arrival order, exact routes",
    )
    return Table("paper savings", header, rows)


def _spread(window: Window, seeds: int, limit: float) -> Table:
    rows = []
    for algorithm in OURS:
        found = [
            measure(window, algorithm=algorithm, time_limit_s=limit, seed=n).summary.distance_m for n in range(seeds)
        ]
        mean = fmean(found)
        rows.append(
            (f"`{algorithm}`", f"{mean:,.1f} m", percent(min(found) / mean - 1), percent(max(found) / mean - 1))
        )
    return Table("seeds", ("algorithm", "mean distance", "best seed", "worst seed"), rows)


def _rivals(seeds: Sequence[int], limit: float) -> Table:
    for rival in (genetic, nested_genetic):
        rival(prepare(generate(10)), 0.01)  # compiled before any clock starts
    rows = []
    for orders in (10, 30, 50, 70, 100):
        windows = [generate(orders, seed) for seed in seeds]
        prepared = [prepare(window) for window in windows]
        means = [
            fmean(
                measure(window, cores=1, algorithm=algorithm, time_limit_s=limit).summary.distance_m
                for window in windows
            )
            for algorithm in ALGORITHMS.values()
        ]
        means += [fmean(rival(ready, limit) for ready in prepared) for rival in (genetic, nested_genetic)]
        exact = (_by_milp(prepared, seconds) for seconds in (limit, LONG_RUN * limit))
        rows.append((orders, *(f"{mean:,.0f}" for mean in means), *exact))
    return Table(
        "rivals", ("orders", *ALGORITHMS, "genetic", "nested genetic", "MILP", f"MILP, {LONG_RUN * limit:g} s"), rows
    )


def _by_milp(instances: Sequence[Instance], limit: float) -> str:
    if not all(every_batch(instance, MOST_BATCHES) for instance in instances):
        return "too many batches"
    answers = [answer for instance in instances if (answer := milp(instance, limit))]
    return f"{fmean(a.distance_m for a in answers):,.0f} ({sum(a.proven for a in answers)} proven)"


def _sweep(name: str, windows: dict[int, list[Window]], field: str) -> Table:
    def mean(group: list[Window], algorithm: str) -> float:
        return fmean(getattr(measure(window, algorithm=algorithm, time_limit_s=0.5).summary, field) for window in group)

    rows = [(value, *(f"{mean(group, a):,.0f}" for a in ALGORITHMS.values())) for value, group in windows.items()]
    return Table(name, (name, *ALGORITHMS), rows)
