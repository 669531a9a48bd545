"""Check what a stock-out would take from the plan, and then take it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

from app.floors.places import read_code, stock_of
from app.intake.faults import Faults, Path
from app.plans import DIGITS, Change, Demand, Pick, Short
from app.replanning.basis import Basis, location_of
from app.replanning.restocking import empty_bins
from app.schemas.replan import Stockout
from app.schemas.window import Line, Order, Window


class Shortage(NamedTuple):
    """A stock-out that can be true."""

    order: Order
    line: int
    missing: float
    was_short: float  # the part of it that an earlier replan has listed as short
    demands: list[Demand]  # what is still to be picked of the line
    picks: list[Pick]  # its picks in started batches, the latest first


class Shortfalls:
    """What earlier replans have listed as short. A stock-out with a place finds those units first."""

    def __init__(self, basis: Basis) -> None:
        basis.short = [copy(entry) for entry in basis.short]
        self._basis, self._entries = basis, defaultdict[tuple[str, int], list[Short]](list)
        for entry in basis.short:
            self._entries[entry.order_id, entry.line].append(entry)

    def found_by(self, stockout: Stockout) -> float:
        finds = stockout.batch_id is None and (stockout.bin or stockout.location)
        return round(sum(e.quantity for e in self._entries[stockout.order_id, stockout.line] if finds), DIGITS)

    def make_good(self, shortage: Shortage) -> None:
        if shortage.was_short:
            _take_from(self._entries[shortage.order.id, shortage.line], shortage.was_short)
            self._basis.short = [entry for entry in self._basis.short if entry.quantity > 0]


def check_stockout(
    stockout: Stockout,
    order: Order,
    started_picks: list[Pick],
    short: float,
    basis: Basis,
    path: Path,
    faults: Faults,
) -> Shortage | None:
    """Return what the stock-out would take, or None after adding to `faults`. It may find `short` units again."""
    number = stockout.line
    if number >= len(order.lines):
        faults.add((*path, "line"), f"is {number}, and the order has {len(order.lines)} lines, from 0.", order.id)
        return None
    if stockout.batch_id is None:
        demands = [demand for demand in basis.open.get(order.id, ()) if demand.line == number]
        picks = [pick for pick in started_picks if pick.line == number]
    else:
        demands, picks = [], _picks_in_batch(stockout, basis)
        if not picks:
            faults.add(
                (*path, "batch_id"), f"is {stockout.batch_id}, which is no started batch with this line.", order.id
            )
            return None
    left = round(sum(demand.quantity for demand in demands) + sum(pick.net_quantity for pick in picks), DIGITS)
    missing, left = (short or left) if stockout.quantity is None else stockout.quantity, round(left + short, DIGITS)
    if not left:
        faults.add((*path, "line"), f"is {number}, of which nothing is left to pick.", order.id)
        return None
    if not 0 < round(missing, DIGITS) <= left:
        faults.add((*path, "quantity"), f"is {missing:.15g}, and the line has {left:.15g} to pick.", order.id)
        return None
    return Shortage(order, number, missing, min(short, missing), demands, picks)


def line_moved_by(stockout: Stockout, old: Line) -> Line:
    """Return a copy of the line at the stock-out's new place, with the volume that its old bin's code gave it."""
    kept = old.model_dump(exclude_unset=True, exclude={"bin", "location"})
    code = None if old.location else read_code(old.bin or "")
    if old.unit_volume is None and code and code.unit_volume is not None:
        kept["unit_volume"] = code.unit_volume
    place = {name: getattr(stockout, name) for name in ("bin", "location") if getattr(stockout, name)}
    return Line.model_construct(**kept, **place)


def apply_stockout(
    shortage: Shortage,
    window: Window,
    basis: Basis,
    moved: Line | None,
    is_rival: Callable[[str], bool],
    *,
    is_cancelled: bool,
) -> Demand | None:
    """Take the missing units from the plan. Return those that are to be picked from the `moved` line's place."""
    order, number, missing = shortage.order, shortage.line, shortage.missing
    old = order.lines[number]
    # A bin that is named as the new place is not empty, even if a pick has just failed there.
    failed = [entry for entry in _take_away(shortage) if moved is None or entry.location != location_of(moved)]
    free = empty_bins(window, basis, old.sku, failed, is_rival) if window.stock else 0
    if moved is None and not is_cancelled and (found := min(missing, free)):
        basis.add_demand(order.id, Demand(number, found, None, None))
        basis.changes.append(
            Change("line_moved", f"{found:.15g} of its units are picked from other stock.", order.id, number)
        )
        if not (missing := round(missing - found, DIGITS)):
            return None
    if moved is None or is_cancelled:
        basis.short.append(Short(order.id, number, old.sku, missing))
        fate = "short" if moved is None else "dropped, since the order is cancelled"
        basis.changes.append(Change("line_short", f"{missing:.15g} of its units are {fate}.", order.id, number))
        return None
    basis.changes.append(Change("line_moved", f"{missing:.15g} of its units are picked elsewhere.", order.id, number))
    if missing == old.quantity and not shortage.picks:
        order.lines[number] = moved
    else:
        order.lines[number] = _with_load_of(moved, old)
    return Demand(number, missing, moved.bin, location_of(moved))


def _picks_in_batch(stockout: Stockout, basis: Basis) -> list[Pick]:
    picks = (pick for batch in basis.started if batch.id == stockout.batch_id for pick in batch.picks)
    return [pick for pick in picks if (pick.order_id, pick.line) == (stockout.order_id, stockout.line)]


def _take_away(shortage: Shortage) -> list[Demand | Pick]:
    """Take the missing units from the open demands first, and then from the latest picks. Return those that fail."""
    entries: list[Demand | Pick] = [*shortage.demands, *shortage.picks]
    before = [entry.net_quantity for entry in entries]
    missing = _take_from(shortage.demands, round(shortage.missing - shortage.was_short, DIGITS))
    for pick in shortage.picks:
        if (taken := min(missing, pick.net_quantity)) > 0:
            pick.short_quantity = round((pick.short_quantity or 0) + taken, DIGITS)
            missing = round(missing - taken, DIGITS)
    return [entry for entry, had in zip(entries, before, strict=True) if entry.net_quantity < had]


def _take_from(entries: Sequence[Demand | Short], wanted: float) -> float:
    """Lower the entries' quantities in turn, and return what they could not give."""
    for entry in entries:
        taken = min(wanted, entry.quantity)
        entry.quantity, wanted = round(entry.quantity - taken, DIGITS), round(wanted - taken, DIGITS)
    return wanted


def _with_load_of(moved: Line, old: Line) -> Line:
    """A line that was set aside for its bin may only now have come by its load."""
    stock = stock_of(moved)
    missing = (name for name in ("unit_volume", "unit_weight") if getattr(old, name) is None)
    return old.model_copy(
        update={name: getattr(stock, name) for name in missing if stock and getattr(stock, name) is not None}
    )
