"""Name the orders that the parent had planned, and that a replan leaves unassigned.

Their units stay open for the next replan to try again, so they are not added to `short`, which lists what is given up.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from app.floors.places import Place, place_at
from app.floors.stock import after_picks, by_shelf
from app.plans import DIGITS, Change, Demand, Plan
from app.replanning.basis import Basis
from app.schemas.window import Line, StockEntry, Window

Units = dict[tuple[str | None, Place | None], float]  # by SKU and place, and with None for all of a SKU's places


def lost_orders(solved: Plan, rest: Window, basis: Basis) -> Iterator[Change]:
    """Yield a `line_short` for each line at fault, or else for each open line. `rest` has a line for each demand."""
    at_stake = basis.orders_at_stake()
    if not (lost := [entry for entry in solved.unassigned if entry.order_id in at_stake]):
        return
    left = _units_in(after_picks(rest.stock or [], (pick for batch in solved.batches for pick in batch.picks)))
    lines = {order.id: order.lines for order in rest.orders}
    told = {change.order_id for change in basis.changes if change.kind == "line_short"}
    for entry in lost:
        key, demands = entry.order_id, basis.open.get(entry.order_id, [])
        if entry.reason == "nothing_to_pick":
            numbers = set() if key in told else {short.line for short in basis.short if short.order_id == key}
        else:
            lacking = _lacking(demands, lines[key], left) if entry.reason == "out_of_stock" else None
            numbers = lacking or {demand.line for demand in demands}
        for number in sorted(numbers):
            yield Change("line_short", f"Its order is now unassigned as {entry.reason}. {entry.detail}", key, number)


def _units_in(stock: list[StockEntry]) -> Units:
    units: Units = defaultdict(float)
    for (sku, place), numbers in by_shelf(stock).items():
        units[sku, place] = sum(math.inf if (there := stock[n].quantity) is None else there for n in numbers)
        units[sku, None] += units[sku, place]
    return units


def _lacking(demands: list[Demand], lines: list[Line], left: Units) -> set[int]:
    """Return the numbers of an order's lines for which the plan leaves too little, in their own bin or in all."""
    drawing = defaultdict[tuple[str | None, Place | None], list[Demand]](list)
    for demand, line in zip(demands, lines, strict=True):
        if (place := place_at(demand.location) if demand.location else None) is None or (line.sku, place) in left:
            for where in {place, None}:
                drawing[line.sku, where].append(demand)
    short = (own for key, own in drawing.items() if round(sum(d.quantity for d in own) - left.get(key, 0), DIGITS) > 0)
    return {demand.line for own in short for demand in own}
