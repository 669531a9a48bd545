"""A stock-out of an item that has stock: its bin is empty, and the other bins make good what they can."""

import math
from collections.abc import Callable

from app.floors.places import place_at
from app.floors.stock import after_picks, by_shelf
from app.plans import DIGITS, Demand, Pick
from app.replanning.basis import Basis
from app.schemas.window import Window


def empty_bins(
    window: Window, basis: Basis, sku: str | None, failed: list[Demand | Pick], is_rival: Callable[[str], bool]
) -> float:
    """Lower the stock where those demands and picks have failed. Return the units that no rival order needs."""
    if not (own := [entry for entry in window.stock or () if entry.sku == sku]):
        return 0
    lines = {order.id: order.lines for order in window.orders}
    demands = [d for key, demands in basis.open.items() for d in demands if lines[key][d.line].sku == sku]
    picks = [pick for batch in basis.started for pick in batch.picks if pick.sku == sku]
    shelves = by_shelf(own)
    for place in {place_at(entry.location) for entry in failed if entry.location}:
        # It has held what was picked from it, and what the failed demands still get. The others must look elsewhere.
        held: list[float] = []
        for demand in (d for d in demands if d.location and place_at(d.location) == place):
            if any(demand is other for other in failed):
                held.append(demand.quantity)
            else:
                demand.bin = demand.location = None
        held += [pick.net_quantity for pick in picks if place_at(pick.location) == place]
        for lot, number in enumerate(shelves.get((sku, place), ())):
            own[number].quantity = 0 if lot else round(sum(held), DIGITS)
    left = sum(math.inf if entry.quantity is None else entry.quantity for entry in after_picks(own, picks))
    claims = (
        d for key, demands in basis.open.items() if is_rival(key) for d in demands if lines[key][d.line].sku == sku
    )
    return max(0, round(left - sum(demand.quantity for demand in claims), DIGITS))
