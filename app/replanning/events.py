"""Check what has happened since the parent's plan, and apply it to the window and to the basis."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from app.intake.catalogue import Catalogue
from app.intake.faults import Faults, Path, quote
from app.intake.labels import Labels
from app.intake.orders import check_orders
from app.intake.places import Place, read_code, stock_of
from app.intake.shape import validate
from app.intake.site import check_pattern, check_timezone
from app.intake.warehouse import check_items
from app.intake.window import check_options
from app.replanning.basis import DIGITS, Basis, Document, location_of, picked
from app.replanning.parent import Parent
from app.schemas.fields import never_null
from app.schemas.replan import Replan, Stockout
from app.schemas.window import Line, Options, Order, Window
from app.settings import Settings
from app.warehouses.names import Names


def check_replan(data: Any, parent: Parent, settings: Settings) -> tuple[Window, Basis]:
    """Return the merged window and its basis, or raise `InvalidInputError`. `parent` is used up."""
    faults, window = Faults(settings), parent.window
    faults.read_aisles_by(Labels(window.layout))
    entries = data["add_orders"] if type(data) is dict and isinstance(data.get("add_orders"), list) else None
    request = validate(Replan, data if entries is None else data | {"add_orders": []}, (), faults)
    faults.raise_any()
    assert request is not None
    request.at_s = math.ceil(round(1000 * request.at_s, 3)) / 1000  # Plans are in whole milliseconds.
    _check_time_and_batches(request, parent, faults)
    window.starts_at = parent.plan["starts_at"]
    window.options = _merged_options(window.options, data.get("options") or {}, faults)
    basis = Basis.after(window, parent.plan, parent.basis, request.at_s, set(request.aborted_batches))
    for batch_id in dict.fromkeys(request.aborted_batches):
        basis.note("batch_aborted", "Its orders are planned afresh.", batch_id=batch_id)
    _set_agvs(request.unavailable_agvs, window, basis, faults)

    events = _Events(window, basis, _catalogue(parent, faults), faults)
    events.add(entries or [])
    events.run_out(request.stockouts)
    events.cancel(request.cancel_order_ids)
    faults.raise_any()
    basis.tidy()
    if listed := events.catalogue.needing_their_list():
        window.bins = (window.bins or {}) | listed
    return window, basis


def _check_time_and_batches(request: Replan, parent: Parent, faults: Faults) -> None:
    if parent.basis and request.at_s < parent.basis.at_s:
        faults.add(("at_s",), f"is {request.at_s:.15g}, before the parent's own at_s of {parent.basis.at_s:.15g}.")
    known = {batch["id"] for batch in parent.plan["batches"]}
    for index, batch_id in enumerate(request.aborted_batches):
        if batch_id not in known:
            faults.add(("aborted_batches", index), f"is {batch_id}, and the plan has no such batch.")


def _merged_options(inherited: Options, given: dict[str, Any], faults: Faults) -> Options:
    changed = {name: value for name, value in given.items() if value is not None or name not in never_null(Options)}
    return check_options(inherited.model_dump(exclude_unset=True) | changed, faults) or inherited


def _set_agvs(unavailable: list[int] | None, window: Window, basis: Basis, faults: Faults) -> None:
    if unavailable is None:
        return
    agvs, before = window.fleet.agvs, set(basis.unavailable_agvs)
    for index, agv in enumerate(unavailable):
        if agv > agvs:
            faults.add(("unavailable_agvs", index), f"is {agv}, and the fleet's AGVs run from 1 to {agvs}.")
    basis.unavailable_agvs = sorted(set(unavailable))
    if set(unavailable) >= set(range(1, agvs + 1)):
        faults.add(("unavailable_agvs",), "leaves no AGV. At least one must stay in service.")
    for agv in sorted(before ^ set(unavailable)):
        kind, detail = (
            ("agv_available", "It is back.") if agv in before else ("agv_unavailable", "It starts nothing more.")
        )
        basis.note(kind, detail, agv=agv)


def _catalogue(parent: Parent, faults: Faults) -> Catalogue:
    """Names mean what they meant in the parent. The warehouse adds the others, while it still has that floor."""
    window, warehouse = parent.window, parent.warehouse
    used = {line.bin: line.location for order in window.orders for line in order.lines if line.bin and line.location}
    bins = [Names({name: Place.at(location) for name, location in (used | (window.bins or {})).items()})]
    items = [check_items({sku: item.model_dump() for sku, item in (window.items or {}).items()}, faults)]
    if warehouse:
        items.append(warehouse.items)
        bins += [warehouse.bins] if warehouse.head.layout == window.layout else []
    return Catalogue(
        layout=window.layout,
        fleet=window.fleet,
        bins=[names for names in bins if names.entries],
        pattern=check_pattern(window.bin_pattern, Labels(window.layout), faults),
        items=[names for names in items if names.entries],
        sets_unknown_aside=window.options.unknown_bins == "unassign",
    )


class _Events:
    def __init__(self, window: Window, basis: Basis, catalogue: Catalogue, faults: Faults) -> None:
        self._window, self._basis, self.catalogue, self._faults = window, basis, catalogue, faults
        self._orders = {order.id: order for order in window.orders}
        self._started = basis.started_picks()

    def add(self, entries: list[Any]) -> None:
        window, basis, faults = self._window, self._basis, self._faults
        zone = check_timezone(window.timezone, faults)
        added = check_orders("add_orders", entries, self.catalogue, zone, faults, taken=self._orders)
        for order in added:
            window.orders.append(self._orders.setdefault(order.id, order))
            basis.add_lines(order.id, order.lines)
            basis.note("order_added", "It is new.", order_id=order.id)
        basis.cancelled = [
            entry for entry in basis.cancelled if entry["too_late"] or entry["order_id"] not in self._orders
        ]
        faults.within_limit(("add_orders",), len(window.orders), "max_orders", "orders with the parent's")
        lines = sum(len(order.lines) for order in window.orders)
        faults.within_limit(("add_orders",), lines, "max_lines", "lines with the parent's")

    def cancel(self, order_ids: list[str]) -> None:
        """An order that was cancelled too late before is dropped now, if its batch has been aborted."""
        basis = self._basis
        asked = [key for index, key in enumerate(order_ids) if self._order_at(("cancel_order_ids", index), key)]
        entries = {entry["order_id"]: entry for entry in basis.cancelled}
        freed = [key for key, entry in entries.items() if entry["too_late"] and key not in self._started]
        for key in dict.fromkeys(asked + freed):
            entries[key] = {"order_id": key, "too_late": key in self._started}
            if key in self._started:
                basis.note("cancelled_too_late", "Its started batch still picks it. Nothing else does.", order_id=key)
            else:
                basis.note("order_cancelled", "It is no longer planned.", order_id=key)
        basis.cancelled, gone = list(entries.values()), {key for key, entry in entries.items() if not entry["too_late"]}
        basis.short = [entry for entry in basis.short if entry["order_id"] not in gone]
        self._window.orders = [order for order in self._window.orders if order.id not in gone]

    def run_out(self, stockouts: list[Stockout]) -> None:
        """The moved units are added last, so that no stock-out takes those of another in the same request."""
        for demand in [self._take(("stockouts", index), stockout) for index, stockout in enumerate(stockouts)]:
            if demand:
                self._basis.add_demand(*demand)

    def _take(self, path: Path, stockout: Stockout) -> tuple[str, int, float, str | None, Document | None] | None:
        key, number = stockout.order_id, stockout.line
        order = self._order_at((*path, "order_id"), key)
        if order is None:
            return None
        if number >= len(order.lines):
            self._faults.add((*path, "line"), f"is {number}, and the order has {len(order.lines)} lines, from 0.", key)
            return None
        demands = [demand for demand in self._basis.open.get(key, ()) if demand["line"] == number]
        picks = [pick for pick in self._started.get(key, ()) if pick["line"] == number]
        if stockout.batch_id is not None:
            failed = [
                pick for batch in self._basis.started if batch["id"] == stockout.batch_id for pick in batch["picks"]
            ]
            demands, picks = [], [pick for pick in failed if (pick["order_id"], pick["line"]) == (key, number)]
            if not picks:
                self._faults.add(
                    (*path, "batch_id"), f"is {stockout.batch_id}, which is no started batch with this line.", key
                )
                return None
        left = round(sum(demand["quantity"] for demand in demands) + sum(map(picked, picks)), DIGITS)
        missing = left if stockout.quantity is None else stockout.quantity
        if not 0 < round(missing, DIGITS) <= left:
            self._faults.add((*path, "quantity"), f"is {missing:.15g}, and the line has {left:.15g} to pick.", key)
            return None
        _take_away(missing, demands, picks)
        subject = {"order_id": key, "line": number}
        if stockout.bin is None and stockout.location is None:
            self._basis.short.append(subject | {"sku": order.lines[number].sku, "quantity": missing})
            self._basis.note("line_short", f"{missing:.15g} of its units are short.", **subject)
            return None
        moved = self._moved_line(path, order, stockout)
        self._basis.note("line_moved", f"{missing:.15g} of its units are picked elsewhere.", **subject)
        if missing == order.lines[number].quantity and not picks:
            order.lines[number] = moved
        return key, number, missing, moved.bin, location_of(moved)

    def _moved_line(self, path: Path, order: Order, stockout: Stockout) -> Line:
        old = order.lines[stockout.line]
        if (
            old.unit_volume is None
            and not old.location
            and (code := read_code(old.bin or ""))
            and code.unit_volume is not None
        ):
            old.unit_volume = code.unit_volume
        kept = old.model_dump(exclude_unset=True, exclude={"bin", "location"})
        line = Line.model_construct(
            **kept, **{name: getattr(stockout, name) for name in ("bin", "location") if getattr(stockout, name)}
        )
        for place, wording in self._strictly_complete(line):
            self._faults.add((*path, *place), wording, order.id)
        if stock := stock_of(line):
            # A line that was set aside for its bin may only now have come by its load.
            for name in ("unit_volume", "unit_weight"):
                if getattr(old, name) is None and getattr(stock, name) is not None:
                    setattr(old, name, getattr(stock, name))
        return line

    def _strictly_complete(self, line: Line) -> Iterator[tuple[Path, str]]:
        return replace(self.catalogue, sets_unknown_aside=False).complete(line)

    def _order_at(self, path: Path, key: str) -> Order | None:
        if key not in self._orders:
            self._faults.add(path, f"is {quote(key)}, and the window has no such order.")
        return self._orders.get(key)


def _take_away(missing: float, demands: list[Document], picks: list[Document]) -> None:
    """An empty bin fails the picks that are still to come first, and then the latest one that was made."""
    for demand in demands:
        taken = min(missing, demand["quantity"])
        demand["quantity"], missing = round(demand["quantity"] - taken, DIGITS), round(missing - taken, DIGITS)
    for pick in picks:
        if (taken := min(missing, picked(pick))) > 0:
            pick["short_quantity"], missing = (
                round(pick.get("short_quantity", 0) + taken, DIGITS),
                round(missing - taken, DIGITS),
            )
