"""What a replan starts from: the batches that stay, and what is still to be picked.

It is stored with the job, so the job needs its parent no more. Every ordered unit is in exactly one place: a
started batch's pick (less its `short_quantity`), a held batch, an open demand, `short`, or an order in `cancelled`.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from app.floors.places import fields_of, stock_of
from app.schemas.plan import Document
from app.schemas.window import Line, Window
from app.warehouses.warehouse import Warehouse

DIGITS = 9


@dataclass
class Basis:
    at_s: float = 0
    next_batch_id: int = 1
    unavailable_agvs: list[int] = field(default_factory=list)
    started: list[Document] = field(default_factory=list)  # the parent's batches, as they stay
    waiting: list[Document] = field(default_factory=list)  # and those that may change
    # By order: {line, quantity, bin, location}. One line has several where it lies in several bins.
    open: dict[str, list[Document]] = field(default_factory=dict)
    short: list[Document] = field(default_factory=list)
    cancelled: list[Document] = field(default_factory=list)
    changes: list[Document] = field(default_factory=list)
    held: list[Document] = field(default_factory=list)  # the parent's batches that may only move in time
    planned_times: dict[str, list[float]] = field(default_factory=dict)  # by reported batch: see `times_of`
    planned_traffic: dict[str, Document] = field(default_factory=dict)  # the same for its waits and stays

    @classmethod
    def after(cls, parent: "Parent", at_s: float, started: list[Document], aborted: set[int]) -> Self:
        """Return the state of the parent's plan at that time."""
        window, plan, earlier = parent.window, parent.plan, parent.basis
        before, started_ids = earlier or Basis(), {batch["id"] for batch in started}
        last_id = max((batch["id"] for batch in plan["batches"]), default=0)
        basis = cls(at_s, max(before.next_batch_id, last_id + 1), before.unavailable_agvs, started)
        basis.short, basis.cancelled = list(before.short), list(before.cancelled)
        for batch in (batch for batch in plan["batches"] if batch["id"] not in started_ids):
            if batch["id"] not in aborted:
                basis.waiting.append(batch)
            for pick in batch["picks"]:
                basis.add_demand(pick["order_id"], pick["line"], picked(pick), pick.get("bin"), pick["location"])
        unassigned = {entry["order_id"] for entry in plan["unassigned"]}
        for order in window.orders:
            if order.id in unassigned and earlier is None:
                basis.add_lines(order.id, order.lines)
            elif order.id in unassigned:
                for demand in before.open.get(order.id, ()):
                    basis.add_demand(order.id, *demand.values())
        return basis

    def add_lines(self, order_id: str, lines: list[Line]) -> None:
        for number, line in enumerate(lines):
            self.add_demand(order_id, number, line.quantity, line.bin, location_of(line))

    def add_demand(self, order_id: str, line: int, quantity: float, bin: str | None, location: Document | None) -> None:
        if quantity > 0:
            self.open.setdefault(order_id, []).append(
                {"line": line, "quantity": quantity, "bin": bin, "location": location}
            )

    def tidy(self) -> None:
        """Join the demands for one line in one bin, and drop those that are met or cancelled."""
        for entry in self.cancelled:
            self.open.pop(entry["order_id"], None)
        for order_id, demands in self.open.items():
            joined: dict[tuple[Any, ...], Document] = {}
            for demand in sorted(demands, key=lambda demand: demand["line"]):
                if (first := joined.setdefault(demand_key(demand), demand)) is not demand:
                    first["quantity"] = round(first["quantity"] + demand["quantity"], DIGITS)
            self.open[order_id] = [demand for demand in joined.values() if demand["quantity"] > 0]

    def hold(self, until_s: float) -> None:
        """Hold the batches that were to start before then, unless they have lost their AGV or some of their units."""
        for batch in [b for b in self.waiting if b["start_s"] < until_s and b["agv"] not in self.unavailable_agvs]:
            if "reported" in batch:  # It was taken to have started, and its times are no longer the planned ones.
                continue
            demands = {(key, demand_key(d)): d for key in batch["order_ids"] for d in self.open.get(key, ())}
            needed = defaultdict[Any, float](float)
            for pick in batch["picks"]:
                needed[pick["order_id"], demand_key(pick)] += pick["quantity"]
            pairs = [(demands.get(key), round(amount, DIGITS)) for key, amount in needed.items()]
            if len(covered := [(d, amount) for d, amount in pairs if d and d["quantity"] >= amount]) == len(pairs):
                for demand, amount in covered:
                    demand["quantity"] = round(demand["quantity"] - amount, DIGITS)
                self.held.append(batch)
        held = {batch["id"] for batch in self.held}
        self.waiting = [batch for batch in self.waiting if batch["id"] not in held]
        self.tidy()

    def drop_finished(self) -> set[str]:
        """Forget the batches that have ended, unless one of their orders goes on. Return the orders that are gone."""
        last_reported = {batch["agv"]: batch for batch in self.started if is_reported(batch)}

        def has_ended(batch: Document) -> bool:
            may_still_run = last_reported.get(batch["agv"]) is batch and not batch["reported"]["has_ended"]
            return batch["end_s"] <= self.at_s and not may_still_run

        going_on = {key for key, demands in self.open.items() if demands}
        going_on |= {key for batch in self.held for key in batch["order_ids"]}
        # A new shortage is listed in one plan at least.
        going_on |= {change["order_id"] for change in self.changes if change["kind"] == "line_short"}
        gone = {batch["id"]: batch["order_ids"] for batch in self.started}
        staying = [batch["id"] for batch in self.started if not has_ended(batch)]
        while staying := staying or [key for key, ids in gone.items() if not going_on.isdisjoint(ids)]:
            going_on.update(gone.pop(staying.pop()))
        orders = {key for ids in gone.values() for key in ids}
        self.started = [batch for batch in self.started if batch["id"] not in gone]
        self.planned_times = {key: times for key, times in self.planned_times.items() if int(key) not in gone}
        self.planned_traffic = {key: own for key, own in self.planned_traffic.items() if int(key) not in gone}
        self.short, self.cancelled = (
            [e for e in own if e["order_id"] not in orders] for own in (self.short, self.cancelled)
        )
        return orders

    def started_picks(self) -> dict[str, list[Document]]:
        """Return each order's picks in started batches, the latest first."""
        picks = defaultdict(list)
        for batch in reversed(self.started):
            for pick in batch["picks"]:
                picks[pick["order_id"]].append(pick)
        return dict(picks)

    def note(self, kind: str, detail: str, **subject: Any) -> None:
        self.changes.append({"kind": kind, "detail": detail, **subject})


class Parent(NamedTuple):
    """All that a replan needs of the job that it starts from."""

    window: Window
    plan: Document
    basis: Basis | None
    warehouse: Warehouse | None


def is_reported(batch: Document) -> bool:
    return "reported" in batch and not batch["reported"].get("is_guess")


def picked(pick: Document) -> float:
    return round(pick["quantity"] - pick["short_quantity"], DIGITS) if "short_quantity" in pick else pick["quantity"]


def demand_key(demand: Document) -> tuple[Any, ...]:
    """It works for a pick too."""
    return demand["line"], demand.get("bin"), *sorted((demand["location"] or {}).items())


def location_of(line: Line) -> Document | None:
    """Return the place as a pick shows it."""
    stock = stock_of(line)
    return stock and fields_of(stock.place)
