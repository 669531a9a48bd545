"""What is settled before any search: which orders get stock, and which bins the ranks allow."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solver.core.arrays import NONE, Ragged
from solver.floors.factory import build_floor
from solver.instance.order_splitting import DIGITS
from solver.model.plan import Unassigned
from solver.model.problem import Line, Order, Problem
from solver.stock.pieces import Piece, Pieces, in_pieces

LineKey = tuple[str, int]  # an order's id, and a line's index
Draws = dict[LineKey, dict[int, float]]  # quantities by stock entry
NOTHING = 1e-9


class Supply:
    def __init__(self, problem: Problem) -> None:
        self.problem, lines = problem, [line for order in problem.orders for line in order.lines if line.quantity]
        wanted = {line.sku for line in lines if line.location is None or line.entries}
        entries = [number for number, entry in enumerate(problem.stock) if entry.sku in wanted and entry.quantity]
        located = list(dict.fromkeys(line.location for line in lines if line.location))
        self.floor, stops = build_floor(problem, [problem.stock[number].location for number in entries] + located)
        self.stop_of_entry = {n: stop for n, stop in zip(entries, stops.tolist(), strict=False) if stop != NONE}
        self.stop_of_location = dict(zip(located, stops[len(entries) :].tolist(), strict=True))
        reached = np.array(list(self.stop_of_entry.values()), np.int64)
        trip_m = self.floor.lengths(Ragged(np.arange(len(reached) + 1), reached)).tolist()
        self._by_sku = defaultdict[str | None, list[int]](list)  # by rank, and then by nearness to the depot
        for _, _, number in sorted(
            (problem.stock[n].rank, m, n) for n, m in zip(self.stop_of_entry, trip_m, strict=True)
        ):
            self._by_sku[problem.stock[number].sku].append(number)

    def settle(self, excluded: Mapping[str, Unassigned]) -> None:
        """Share the stock out, as a WMS would: to the urgent orders first, and from the nearest bins."""
        self.left = {number: self.problem.stock[number].quantity for number in self.stop_of_entry}
        self.unassigned, self.named, self.nearest = list(excluded.values()), Draws(), Draws()
        unclaimed = {sku: sum(self.left[number] for number in numbers) for sku, numbers in self._by_sku.items()}
        served = [order for order in _by_urgency(self.problem.orders, excluded) if self._claim(order, unclaimed)]
        left, first = self.left.copy(), Counter[str | None]()
        for order in served:
            for index, line in enumerate(order.lines):
                if line.location is None and line.quantity:
                    own = self._by_sku[line.sku]
                    while first[line.sku] < len(own) - 1 and left[own[first[line.sku]]] <= NOTHING:
                        first[line.sku] += 1
                    rest = (own[place] for place in range(first[line.sku], len(own)))
                    self.nearest[order.id, index] = _draw(line.quantity, rest, left)

    def choices(self) -> dict[str | None, list[int]]:
        """Return, for each SKU, the entries that the ranks allow: those up to the highest that is needed."""
        stock, highest = self.problem.stock, dict[str | None, float]()
        for number in {number for draw in self.nearest.values() for number in draw}:
            highest[stock[number].sku] = max(stock[number].rank, highest.get(stock[number].sku, -math.inf))
        return {
            sku: [n for n in self._by_sku[sku] if stock[n].rank <= rank and self.left[n] > NOTHING]
            for sku, rank in sorted(highest.items())
        }

    def pieces(self, chosen: Draws) -> Pieces:
        draws = self.named | chosen
        of_order = {
            order.id: [
                piece for n, line in enumerate(order.lines) for piece in self._cut(line, n, draws.get((order.id, n)))
            ]
            for order in self.problem.orders
            if any(line.entries or not line.location for line in order.lines)
        }
        return in_pieces(self.problem, of_order, self.unassigned, ())

    def _cut(self, line: Line, index: int, draw: Mapping[int, float] | None) -> Iterable[Piece]:
        if draw is None and line.quantity:
            yield Piece(line, index)
        for place, (number, quantity) in enumerate((draw or {}).items()):
            entry, continues = self.problem.stock[number], line.continues or place > 0
            own = Line(
                entry.location, round(quantity, DIGITS), line.unit_volume, line.unit_weight, line.item, entry.level
            )
            yield Piece(replace(own, continues=True) if continues else own, index, entry=number)

    def _claim(self, order: Order, unclaimed: dict[str | None, float]) -> bool:
        """Set the order's units aside, or nothing at all."""
        lines = {n: line for n, line in enumerate(order.lines) if line.quantity and (line.entries or not line.location)}
        left = {number: self.left.get(number, 0) for line in lines.values() for number in line.entries}
        wanted, missing, named = defaultdict[str | None, float](float), defaultdict[str | None, float](float), Draws()
        for index, line in lines.items():
            wanted[line.sku] += line.quantity
            if line.entries:
                named[order.id, index] = _draw(
                    line.quantity, sorted(line.entries, key=lambda n: self.problem.stock[n].rank), left
                )
                missing[line.sku] += line.quantity - sum(named[order.id, index].values())
        lacks = {sku: max(missing[sku], amount - unclaimed.get(sku, 0)) for sku, amount in wanted.items()}
        if told := [f"{round(amount, DIGITS):.15g} of {sku!r}" for sku, amount in lacks.items() if amount > NOTHING]:
            self.unassigned.append(Unassigned(order.id, "out_of_stock", f"The stock lacks {', and '.join(told)}."))
            return False
        unclaimed.update({sku: unclaimed.get(sku, 0) - amount for sku, amount in wanted.items()})
        self.left.update(left)
        self.named |= named
        return True


def _by_urgency(orders: Sequence[Order], excluded: Collection[str]) -> list[Order]:
    return sorted(
        (order for order in orders if order.id not in excluded),
        key=lambda order: (not order.has_begun, -order.priority, math.inf if order.due_s is None else order.due_s),
    )


def _draw(quantity: float, entries: Iterable[int], left: dict[int, float]) -> dict[int, float]:
    draw = dict[int, float]()
    for number in entries:
        if (taken := min(quantity, left[number])) > 0:
            draw[number], left[number], quantity = (
                taken,
                round(left[number] - taken, DIGITS),
                round(quantity - taken, DIGITS),
            )
        if quantity <= 0:
            break
    return draw
