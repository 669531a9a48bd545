"""The search with one part switched off at a time."""

from collections.abc import Iterator
from contextlib import ExitStack
from statistics import fmean
from typing import Any
from unittest.mock import patch

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, measure, note, percent
from benchmarks.public import Window, best_known, read_instance
from solver.search.restart import Restart

# The constants under `solver.search` that each variant replaces.
Variant = dict[str, Any]
SMALL: dict[str, Variant] = {
    "no set partitioning": {"small.WAYS": (Restart.anneal_whole,)},
    "no overflow at a price": {"rework.FEASIBLE_SHARE": 1 - 1e-9, "rework.FIRST_OVERFLOW_PRICE": 1e20},
    "no start with a batch fewer": {"rework.SQUEEZE_SHARE": 0},
    "a route cache of 256 entries": {"annealer.CACHE_ENTRIES": 256},
}
LARGE: dict[str, Variant] = {
    "partners drawn blindly": {"large.SCAN_REACH": 0},
    "no moves that lengthen the plan": {"large.HOT": 1e-9, "large.COLD": 1e-9},
}


def run(config: Config) -> Iterator[Table]:
    # From two or three orders a batch up to about fifteen.
    small = [generate(100, fleet={"max_volume": volume}) for volume in (100, 200, 500)]
    large = [generate(2000, fleet={"max_volume": 200})]
    if config.instances:
        large.append(read_instance(config.instances, "foodmart/large_1000"))
        public = (read_instance(config.instances, name) for name in best_known(config.instances))
        small += [window for window in public if len(window["orders"]) >= 80][:: 8 if config.quick else 1]
    rows = [
        *_compare(f"{len(small)} of 80 to 100 orders", small, SMALL, 0.3 if config.quick else 2),
        *_compare(f"{len(large)} of 1,000 to 2,000 orders", large, LARGE, 1 if config.quick else 3),
    ]
    yield Table("ablation", ("windows", "change", "distance, on average", "in the worst window"), rows)


def _distances(windows: list[Window], variant: Variant, limit: float, cores: int = 2, seed: int = 0) -> list[float]:
    with ExitStack() as patches:
        for name, value in variant.items():
            patches.enter_context(patch(f"solver.search.{name}", value))
        return [measure(window, cores, time_limit_s=limit, seed=seed).summary.distance_m for window in windows]


def _compare(name: str, windows: list[Window], variants: dict[str, Variant], limit: float) -> Iterator[tuple[str, ...]]:
    whole = _distances(windows, {}, limit)
    found = {
        "none, but another seed": _distances(windows, {}, limit, seed=1),
        "one thread in place of two": _distances(windows, {}, limit, cores=1),
    } | {change: _distances(windows, variant, limit) for change, variant in variants.items()}
    note(f"{name}: {whole}, {found}")
    for change, distances in found.items():
        losses = [ours / theirs - 1 for ours, theirs in zip(distances, whole, strict=True)]
        yield name, change, percent(fmean(losses)), percent(max(losses))
