"""A replan starts from a basis, which has the batches that stay, and what is still to be picked.

It is stored with the job, so the job needs its parent no more. Every ordered unit is in exactly one place: a
started batch's pick (less its `short_quantity`), a held batch, an open demand, `short`, or an order in `cancelled`.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, Self

from msgspec import UNSET, Struct, UnsetType, field

from app.floors.places import as_planned, place_at, stock_of
from app.floors.stock import by_shelf
from app.plans import DIGITS, Batch, Cancelled, Change, Demand, Pick, Place, Plan, Short, Source, Stay, Wait
from app.schemas.window import Line, Window
from app.warehouses.warehouse import Warehouse


class Traffic(Struct):
    """These are a batch's waits and stays as they were planned, before any report moved them."""

    waits: Sequence[Wait]
    stays: Sequence[Stay]


class Basis(Struct):
    """A basis is the state of the shift at `at_s`, with the request's news applied."""

    at_s: float = 0
    next_batch_id: int = 1
    unavailable_agvs: list[int] = field(default_factory=list)
    started: list[Batch] = field(default_factory=list)  # the parent's batches that stay as they are
    open: dict[str, list[Demand]] = field(default_factory=dict)  # by order
    short: list[Short] = field(default_factory=list)
    cancelled: list[Cancelled] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    held: list[Batch] = field(default_factory=list)  # the parent's batches that may only move in time
    planned_times: dict[int, list[float]] = field(default_factory=dict)  # `Batch.times`, by reported batch
    planned_traffic: dict[int, Traffic] = field(default_factory=dict)
    aborted_orders: list[str] | UnsetType = UNSET  # those of the batches that this replan aborts, if it aborts any
    waiting: list[Batch] = field(default_factory=list)  # the parent's other batches; last, as `Plan.batches` is

    @classmethod
    def after(cls, parent: "Parent", at_s: float, started: list[Batch], aborted: set[int]) -> Self:
        """Return the state of the parent's plan at that time."""
        window, plan, earlier = parent.window, parent.plan, parent.basis
        before, started_ids = earlier or Basis(), {batch.id for batch in started}
        last_id = max((batch.id for batch in plan.batches), default=0)
        basis = cls(at_s, max(before.next_batch_id, last_id + 1), before.unavailable_agvs, started)
        basis.short, basis.cancelled = list(before.short), list(before.cancelled)
        for batch in (batch for batch in plan.batches if batch.id not in started_ids):
            if batch.id not in aborted:
                basis.waiting.append(batch)
            for pick in batch.picks:
                basis.add_demand(pick.order_id, pick.as_demand())
        unassigned = {entry.order_id for entry in plan.unassigned}
        for order in window.orders:
            if order.id in unassigned and earlier is None:
                basis.add_lines(order.id, order.lines)
            elif order.id in unassigned:
                for demand in before.open.get(order.id, ()):
                    basis.add_demand(order.id, demand)
        if aborted:
            basis.aborted_orders = [key for batch in plan.batches if batch.id in aborted for key in batch.order_ids]
        basis._give_up_bins(window, {entry.order_id for entry in plan.unassigned if entry.reason == "out_of_stock"})
        return basis

    def _give_up_bins(self, window: Window, order_ids: set[str]) -> None:
        """Let these orders take their stock from any bin again, since those once chosen for them are used up."""
        shelves = by_shelf(window.stock or ()) if order_ids else {}
        for order in (order for order in window.orders if order.id in order_ids):
            for demand in self.open.get(order.id, ()):
                line = order.lines[demand.line]
                if demand.location and not location_of(line) and (line.sku, place_at(demand.location)) in shelves:
                    demand.bin = demand.location = None

    def orders_at_stake(self) -> set[str]:
        """Return the orders with units that were in one of the parent's batches, and must now be planned again."""
        started = {key for batch in self.started for key in batch.order_ids}
        moved = {change.order_id for change in self.changes if change.kind == "line_moved"}
        aborted = () if self.aborted_orders is UNSET else self.aborted_orders
        return {*aborted, *(started & moved), *(key for batch in self.waiting for key in batch.order_ids)}

    def add_lines(self, order_id: str, lines: list[Line]) -> None:
        for number, line in enumerate(lines):
            self.add_demand(order_id, Demand(number, line.quantity, line.bin, location_of(line)))

    def add_demand(self, order_id: str, demand: Demand) -> None:
        if demand.quantity > 0:
            self.open.setdefault(order_id, []).append(demand)

    def tidy(self) -> None:
        """Join the demands for one line in one bin, and drop those that are met or cancelled."""
        for entry in self.cancelled:
            self.open.pop(entry.order_id, None)
        for order_id, demands in self.open.items():
            joined: dict[Source, Demand] = {}
            for demand in sorted(demands, key=lambda demand: demand.line):
                if (first := joined.setdefault(demand.source, demand)) is not demand:
                    first.quantity = round(first.quantity + demand.quantity, DIGITS)
            self.open[order_id] = [demand for demand in joined.values() if demand.quantity > 0]

    def hold(self, until_s: float) -> None:
        """Hold the batches that were to start before then, unless they have lost their AGV or some of their units."""
        for batch in [b for b in self.waiting if b.start_s < until_s and b.agv not in self.unavailable_agvs]:
            if batch.reported:  # It was taken to have started, and its times are no longer the planned ones.
                continue
            demands = {(key, d.source): d for key in batch.order_ids for d in self.open.get(key, ())}
            needed = defaultdict[tuple[str, Source], float](float)
            for pick in batch.picks:
                needed[pick.order_id, pick.source] += pick.quantity
            pairs = [(demands.get(key), round(amount, DIGITS)) for key, amount in needed.items()]
            if len(covered := [(d, amount) for d, amount in pairs if d and d.quantity >= amount]) == len(pairs):
                for demand, amount in covered:
                    demand.quantity = round(demand.quantity - amount, DIGITS)
                self.held.append(batch)
        held = {batch.id for batch in self.held}
        self.waiting = [batch for batch in self.waiting if batch.id not in held]
        self.tidy()

    def drop_finished(self) -> set[str]:
        """Forget the batches that have ended, unless one of their orders goes on. Return the orders that are gone."""
        last_reported = {batch.agv: batch for batch in self.started if batch.is_reported}

        def is_over(batch: Batch) -> bool:
            may_still_run = last_reported.get(batch.agv) is batch and not batch.has_ended
            return batch.end_s <= self.at_s and not may_still_run

        going_on = {key for key, demands in self.open.items() if demands}
        going_on |= {key for batch in self.held for key in batch.order_ids}
        # A new shortage is listed in one plan at least.
        going_on |= {change.order_id for change in self.changes if change.kind == "line_short" and change.order_id}
        gone = {batch.id: batch.order_ids for batch in self.started}
        staying = [batch.id for batch in self.started if not is_over(batch)]
        while staying := staying or [key for key, ids in gone.items() if not going_on.isdisjoint(ids)]:
            going_on.update(gone.pop(staying.pop()))
        orders = {key for ids in gone.values() for key in ids}
        self.started = [batch for batch in self.started if batch.id not in gone]
        self.planned_times = {key: times for key, times in self.planned_times.items() if key not in gone}
        self.planned_traffic = {key: own for key, own in self.planned_traffic.items() if key not in gone}
        self.short = [entry for entry in self.short if entry.order_id not in orders]
        self.cancelled = [entry for entry in self.cancelled if entry.order_id not in orders]
        return orders

    def started_picks(self) -> dict[str, list[Pick]]:
        """Return each order's picks in started batches, the latest first."""
        picks = defaultdict(list)
        for batch in reversed(self.started):
            for pick in batch.picks:
                picks[pick.order_id].append(pick)
        return dict(picks)


class Parent(NamedTuple):
    """This is all that a replan needs of the job that it starts from."""

    window: Window
    plan: Plan
    basis: Basis | None
    warehouse: Warehouse | None


def location_of(line: Line) -> Place | None:
    """Return the place as a pick shows it."""
    stock = stock_of(line)
    return as_planned(stock.place) if stock else None
