"""Check what has happened since the parent's plan, and apply it to the window and to the basis."""

from dataclasses import replace
from functools import partial
from typing import Any

from app.floors.floor import Floor, floor_of, has_same_floor
from app.floors.places import place_at
from app.floors.racks import RackFloor
from app.floors.stock import after_picks
from app.intake.catalogue import Catalogue
from app.intake.doubts import warn_of_similar_groups
from app.intake.faults import Faults, Path
from app.intake.floor_size import Remainder, check_floor_size
from app.intake.orders import check_extra, check_orders
from app.intake.shape import require_object, validate_without_lists
from app.intake.site import check_pattern, check_timezone
from app.intake.stock import from_warehouse
from app.intake.warehouse import check_items
from app.intake.window import check_options
from app.planning.clock import Clock
from app.plans import Cancelled, Change, Demand
from app.quoting import quote
from app.replanning.basis import Basis, Parent
from app.replanning.progress import Progress
from app.replanning.stockouts import Shortfalls, apply_stockout, check_stockout, line_moved_by
from app.schemas.fields import never_null
from app.schemas.replan import Replan, Stockout
from app.schemas.window import Line, Options, Order, Window
from app.warehouses.names import Names, filled
from app.warehouses.warehouse import Warehouse


def check_replan(data: Any, parent: Parent, faults: Faults) -> tuple[Window, Basis]:
    """Return the merged window and its basis, or raise `InvalidInputError`. `parent` is used up."""
    window, floor = parent.window, floor_of(parent.window)
    if isinstance(floor, RackFloor):
        faults.read_aisles_by(floor.labels)
    require_object(Replan, data, faults)
    request, lists = validate_without_lists(Replan, data, {"add_orders": list}, faults)
    faults.raise_any()
    assert request is not None
    window.starts_at = parent.plan.starts_at
    window.options = _merged_options(window.options, data.get("options") or {}, faults)
    progress = Progress(request, parent, Clock(window), faults)
    basis = Basis.after(parent, progress.at_s, progress.started, set(request.aborted_batches))
    basis.planned_times, basis.planned_traffic = progress.planned_times, progress.planned_traffic
    for batch_id in dict.fromkeys(request.aborted_batches):
        basis.changes.append(Change("batch_aborted", "Its orders are planned afresh.", batch_id=batch_id))
    _set_agvs(request.unavailable_agvs, window, basis, faults)

    events = _Events(window, basis, _catalogue(parent, floor, faults), faults)
    events.add(lists.get("add_orders", []), parent.warehouse)
    events.run_out(request.stockouts, request.cancel_order_ids, {entry.order_id for entry in parent.plan.unassigned})
    events.cancel(request.cancel_order_ids)
    faults.raise_any()
    basis.tidy()
    if request.hold_s:
        basis.hold(basis.at_s + request.hold_s)
    if request.drop_finished:
        started, gone = basis.started, basis.drop_finished()
        _drop_orders(window, gone, keeps_bins=parent.warehouse is None)
        if window.stock:
            window.stock = after_picks(window.stock, (p for b in started for p in b.picks if p.order_id in gone))
    if listed := events.catalogue.needing_their_list():
        window.bins = (window.bins or {}) | listed
    rest = Remainder(basis.open, basis.started + basis.held)
    check_floor_size(floor, window, ("add_orders",) if lists.get("add_orders") else (), faults, rest)
    faults.raise_any()
    return window, basis


def _drop_orders(window: Window, gone: set[str], *, keeps_bins: bool) -> None:
    """With no warehouse, their lines may be all that still knows a bin's name."""
    lines = (line for order in window.orders if keeps_bins and order.id in gone for line in order.lines)
    if named := {line.bin: line.location for line in lines if line.bin and line.location}:
        window.bins = named | (window.bins or {})
    window.orders = [order for order in window.orders if order.id not in gone]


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
        if agv in before:
            basis.changes.append(Change("agv_available", "It is back.", agv=agv))
        else:
            basis.changes.append(Change("agv_unavailable", "It starts nothing more.", agv=agv))


def _catalogue(parent: Parent, floor: Floor, faults: Faults) -> Catalogue:
    """Names mean what they meant in the parent. The warehouse adds the others, while it still has that floor."""
    window, warehouse = parent.window, parent.warehouse
    used = {line.bin: line.location for order in window.orders for line in order.lines if line.bin and line.location}
    bins = [Names({name: place_at(location) for name, location in (used | (window.bins or {})).items()})]
    items = [check_items({sku: item.model_dump() for sku, item in (window.items or {}).items()}, faults)]
    stock = [Names[Any]({entry.sku: None for entry in window.stock or ()})]
    if warehouse:
        items.append(warehouse.items)
        stock += [warehouse.stock] if has_same_floor(warehouse.head, window) else []
        bins += [warehouse.bins] if has_same_floor(warehouse.head, window) else []
    return Catalogue(
        floor=floor,
        fleet=window.fleet,
        bins=filled(*bins),
        pattern=check_pattern(window.bin_pattern, floor, faults),
        items=filled(*items),
        sets_unknown_aside=window.options.unknown_bins == "unassign",
        stock=filled(*stock),
    )


