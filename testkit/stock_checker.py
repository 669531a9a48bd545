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


class Shelves:
    """What the plan leaves of the stock. A shelf is a SKU at a place, and one that no trip can pass holds nothing."""

    def __init__(self, window, plan, floor, fleet):
        self.floor, self._plan, self._drives_back = floor, plan, fleet["drives_back"]
        self._picks = [pick for batch in plan["batches"] for pick in batch["picks"]]
        self.left, self._ranks = Counter(), defaultdict(dict)
        for entry in window.get("stock") or ():
            shelf = _shelf(entry, floor.echo(entry["location"]))
            self.left[shelf] += math.inf if entry.get("quantity") is None else entry["quantity"]
            self._ranks[entry["sku"]].setdefault(shelf, []).append(_rank(entry.get("rank")))
        for pick in filter(self.hold, self._picks) if self.left else ():
            self.left[_shelf(pick, pick["location"])] -= pick["quantity"] - pick.get("short_quantity", 0)

    def hold(self, pick):
        return _shelf(pick, pick["location"]) in self.left

    def can_visit(self, places):
        return self.floor.quickest_trip_s(places, 1, self._drives_back) < math.inf

    def at_hand(self, line, lines):
        """Return the places whose turn it is by rank, and which could still serve all of the lines of that SKU."""
        own = {shelf: self._ranks[line["sku"]][shelf] for shelf in self._stocked(line["sku"])}
        lowest = min(map(min, own.values()), default=None)
        wanted = _wanted(lines)[line["sku"]]
        return [dict(shelf[1:]) for shelf, ranks in own.items() if max(ranks) == lowest and self.left[shelf] >= wanted]

    def check(self, orders):
        """In a replan, the ranks bind just the added orders, since the others keep their bins."""
        assert min(self.left.values(), default=0) > -1e-7, "a bin is overdrawn"
        added = {change["order_id"] for change in self._plan.get("changes", ()) if change["kind"] == "order_added"}
        chosen = {key: order for key, order in orders.items() if "at_s" not in self._plan or key in added}
        for pick in self._picks:
            order = chosen.get(pick["order_id"])
            if order and not order["lines"][pick["line"]].get("location") and self.hold(pick):
                ranks = self._ranks[pick["sku"]]
                own = min(ranks[_shelf(pick, pick["location"])])
                lower = [shelf for shelf in ranks if max(ranks[shelf]) < own]
                assert not self._stocked(pick["sku"], lower), "a bin is touched before one of a lower rank is empty"
        for entry in self._plan["unassigned"]:
            if entry["reason"] == "out_of_stock" and entry["order_id"] in chosen:
                lines = chosen[entry["order_id"]]["lines"]
                there = {sku: sum(self.left[shelf] for shelf in self._stocked(sku)) for sku in _wanted(lines)}
                is_short = any(amount > there[sku] + 1e-7 for sku, amount in _wanted(lines).items())
                assert is_short or any(line.get("location") for line in lines), "out of stock, though enough is left"

    def _stocked(self, sku, among=None):
        shelves = self._ranks[sku] if among is None else among
        return [shelf for shelf in shelves if self.left[shelf] > 1e-7 and self.can_visit([dict(shelf[1:])])]


def _shelf(entry, location):
    return entry.get("sku"), *sorted(location.items())


def _wanted(lines):
    wanted = Counter()
    for line in lines:
        wanted[line.get("sku")] += line.get("quantity", 1)
    return wanted


def _rank(rank):
    return rank is None, rank or 0
