"""A stock-out of an item that has stock: its bin is empty, and the other bins make good what they can."""

import math
from collections.abc import Callable

from app.floors.places import place_of
from app.floors.stock import after_picks, by_shelf
from app.replanning.basis import DIGITS, Basis, picked
from app.schemas.plan import Document
from app.schemas.window import Window


def empty_bins(
    window: Window, basis: Basis, sku: str | None, failed: list[Document], is_rival: Callable[[str], bool]
) -> float:
    """Lower the stock where those demands and picks have failed. Return the units that no rival order needs."""
    if not (own := [entry for entry in window.stock or () if entry.sku == sku]):
        return 0
    lines = {order.id: order.lines for order in window.orders}
    demands = [d for key, demands in basis.open.items() for d in demands if lines[key][d["line"]].sku == sku]
    picks = [pick for batch in basis.started for pick in batch["picks"] if pick.get("sku") == sku]
    shelves = by_shelf(own)
    for place in {place_of(entry["location"]) for entry in failed if entry["location"]}:
        there = [entry for entry in demands + picks if entry["location"] and place_of(entry["location"]) == place]
        # It has held what was picked from it, and what the failed demands still get. The others must look elsewhere.
        certain = [entry for entry in there if "path_index" in entry or any(entry is other for other in failed)]
        for demand in (entry for entry in there if not any(entry is other for other in certain)):
            demand["bin"] = demand["location"] = None
        for lot, number in enumerate(shelves.get((sku, place), ())):
            own[number].quantity = 0 if lot else round(sum(map(picked, certain)), DIGITS)
    left = sum(math.inf if entry.quantity is None else entry.quantity for entry in after_picks(own, picks))
    claims = (
        d for key, demands in basis.open.items() if is_rival(key) for d in demands if lines[key][d["line"]].sku == sku
    )
    return max(0, round(left - sum(demand["quantity"] for demand in claims), DIGITS))
