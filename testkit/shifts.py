"""Windows whose due times leave no slack at all."""

import random

from testkit.offline import STARTS_AT, at, planned


def tight_window(seed, fewest=9, most=16, most_agvs=3, most_slack_s=0, has_releases=False):
    """Each order is due when a random plan ends it, or up to `most_slack_s` later. So some plan has no late order."""
    rng = random.Random(seed)
    aisles, blocks = rng.randint(3, 10), [rng.randint(4, 12) for _ in range(rng.randint(1, 2))]
    fleet = {
        "agvs": rng.randint(1, most_agvs),
        "max_volume": rng.choice([12, 20, 40]),
        "speed_m_s": rng.choice([0.7, 1, 1.5]),
    }
    head = {"layout": {"aisles": aisles, "blocks": blocks}, "fleet": fleet | {"setup_time_s": rng.choice([0, 10, 30])}}

    def line():
        block = rng.randrange(len(blocks))
        location = {"block": block + 1, "aisle": rng.randint(1, aisles), "slot": rng.randint(1, blocks[block])}
        return {"unit_volume": rng.randint(1, 3), "location": location}

    orders = [
        {"id": f"O{number}", "priority": rng.choice([1, 1, 2]), "lines": [line() for _ in range(rng.randint(1, 3))]}
        for number in range(rng.randint(fewest, most))
    ]
    waiting, free_s = rng.sample(orders, len(orders)), [0] * fleet["agvs"]
    while waiting:
        batch = waiting[: rng.randint(1, 5)]
        while sum(line["unit_volume"] for order in batch for line in order["lines"]) > fleet["max_volume"]:
            batch.pop()
        del waiting[: len(batch)]
        together = {"id": "all", "lines": [line for order in batch for line in order["lines"]]}
        agv = free_s.index(min(free_s))
        for order in batch if has_releases else ():
            order["release_at"] = at(max(0, free_s[agv] - rng.choice([0, 0, 30, 300])))
        free_s[agv] += planned(head | {"orders": [together]}).plan["summary"]["total_time_s"] + 0.001
        for order in batch:
            order["due_at"] = at(free_s[agv] + (most_slack_s and rng.randint(0, most_slack_s)))
    return head | {"starts_at": STARTS_AT, "orders": orders}
