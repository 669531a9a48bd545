"""The rules of stock and of totes, from the window's and the plan's JSON alone."""

import math
from collections import Counter, defaultdict


def is_packed(order, fleet):
    return "totes" not in order and bool(fleet.get("tote_volume") or fleet.get("tote_weight"))


def check_totes(picks, lines, fleet):
    """`lines` has each pick's line, with the pick's quantity."""
    for kind in ("volume", "weight"):
        held = Counter()
        for pick, line in zip(picks, lines, strict=True):
            held[pick["tote"]] += line["quantity"] * (line.get(f"unit_{kind}") or 0)
        assert max(held.values()) <= (fleet.get(f"tote_{kind}") or math.inf) * (1 + 1e-9), "a tote is too full"


def check_stock(window, orders, plan, floor):
    def shelf(entry, location):
        return entry.get("sku"), *sorted(location.items())

    left, ranks, touched = Counter(), defaultdict(dict), set()
    for entry in window.get("stock") or ():
        key = shelf(entry, floor.echo(entry["location"]))
        left[key] += math.inf if entry.get("quantity") is None else entry["quantity"]
        ranks[key[0]].setdefault(key, []).append(entry.get("rank"))
    for pick in (pick for batch in plan["batches"] for pick in batch["picks"]) if left else ():
        key, is_free = (
            shelf(pick, pick["location"]),
            not orders[pick["order_id"]]["lines"][pick["line"]].get("location"),
        )
        assert key in left or not is_free or "at_s" in plan, "a pick from a bin that does not hold its item"
        if key in left:
            left[key] -= pick["quantity"] - pick.get("short_quantity", 0)
            touched |= {key} if is_free else set()
    assert min(left.values(), default=0) > -1e-7, "a bin is overdrawn"
    if "at_s" in plan:
        return
    for key in touched:
        lowest = min(map(_rank, ranks[key[0]][key]))
        lower = (other for other, own in ranks[key[0]].items() if max(map(_rank, own)) < lowest)
        assert all(left[other] < 1e-7 for other in lower), "a bin is touched before one of a lower rank is empty"
    for order in (orders[entry["order_id"]] for entry in plan["unassigned"] if entry["reason"] == "out_of_stock"):
        wanted = Counter()
        for line in order["lines"]:
            wanted[line.get("sku")] += line.get("quantity", 1)
        is_short = any(amount > sum(left[key] for key in ranks[sku]) + 1e-7 for sku, amount in wanted.items())
        assert is_short or any(line.get("location") for line in order["lines"]), "out of stock, though enough is left"


def _rank(rank):
    return rank is None, rank or 0
