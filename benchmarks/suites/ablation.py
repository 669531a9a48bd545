"""The search with one part switched off at a time."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from statistics import fmean, stdev

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, measure, percent
from benchmarks.public import Window, best_known, read_instance
from solver.search.parameters import (
    HunchParameters,
    LargeWindowParameters,
    PopulationParameters,
    SearchParameters,
    StageParameters,
)

WHOLE = SearchParameters()
NO_HUNCHES, ONLY_FOUNDERS = HunchParameters(most_pairs=0), PopulationParameters(founders=10**9, founding_share=2)
SMALL = {
    "no children from the relaxation": replace(WHOLE, population=ONLY_FOUNDERS),
    "no overflow at a price": replace(
        WHOLE, population=PopulationParameters(feasible_share=1 - 1e-9, first_overflow_price=1e20)
    ),
    "no hunches": replace(WHOLE, hunches=NO_HUNCHES),
    "neither hunches nor children": replace(WHOLE, hunches=NO_HUNCHES, population=ONLY_FOUNDERS),
}
LARGE = {
    "partners drawn blindly": replace(WHOLE, scan_reach=0),
    "no screening of swaps": replace(WHOLE, large_windows=LargeWindowParameters(spare_bits=inf)),
    "a sweep over all shapes of tour": replace(WHOLE, stages=StageParameters(learning_share=0)),
    "no moves that lengthen the plan": replace(WHOLE, large_windows=LargeWindowParameters(hot=1e-9, cold=1e-9)),
}


def run(config: Config) -> Iterator[Table]:
    # From two or three orders a batch up to about fifteen.
    small = [generate(100, fleet={"max_volume": volume}) for volume in (100, 200, 500)]
    large = [generate(2000, fleet={"max_volume": 200}), generate(1000, blocks=(10,) * 4, fleet={"max_totes": 8})]
    if config.instances:
        large += [read_instance(config.instances, f"foodmart/large_{orders}") for orders in (1000, 5000)]
        public = (read_instance(config.instances, name) for name in best_known(config.instances))
        small += [window for window in public if len(window["orders"]) >= 80][:: 8 if config.quick else 4]
    rows = [
        *_compare(f"{len(small)} of 80 to 100 orders", small, SMALL, *((0.3, 1) if config.quick else (1, 3))),
        *_compare(f"{len(large)} of 1,000 to 5,000 orders", large, LARGE, 1 if config.quick else 3, 1),
    ]
    yield Table(
        "ablation", ("windows", "change", "distance, on average", "its standard error", "in the worst run"), rows
    )


def _distances(windows: list[Window], variant: SearchParameters, limit: float, cores: int, seed: int) -> list[float]:
    return [measure(window, cores, variant, time_limit_s=limit, seed=seed).summary.distance_m for window in windows]


def _compare(
    name: str, windows: list[Window], variants: dict[str, SearchParameters], limit: float, seeds: int
) -> Iterator[tuple[str, ...]]:
    runs = {"one thread in place of two": (WHOLE, 1)} | {change: (variant, 2) for change, variant in variants.items()}
    losses: dict[str, list[float]] = {change: [] for change in runs}
    for seed in range(seeds):
        whole = _distances(windows, WHOLE, limit, 2, seed)
        for change, (variant, cores) in runs.items():
            distances = _distances(windows, variant, limit, cores, seed)
            losses[change] += [ours / theirs - 1 for ours, theirs in zip(distances, whole, strict=True)]
    for change, own in losses.items():
        yield name, change, percent(fmean(own)), percent(stdev(own) / len(own) ** 0.5), percent(max(own))
