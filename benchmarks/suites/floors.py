"""Roadmaps, one-way aisles, and open floors."""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, measure, measure_alone, note, percent
from benchmarks.public import Window, best_known, read_instance
from benchmarks.public_floors import as_roadmap, read_happychic, read_oxenstierna, with_one_way_aisles

HEADER = ("window", "limit", "took", "peak memory", "distance", "routes", "saving on the pick sequence")


def run(config: Config) -> Iterator[Table]:
    orders, aisles = (500, 20) if config.quick else (5_000, 100)
    huge = as_roadmap(generate(orders, aisles=aisles, blocks=(100,) * 10, kinds=100_000, fleet={"max_totes": 8}))
    windows = {
        "100 orders of the paper's kind, one-way aisles": (with_one_way_aisles(generate(100)), 5),
        f"{orders:,} orders on {len(huge['roadmap']['nodes']):,} nodes": (huge, 60),
    }
    if folder := config.instances:
        yield _gaps(folder, config.quick)
        windows = _public_windows(folder) | windows
    yield Table(
        "other floors",
        HEADER,
        [_row(name, w, limit / 10 if config.quick else limit) for name, (w, limit) in windows.items()],
    )


def _public_windows(folder: Path) -> dict[str, tuple[Window, int]]:
    real = {f"happychic/{path.stem}": (read_happychic(path), 5) for path in sorted(folder.glob("happychic/*.txt"))}
    one_way = {
        f"{name}, one-way aisles": (with_one_way_aisles(read_instance(folder, name)), 5)
        for name in ("muter-oncan/100_36_0", "foodmart/large_100")
    }
    return (
        real
        | one_way
        | {"foodmart/large_1000, as a roadmap": (as_roadmap(read_instance(folder, "foodmart/large_1000")), 30)}
    )


def _row(name: str, window: Window, limit: float) -> tuple[str, ...]:
    summary, baseline, peak_mib, _ = measure_alone(window, time_limit_s=limit)
    figures = f"{summary.solve_time_s:.1f} s", f"{peak_mib:,.0f} MiB", f"{summary.distance_m:,.0f} m", summary.routing
    return name, f"{limit:g} s", *figures, percent(1 - summary.distance_m / baseline.distance_m, 1)


def _gaps(folder: Path, quick: bool) -> Table:
    sets: list[tuple[str, Path, Callable[[str], Window], float]] = [
        ("every third rack instance, as a roadmap", folder, lambda name: as_roadmap(read_instance(folder, name)), 5)
    ]
    if (folder / "oxenstierna").is_dir():
        sets.append(
            ("Oxenstierna's open floors", folder / "oxenstierna", lambda name: read_oxenstierna(folder, name), 1)
        )
    rows = []
    for title, known_in, read, full_limit in sets:
        gaps, limit = [], full_limit / 5 if quick else full_limit
        for name, known in list(best_known(known_in).items())[:: 4 if quick else 1 if full_limit == 1 else 3]:
            gaps.append(measure(read(name), time_limit_s=limit).summary.distance_m / known.distance_m - 1)
            note(f"{name} in {limit} s: {percent(gaps[-1])}")
        rows.append((title, len(gaps), f"{limit:g} s", percent(fmean(gaps)), percent(max(gaps))))
    return Table("roadmap gaps", ("instances", "count", "limit", "mean gap", "worst gap"), rows)
