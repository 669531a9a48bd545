"""Gaps to the best published plans, at several time limits."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.harness import Config, Result, Table, arrival_order_m, mean_saving, measure, note, percent
from benchmarks.plots import plot
from benchmarks.public import best_known, read_instance

# Foodmart's published values round the depot's lines to centimetres.
MATCH = 5e-5


def run(config: Config) -> Iterator[Table]:
    if config.instances is None:
        return
    known = best_known(config.instances)
    windows = {name: read_instance(config.instances, name) for name in list(known)[:: 4 if config.quick else 1]}
    results: dict[float, dict[str, Result]] = {limit: {} for limit in ((0.1, 1) if config.quick else (0.1, 0.3, 1, 5))}
    for limit, found in results.items():
        for name, window in windows.items():
            found[name] = measure(window, time_limit_s=limit)
            note(f"{name} in {limit} s: {percent(found[name].summary.distance_m / known[name].distance_m - 1)}")
    gaps = {
        limit: {name: result.summary.distance_m / known[name].distance_m - 1 for name, result in found.items()}
        for limit, found in results.items()
    }
    if impossible := {
        name for row in gaps.values() for name, gap in row.items() if known[name].proven and gap < -MATCH
    }:
        raise AssertionError(f"shorter than a proven optimum, so misread: {impossible}")

    yield Table(
        "gaps",
        ("limit", "mean gap", "worst gap", f"matched or beaten, of {len(windows)}", "longest solve"),
        [
            (
                f"{limit} s",
                percent(fmean(row.values()), 3),
                percent(max(row.values())),
                sum(gap < MATCH for gap in row.values()),
                f"{max(result.summary.solve_time_s for result in results[limit].values()):.2f} s",
            )
            for limit, row in gaps.items()
        ],
    )
    families: dict[str, list[str]] = {}
    for name in windows:
        families.setdefault(name.split("/")[0], []).append(name)
    curves = {
        f: (list(gaps), [100 * fmean(row[n] for n in names) for row in gaps.values()]) for f, names in families.items()
    }
    plot(config.plots / "gap-against-time.png", ("time limit (s)", "mean gap to the best known (%)"), curves)

    final, final_gaps = results[max(results)], gaps[max(gaps)]
    distances = {family: [final[name].summary.distance_m for name in names] for family, names in families.items()}
    yield Table(
        "families",
        ("family", "instances", "mean gap", "worst gap", "saving on `fcfs-s-shape`", "on arrival order, exact routes"),
        [
            (
                family,
                len(names),
                percent(fmean(final_gaps[name] for name in names), 3),
                percent(max(final_gaps[name] for name in names)),
                mean_saving(distances[family], [final[name].baseline.distance_m for name in names]),
                mean_saving(distances[family], [arrival_order_m(windows[name]) for name in names]),
            )
            for family, names in families.items()
        ],
    )
    yield Table(
        "open instances",
        ("instance", "best published", "Pickwave", "gap"),
        [
            (name, f"{known[name].distance_m:,.1f} m", f"{final[name].summary.distance_m:,.1f} m", percent(gap))
            for name, gap in final_gaps.items()
            if not known[name].proven
        ],
    )
