"""Windows of awkward shapes, to show that none is a cliff in time or memory."""

from collections.abc import Iterator

from benchmarks.generated import generate
from benchmarks.harness import Config, Table
from benchmarks.suites.large import HEADER, row


def run(config: Config) -> Iterator[Table]:
    eight, limit = {"max_totes": 8}, 1 if config.quick else 3
    gates = generate(15, blocks=(20, 20, 20), aisles=20, fleet=eight)
    gates["layout"]["depot"] = {"x": 30, "y": -5, "aisles": list(range(1, 21))}
    shapes = {
        "one order a batch": generate(2000, fleet={"max_totes": 1}),
        "sixty orders a batch": generate(2000, mean_lines=2, aisles=30, blocks=(40, 40), fleet={"max_totes": 60}),
        "single-line orders": generate(10_000, mean_lines=1, aisles=30, blocks=(40, 40), fleet={"max_totes": 12}),
        "all picks in one aisle": generate(2000, aisles=1, blocks=(200,)),
        "100 aisles of 200 slots": generate(2000, aisles=100, blocks=(200,), kinds=20_000, fleet=eight),
        "four blocks": generate(1000, blocks=(10,) * 4, fleet=eight),
        "six blocks": generate(1000, blocks=(10,) * 6, fleet=eight),
        "1,000 aisles, 20 blocks of 1,000 slots": generate(1000, aisles=1000, blocks=(1000,) * 20, fleet=eight),
    }
    rows = [row(f"{name} ({len(window['orders']):,} orders)", window, limit) for name, window in shapes.items()]
    rows.append(row("a very short limit (1,000 orders)", generate(1000), 0.05))
    rows.append(row("15 orders, three blocks, 20 gates", gates, None))
    yield Table("shapes", HEADER, rows)
