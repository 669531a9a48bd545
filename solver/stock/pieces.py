"""A problem whose lines are pieces of another's, and the way from its plan back to that one's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from solver.model.plan import Pick, Plan, Unassigned
from solver.model.problem import Line, Order, PreviousBatch, Problem, Stock


class Piece(NamedTuple):
    line: Line
    origin: int  # the index of the line that it is cut from
    tote: int = 0  # within its order, from 0
    entry: int | None = None  # of the stock


class Pieces(NamedTuple):
    problem: Problem
    of_order: Mapping[str, Sequence[Piece]]  # for the orders that are cut
    unassigned: Sequence[Unassigned]

    def restore(self, plan: Plan) -> Plan:
        batches = [replace(batch, picks=list(map(self._pick, batch.picks))) for batch in plan.batches]
        return replace(plan, batches=batches, unassigned=[*plan.unassigned, *self.unassigned])

    def _pick(self, pick: Pick) -> Pick:
        if pick.order_id not in self.of_order:
            return pick
        piece = self.of_order[pick.order_id][pick.line]
        entry = pick.entry if piece.entry is None else piece.entry
        return replace(pick, line=piece.origin, tote=pick.tote + piece.tote, entry=entry)


def in_pieces(
    problem: Problem, of_order: Mapping[str, Sequence[Piece]], unassigned: Sequence[Unassigned], stock: Sequence[Stock]
) -> Pieces:
    """An order takes as many totes as its pieces name, if that is more than its own."""

    def cut(order: Order, pieces: Sequence[Piece]) -> Order:
        totes = max([order.totes, *(piece.tote + 1 for piece in pieces)])
        return replace(order, lines=[piece.line for piece in pieces], totes=totes)

    gone = {entry.order_id for entry in unassigned}
    orders = [cut(o, of_order[o.id]) if o.id in of_order else o for o in problem.orders if o.id not in gone]
    previous = problem.previous and [_previous_in_pieces(batch, of_order) for batch in problem.previous]
    return Pieces(replace(problem, orders=orders, previous=previous, stock=stock), of_order, unassigned)


def _previous_in_pieces(batch: PreviousBatch, of_order: Mapping[str, Sequence[Piece]]) -> PreviousBatch:
    picks = []
    for key, line, quantity in batch.picks:
        own = (number for number, piece in enumerate(of_order.get(key, ())) if piece.origin == line)
        picks += [(key, number, quantity) for number in own] or [(key, line, quantity)]
    return replace(batch, picks=picks)
