"""Large windows, and how the plan and its cost grow with the number of orders."""

from collections.abc import Iterator

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, arrival_order_m, measure, measure_alone, percent
from benchmarks.plots import plot
from benchmarks.public import Window, read_instance

HEADER = (
    "window",
    "limit",
    "took",
    "peak memory",
    "distance",
    "saving on `fcfs-s-shape`",
    "on arrival order, best routes",
)


def row(name: str, window: Window, limit: float | None) -> tuple[str, ...]:
    summary, baseline, peak_mib, _ = measure_alone(window, time_limit_s=limit)
    return (
        name,
        "none" if limit is None else f"{limit} s",
        f"{summary.solve_time_s:.2f} s",
        f"{peak_mib:,.0f} MiB",
        f"{summary.distance_m:,.0f} m" + (", optimal" if summary.optimal else ""),
        percent(1 - summary.distance_m / baseline.distance_m, 1),
        percent(1 - summary.distance_m / arrival_order_m(window), 1),
    )


def run(config: Config) -> Iterator[Table]:
    rows = []
    if config.instances:
        for orders, limits in ((100, (5,)), (1000, (5, 30)), (5000, (5, 30))):
            name = f"foodmart/large_{orders}"
            rows += [row(name, read_instance(config.instances, name), s) for s in ((3,) if config.quick else limits)]
    for orders in (100, 1000) if config.quick else (100, 50_000):
        rows.append(row(f"{orders:,} orders of the paper's kind", generate(orders), 3 if config.quick else None))
    yield Table("large windows", HEADER, rows)

    counts = (100, 1000) if config.quick else (100, 300, 1000, 3000, 10_000)
    windows = [generate(count) for count in counts]
    arrival = [arrival_order_m(window) for window in windows]
    curves = {
        f"limit of {limit} s": (
            counts,
            [
                100 * (1 - measure(w, time_limit_s=limit).summary.distance_m / m)
                for w, m in zip(windows, arrival, strict=True)
            ],
        )
        for limit in ((1,) if config.quick else (1, 5))
    }
    plot(config.plots / "scaling.png", ("orders", "saving on arrival order,\nexact routes (%)"), curves)
