"""Windows for tests: made by hand, drawn from a seed, or drawn by Hypothesis."""

import random
from datetime import datetime

from hypothesis import strategies as st

from app.jobs.documents import pack_plan
from app.planning.plan import plan_window
from app.planning.problem import to_problem
from app.schemas.plan import Plan
from testkit.checker import check_plan
from testkit.offline import STARTS_AT, at, checked, unpack


def line(aisle=3, slot=10, block=1, **fields):
    return {"unit_volume": 1, "location": {"block": block, "aisle": aisle, "slot": slot}} | fields


def window_of(*orders, **fields):
    """Each order is a list of lines."""
    listed = [{"id": f"SO-{number}", "lines": lines} for number, lines in enumerate(orders, 1)]
    return {"fleet": {"max_volume": 100}, "orders": listed} | fields


def with_shift(window, rng, horizon_s=600, *, floor_times=True):
    """Return the window with a random choice of a shift's rules. `floor_times` adds breaks, stops and levels."""
    rules = {rule for rule in ("release", "due", "priority", "group", "available", "split") if rng.random() < 0.6}
    orders = [order.copy() for order in window["orders"]]
    for order in orders:
        release_s = rng.choice([0, rng.randrange(-50, horizon_s // 2)])
        drawn = {
            "release": {"release_at": at(release_s)},
            "due": {"due_at": at(release_s + rng.randrange(horizon_s))},
            "priority": {"priority": rng.randint(1, 4)},
            "group": {"group": rng.choice(["cold", "dry"])},
        }
        for rule, fields in drawn.items():
            order |= fields if rule in rules and rng.random() < 0.7 else {}
    fleet = window["fleet"].copy()
    if floor_times and rng.random() < 0.4:
        starts = [rng.randrange(horizon_s) for _ in range(3)]
        agvs = [None, rng.randint(1, fleet.get("agvs", 1))]
        fleet["breaks"] = [
            {"start_at": at(s), "end_at": at(s + rng.randint(1, 90)), "agv": rng.choice(agvs)} for s in starts
        ]
    if floor_times and rng.random() < 0.4:
        fleet |= {"stop_time_s": rng.choice([0.5, 20]), "level_times_s": [0, 2, 7.5]}
    if "available" in rules:
        fleet["available_at"] = [rng.choice([None, at(rng.randrange(-50, 200))]) for _ in range(fleet.get("agvs", 1))]
    options = window.get("options", {}) | {"oversize": "split" if "split" in rules else "unassign"}
    return window | {"starts_at": STARTS_AT, "orders": orders, "fleet": fleet, "options": options}


def random_window(orders, seed=0, aisles=10, blocks=(10, 10), most_lines=6, capacity=60, **options):
    rng = random.Random(seed)

    def random_line():
        block = rng.randrange(len(blocks))
        return line(rng.randint(1, aisles), rng.randint(1, blocks[block]), block + 1, unit_volume=rng.randint(1, 9))

    return window_of(
        *([random_line() for _ in range(rng.randint(1, most_lines))] for _ in range(orders)),
        layout={"aisles": aisles, "blocks": list(blocks)},
        fleet={"agvs": 3, "max_volume": capacity},
        options=options,
    )


def problem_of(window):
    return to_problem(checked(window))


def plan_of(window, cores=1, **options):
    window = {"starts_at": STARTS_AT} | window | {"options": window.get("options", {}) | options}
    return unpack(pack_plan(*plan_window(checked(window), lambda: False, lambda progress: None, lambda: cores)))


def assert_keeps_to_its_model(plan):
    """Every field is declared, and none changes on its way through the model."""
    assert Plan.model_validate(plan).model_dump(exclude_unset=True) == _with_datetimes(plan)


def _with_datetimes(value):
    if isinstance(value, dict):
        return {k: datetime.fromisoformat(v) if k.endswith("_at") else _with_datetimes(v) for k, v in value.items()}
    return list(map(_with_datetimes, value)) if isinstance(value, list) else value


@st.composite
def layouts(draw, most_blocks=6):
    aisles = draw(st.integers(1, 7))
    blocks = draw(st.lists(st.sampled_from([1, 2, 5, 11, 33, 70]), min_size=1, max_size=most_blocks))
    coordinate = st.none() | st.integers(-40, 200).map(lambda quarters: quarters / 4)
    return {
        "aisles": aisles,
        "blocks": blocks,
        "aisle_pitch_m": draw(st.sampled_from([0.9, 3.5, 25])),
        "slot_length_m": draw(st.sampled_from([0.3, 1, 2.7])),
        "cross_aisle_width_m": draw(st.sampled_from([0, 2, 3.3])),
        "depot": {
            "x": draw(coordinate),
            "y": draw(coordinate),
            "cross_aisle": draw(st.integers(0, len(blocks))),
            "aisles": draw(st.lists(st.integers(1, aisles), min_size=1, max_size=4)),
        },
    }


@st.composite
def locations(draw, layout):
    block = draw(st.integers(1, len(layout["blocks"])))
    slot = draw(st.integers(1, layout["blocks"][block - 1]))
    return {"block": block, "aisle": draw(st.integers(1, layout["aisles"])), "slot": slot}


@st.composite
def windows(draw, most_orders=30, most_lines=4, most_blocks=6):
    layout, rng = draw(layouts(most_blocks)), draw(st.randoms(use_true_random=True))
    limits = {
        "max_volume": rng.choice([0.3, 6, 20]),
        "max_weight": rng.choice([2, 9.5]),
        "max_totes": rng.randint(1, 9),
    }
    fleet = dict(rng.sample(sorted(limits.items()), rng.randint(1, 3))) | {
        "agvs": rng.randint(1, 5),
        "speed_m_s": rng.choice([0.4, 1, 2.5]),
        "line_time_s": rng.choice([0, 3]),
        "unit_time_s": rng.choice([0, 0.7]),
        "setup_time_s": rng.choice([0, 0, 45]),
        "unload_time_s": rng.choice([0, 0, 12.5]),
    }
    places = draw(st.lists(locations(layout), min_size=1, max_size=40))

    def random_line():
        return {
            "sku": rng.choice([None, "A", "007", "苹果"]),
            "quantity": rng.choice([0, 0.5, 1, 1, 1, 2, 3]),
            "unit_volume": rng.choice([0, 0.1, 0.2, 1, 2]),
            "unit_weight": rng.choice([0, 0.1, 0.7]),
            "location": rng.choice(places)
            | {"side": rng.choice([None, "left", "right"]), "level": rng.choice([None, 2])},
        }

    orders = [
        {
            "id": f"SO-{n}",
            "totes": rng.choice([1, 1, 2]),
            "lines": [random_line() for _ in range(rng.randint(0, most_lines))],
        }
        for n in range(rng.randint(0, most_orders))
    ]
    return {"layout": layout, "fleet": fleet, "orders": orders}


def valid_plan(window, **options):
    window = (
        {"starts_at": STARTS_AT} | window | {"options": window.get("options", {}) | {"max_iterations": 300} | options}
    )
    plan = plan_of(window)
    check_plan(window, plan)
    return plan


def with_stock(window, rng):
    """Give most lines a SKU in place of their location, with stock in a few of the window's places."""
    lines = [line for order in window["orders"] for line in order["lines"]]
    places, skus = [line["location"] for line in lines], [f"K{number}" for number in range(1 + len(lines) // 3)]
    stock = [
        {"sku": sku, "location": place, "quantity": rng.choice([None, 0, 1, 2, 3, 5]), "rank": rng.choice([None, 1, 2])}
        for sku in skus
        for place in rng.sample(places, min(len(places), rng.randint(1, 4)))
    ]

    def from_stock(line):
        entry = rng.choice(stock)
        own = {name: value for name, value in line.items() if name != "location"} | {"sku": entry["sku"]}
        return rng.choice([own, own, own, line, own | {"location": entry["location"]}])

    orders = [order | {"lines": list(map(from_stock, order["lines"]))} for order in window["orders"]]
    return window | {"orders": orders, "stock": stock}