class _Events:
    def __init__(self, window: Window, basis: Basis, catalogue: Catalogue, faults: Faults) -> None:
        self._window, self._basis, self.catalogue, self._faults = window, basis, catalogue, faults
        self._orders = {order.id: order for order in window.orders}
        self._started = basis.started_picks()

    def add(self, entries: list[Any], warehouse: Warehouse | None) -> None:
        window, basis, faults = self._window, self._basis, self._faults
        zone = check_timezone(window.timezone, faults)
        added = check_orders("add_orders", entries, self.catalogue, zone, faults, taken=self._orders)
        if warehouse and warehouse.stock.entries and has_same_floor(warehouse.head, window):
            window.stock = [
                *(window.stock or ()),
                *from_warehouse(added, window.stock or [], warehouse.stock, self.catalogue, faults),
            ]
        for order in added:
            window.orders.append(self._orders.setdefault(order.id, order))
            basis.add_lines(order.id, order.lines)
            basis.changes.append(Change("order_added", "It is new.", order_id=order.id))
        basis.cancelled = [entry for entry in basis.cancelled if entry.too_late or entry.order_id not in self._orders]
        faults.within_limit(("add_orders",), len(window.orders), "max_orders", "orders with the parent's")
        if added:
            check_extra(window.orders, window.stock or [], "add_orders", faults)
            warn_of_similar_groups(window.orders, faults)
        lines = sum(len(order.lines) for order in window.orders)
        faults.within_limit(("add_orders",), lines, "max_lines", "lines with the parent's")

    def cancel(self, order_ids: list[str]) -> None:
        """Cancel the orders. One that was cancelled too late before is dropped now, if its batch has been aborted."""
        basis = self._basis
        asked = [key for index, key in enumerate(order_ids) if self._order_at(("cancel_order_ids", index), key)]
        entries = {entry.order_id: entry for entry in basis.cancelled}
        freed = [key for key, entry in entries.items() if entry.too_late and key not in self._started]
        for key in dict.fromkeys(asked + freed):
            entries[key] = Cancelled(key, too_late=key in self._started)
            if key in self._started:
                basis.changes.append(
                    Change("cancelled_too_late", "Its started batch still picks it. Nothing else does.", order_id=key)
                )
            else:
                basis.changes.append(Change("order_cancelled", "It is no longer planned.", order_id=key))
        basis.cancelled, gone = list(entries.values()), {key for key, entry in entries.items() if not entry.too_late}
        basis.short = [entry for entry in basis.short if entry.order_id not in gone]
        self._window.orders = [order for order in self._window.orders if order.id not in gone]

    def run_out(self, stockouts: list[Stockout], cancelling: list[str], unassigned: set[str]) -> None:
        """Apply the stock-outs. Moved units are added last, so that no stock-out takes those of another."""
        moved, shortfalls = list[tuple[str, Demand]](), Shortfalls(self._basis)
        unwanted = {*cancelling, *(entry.order_id for entry in self._basis.cancelled)}
        for index, stockout in enumerate(stockouts):
            path = ("stockouts", index)
            order = self._order_at((*path, "order_id"), stockout.order_id)
            started = self._started.get(stockout.order_id, [])
            short = 0 if stockout.order_id in unwanted else shortfalls.found_by(stockout)
            if order and (found := check_stockout(stockout, order, started, short, self._basis, path, self._faults)):
                shortfalls.make_good(found)
                line = self._line_at_new_place(path, order, stockout)
                is_rival = partial(self._goes_before, order, unwanted | unassigned)
                if demand := apply_stockout(
                    found, self._window, self._basis, line, is_rival, is_cancelled=order.id in unwanted
                ):
                    moved.append((order.id, demand))
        for order_id, demand in moved:
            self._basis.add_demand(order_id, demand)

    def _goes_before(self, order: Order, idle: set[str], other: str) -> bool:
        """Tell whether the other order keeps its claim on stock that this one now needs."""
        return other not in idle and (other in self._started or self._orders[other].priority >= order.priority)

    def _line_at_new_place(self, path: Path, order: Order, stockout: Stockout) -> Line | None:
        if stockout.bin is None and stockout.location is None:
            return None
        line = line_moved_by(stockout, order.lines[stockout.line])
        for place, wording in replace(self.catalogue, sets_unknown_aside=False).complete(line):
            self._faults.add((*path, *place), wording, order.id)
        return line

    def _order_at(self, path: Path, key: str) -> Order | None:
        if key not in self._orders:
            self._faults.add(path, f"is {quote(key)}, and the window has no such order.")
        return self._orders.get(key)
