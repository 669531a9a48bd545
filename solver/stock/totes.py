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
    for given in (order for order in problem.orders if order.is_packed):
        order = _with_whole_lines(given)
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
                given, min((_first_fit(order, shares, cuts) for cuts in (False, True)), key=_totes)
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


def _with_whole_lines(order: Order) -> Order:
    """Give each line the quantity of those that continue it, so that it is packed alike however it is cut."""
    lines = list(order.lines)
    for number in (number for number in range(len(lines) - 1, 0, -1) if lines[number].continues):
        joined = round(lines[number - 1].quantity + lines[number].quantity, DIGITS)
        lines[number - 1 : number + 1] = replace(lines[number - 1], quantity=joined), replace(lines[number], quantity=0)
    return replace(order, lines=lines)


def _pieces(order: Order, portions: list[Portion]) -> list[Piece]:
    pieces, left, number = list[Piece](), [line.quantity for line in order.lines], 0
    for first, tote, quantity in sorted(portions):
        continues, number = bool(pieces) and number >= first, max(number, first)
        while quantity > 0 and any(left[number:]):
            while not left[number]:
                number += 1
            taken = min(quantity, left[number])
            pieces.append(Piece(replace(order.lines[number], quantity=taken, continues=continues), number, tote))
            left[number], quantity, continues = (
                round(left[number] - taken, DIGITS),
                round(quantity - taken, DIGITS),
                True,
            )
    return pieces
