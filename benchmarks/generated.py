"""Seeded windows, for what the public instances do not cover."""

import random
from collections import Counter
from typing import Any

import numpy as np

from benchmarks.public import Window


def generate(
    orders: int,
    seed: int = 1,
    *,
    aisles: int = 10,
    blocks: tuple[int, ...] = (10, 10),
    kinds: int = 1200,
    mean_lines: float = 5.76,
    fleet: dict[str, Any] | None = None,
) -> Window:
    """The defaults give a window of the paper's kind: its floor, 5.76 lines an order, and volumes from 1 to 10.

    The paper's orders and its AGV's capacity are not published. A capacity of 100 gives about its 37 batches.
    """
    rng = np.random.default_rng(seed)
    block = rng.integers(len(blocks), size=kinds)
    columns = block + 1, rng.integers(1, aisles + 1, kinds), rng.integers(np.array(blocks)[block]) + 1
    items = [
        {"sku": f"K{kind}", "unit_volume": volume, "location": {"block": b, "aisle": a, "slot": s}}
        for kind, (volume, b, a, s) in enumerate(np.column_stack((rng.integers(1, 11, kinds), *columns)).tolist())
    ]
    sizes = 1 + rng.binomial(9, (mean_lines - 1) / 9, orders)
    return {
        "layout": {"aisles": aisles, "blocks": list(blocks)},
        "fleet": fleet or {"agvs": 3, "max_volume": 100},
        "orders": [
            {"id": f"SO-{number}", "lines": [items[kind] for kind in rng.choice(kinds, size, replace=False).tolist()]}
            for number, size in enumerate(sizes.tolist(), 1)
        ],
    }


def with_stock_in_three_bins(window: Window, seed: int = 0) -> Window:
    """Put each item into three random bins, each of which holds half of what is ordered, rounded up."""
    rng, layout = random.Random(seed), window["layout"]

    def place() -> Window:
        block = rng.randrange(len(layout["blocks"]))
        aisle, slot = rng.randint(1, layout["aisles"]), rng.randint(1, layout["blocks"][block])
        return {"block": block + 1, "aisle": aisle, "slot": slot}

    wanted = Counter(line["sku"] for order in window["orders"] for line in order["lines"])
    stock = [{"sku": sku, "location": place(), "quantity": -(-n // 2)} for sku, n in wanted.items() for _ in range(3)]
    orders = [order | {"lines": [line | {"location": None} for line in order["lines"]]} for order in window["orders"]]
    return window | {"orders": orders, "stock": stock}
