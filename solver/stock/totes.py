"""Pack each order's units into few totes: first-fit decreasing, with a line kept whole unless cutting saves a tote."""

import math
from dataclasses import replace

from solver.instance.order_splitting import DIGITS, FULL
from solver.model.plan import Unassigned
from solver.model.problem import Order, Problem
from solver.stock.pieces import Piece, Pieces, in_pieces

MOST_TOTES = 1_000
Share = tuple[float, float]  # of a tote's volume and weight
Portion = tuple[int, int, float]  # a line, a tote and a quantity


def packed_in_totes(problem: Problem) -> Pieces:
    volume, weight = (limit or math.inf for limit in (problem.fleet.tote_volume, problem.fleet.tote_weight))
    of_order, unassigned = {}, []
    for order in (order for order in problem.orders if order.is_packed):
        shares = {
            number: ((line.unit_volume or 0) / volume, (line.unit_weight or 0) / weight)
            for number, line in enumerate(order.lines)
            if line.quantity
        }
        too_big = [n for n, share in shares.items() if max(share) * min(1, order.lines[n].quantity) > FULL]
        if too_big:
            unassigned.append(Unassigned(order.id, "oversize", f"A single unit of line {too_big[0]} fits no tote."))
        elif sum(max(share) * order.lines[n].quantity for n, share in shares.items()) > MOST_TOTES:
            unassigned.append(Unassigned(order.id, "oversize", f"The order needs more than {MOST_TOTES:,} totes."))
        elif shares:
            of_order[order.id] = _pieces(
                order, min((_first_fit(order, shares, cuts) for cuts in (False, True)), key=_totes)
            )
    return in_pieces(problem, of_order, unassigned, problem.stock)


def _totes(portions: list[Portion]) -> int:
    return 1 + max(tote for _, tote, _ in portions)


def _first_fit(order: Order, shares: dict[int, Share], cuts_freely: bool) -> list[Portion]:
    def size(line: int) -> float:
        return max(shares[line]) * (1 if cuts_freely else order.lines[line].quantity)

    filled, portions = list[list[float]](), []
    for line in sorted(shares, key=size, reverse=True):
        left, tote = order.lines[line].quantity, 0
        while left > 0:
            is_new = tote == len(filled)
            filled += [[0.0, 0.0]] * is_new
            room = min(
                ((FULL - used) / share for used, share in zip(filled[tote], shares[line], strict=True) if share),
                default=left,
            )
            if (taken := left if left <= room else math.floor(room) * (cuts_freely or is_new)) > 0:
                filled[tote] = [used + taken * share for used, share in zip(filled[tote], shares[line], strict=True)]
                portions.append((line, tote, taken))
            left, tote = round(left - taken, DIGITS), tote + 1
    return portions


def _pieces(order: Order, portions: list[Portion]) -> list[Piece]:
    pieces = list[Piece]()
    for number, tote, quantity in sorted(portions):
        line = order.lines[number]
        continues = line.continues or (bool(pieces) and pieces[-1].origin == number)
        pieces.append(Piece(replace(line, quantity=quantity, continues=continues), number, tote))
    return pieces
