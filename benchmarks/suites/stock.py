"""The choice of bins: single orders with proven optima, whole windows, and a large stock list."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.generated import generate
from benchmarks.harness import Config, Table, peak_mib, percent
from benchmarks.public import Window, best_known
from testkit.checker import check_plan
from testkit.offline import planned


def run(config: Config) -> Iterator[Table]:
    if config.instances and (folder := config.instances / "scattered").is_dir():
        known = list(best_known(folder).items())[:: 10 if config.quick else 1]
        gaps = [
            _solve(read_scattered(folder / f"{name.split('/')[-1]}.txt"), 1)[0] / best.distance_m - 1
            for name, best in known
        ]
        row = len(gaps), "1 s", percent(fmean(gaps)), percent(max(gaps)), sum(gap < 1e-9 for gap in gaps)
        yield Table("scattered", ("instances", "limit", "mean gap", "worst gap", "optimal"), [row])
    sizes = ((100, 1_200, 3, 1),) if config.quick else ((100, 1_200, 3, 5), (5_000, 20_000, 10, 30))
    header = ("orders", "stock entries", "limit", "took", "peak memory", "distance", "with the nearest bins", "saving")
    yield Table("stock", header, [_window_row(*size) for size in sizes])


def read_scattered(path: Path) -> Window:
    """Read an instance of Hessler and Irnich's single picker with scattered storage. Cells count from the far end."""
    header, stock, lines = dict[str, str](), list[Window](), list[Window]()
    for words in map(str.split, path.read_text(encoding="latin-1").splitlines()):
        fields = dict(zip(words[::2], words[1::2], strict=False))
        if words[1:2] == [":"]:
            header[words[0]] = words[-1]
        elif "ID" in fields and "QUANTITY" in fields:
            entry: Window = {"sku": fields["ID"], "quantity": int(fields["QUANTITY"])}
            if "AISLE" in fields:
                slot = int(header["NUM_CELLS"]) - int(fields["CELL"])
                entry["location"] = {"aisle": int(fields["AISLE"]) + 1, "slot": slot}
            (stock if "location" in entry else lines).append(entry)
    depot = {"aisles": [int(header["DEPOT_AISLE"]) + 1], "cross_aisle": int(header["DEPOT_LOCATION"] == "top")}
    sizes = {"aisles": int(header["NUM_AISLES"]), "blocks": [int(header["NUM_CELLS"])]}
    layout = sizes | {"aisle_pitch_m": 3, "cross_aisle_width_m": 1, "depot": depot}
    return {"layout": layout, "fleet": {"max_totes": 1}, "stock": stock, "orders": [{"id": "1", "lines": lines}]}


def _solve(window: Window, limit_s: float) -> tuple[float, float, float]:
    stored = planned(window | {"options": {"time_limit_s": limit_s}})
    peak, summary = peak_mib(), stored.plan["summary"]
    check_plan(stored.window, stored.plan)
    return summary["distance_m"], summary["solve_time_s"], peak


def _window_row(orders: int, kinds: int, bins: int, limit_s: float) -> tuple[object, ...]:
    aisles, blocks = (10, (10, 10)) if orders < 1_000 else (50, (50, 50))
    window, rng = generate(orders, kinds=kinds, aisles=aisles, blocks=blocks), np.random.default_rng(0)
    places = rng.integers(1, (3, aisles + 1, blocks[0] + 1), (kinds, bins, 3)).tolist()
    locations = {
        f"K{n}": [dict(zip(("block", "aisle", "slot"), p, strict=True)) for p in own] for n, own in enumerate(places)
    }

    def depth(at: Window) -> float:
        return 3.5 * at["aisle"] + (blocks[0] + 2) * at["block"] + at["slot"]

    def with_lines(*, nearest: bool) -> Window:
        def one(line: Window) -> Window:
            return line | {"location": min(locations[line["sku"]], key=depth) if nearest else None}

        return window | {"orders": [order | {"lines": list(map(one, order["lines"]))} for order in window["orders"]]}

    stock = [{"sku": sku, "location": at, "quantity": 20} for sku, own in locations.items() for at in own]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        metres, seconds, peak = process.submit(_solve, with_lines(nearest=False) | {"stock": stock}, limit_s).result()
    rival_m = _solve(with_lines(nearest=True), limit_s)[0]
    measured = f"{seconds:.1f} s", f"{peak:,.0f} MiB", f"{metres:,.0f} m", f"{rival_m:,.0f} m"
    return f"{orders:,}", f"{len(stock):,}", f"{limit_s} s", *measured, percent(1 - metres / rival_m, 1)
