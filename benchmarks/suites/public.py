"""Gaps to the best published plans, at several time limits."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median

from benchmarks.generated import generate
from benchmarks.harness import Config, Result, Table, arrival_order_m, mean_saving, measure, note, percent, prepare
from benchmarks.plots import plot
from benchmarks.public import Window, best_known, read_instance
from benchmarks.records import keep_if_a_record
from solver.exact.proof.every_batch import every_batch

# Foodmart's published values round the depot's lines to centimetres.
MATCH = 5e-5
FEW_BATCHES, PROOF_S = 100_000, 4


def run(config: Config) -> Iterator[Table]:
    if config.instances is None:
        return
    known = best_known(config.instances)
    windows = {name: read_instance(config.instances, name) for name in list(known)[:: 4 if config.quick else 1]}
    results: dict[float, dict[str, Result]] = {limit: {} for limit in ((0.1, 1) if config.quick else (0.1, 0.3, 1, 5))}
    for limit, found in results.items():
        for name, window in windows.items():
            found[name] = measure(window, time_limit_s=limit)
            keep_if_a_record(name, found[name], known[name])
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
    if (config.instances / "big-carts").is_dir():
        yield _big_carts(config.instances, config.quick)
    yield _proofs(windows, final, config.quick)


def _big_carts(folder: Path, quick: bool) -> Table:
    gaps: dict[str, list[float]] = {}
    for name, known in list(best_known(folder / "big-carts").items())[:: 4 if quick else 1]:
        result = measure(read_instance(folder, name), time_limit_s=1 if quick else 5)
        keep_if_a_record(name, result, known)
        for kind in ("proven optimal" if known.proven else "open", "all"):
            gaps.setdefault(kind, []).append(result.summary.distance_m / known.distance_m - 1)
    rows = [
        (kind, len(own), percent(fmean(own)), percent(max(own)), sum(gap < -MATCH for gap in own))
        for kind, own in sorted(gaps.items(), reverse=True)
    ]
    return Table("big carts", ("published value", "instances", "mean gap", "worst gap", "beaten"), rows)


def _proofs(public: dict[str, Window], results: dict[str, Result], quick: bool) -> Table:
    def has_few(window: Window) -> bool:
        return len(window["orders"]) > 15 and every_batch(prepare(window), FEW_BATCHES) is not None

    generated = [generate(orders, seed) for orders in (30, 40, 50) for seed in range(1, 2 if quick else 6)]
    generated += [
        generate(orders, fleet={"max_totes": totes}) for orders, totes in ((400, 2), (80, 3), (38, 4), (25, 5))
    ]
    groups = {
        "public, with few batches": [results[name].summary for name, window in public.items() if has_few(window)],
        "generated, with few batches": [measure(w, time_limit_s=PROOF_S).summary for w in generated if has_few(w)],
        "all public": [result.summary for result in results.values()],
    }
    rows = [
        (
            name,
            len(own),
            sum(summary.optimal and summary.solve_time_s <= PROOF_S for summary in own),
            f"{median([summary.solve_time_s for summary in own if summary.optimal] or [0]):.2f} s",
            sum(summary.lower_bound_s is not None for summary in own),
        )
        for name, own in groups.items()
    ]
    return Table(
        "proofs", ("windows", "count", f"proven within {PROOF_S} s", "median proof", "with a lower bound"), rows
    )
