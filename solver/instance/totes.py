"""Pack an order's units into few totes, by first-fit decreasing."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from solver.instance.quantities import DIGITS, FULL, draw
from solver.model.problem import Fleet, Line

MOST_TOTES = 1_000
Tote = dict[int, float]  # quantities by line
Share = tuple[float, float]  # of a tote's volume and weight


def unit_shares(line: Line, fleet: Fleet) -> Share:
    volume, weight = (limit or math.inf for limit in (fleet.tote_volume, fleet.tote_weight))
    return (line.unit_volume or 0) / volume, (line.unit_weight or 0) / weight


def pack(lines: Sequence[Line], quantities: Mapping[int, float], fleet: Fleet) -> list[Tote]:
    """Return totes that hold those quantities of the lines. Each single unit must fit a tote.

    Cutting a line over two totes costs a pick. So a line that fits one is cut only where the number of totes is
    limited, and the cut saves one. Lines that continue each other are packed as the one line that they are.
    """
    pieces, first = defaultdict[int, list[int]](list), 0
    for number, line in enumerate(lines):
        first = first if line.continues else number
        if quantities.get(number):
            pieces[first].append(number)
    totals = {first: round(sum(quantities[n] for n in own), DIGITS) for first, own in pieces.items()}
    shares, left = {first: unit_shares(lines[first], fleet) for first in totals}, dict(quantities)
    ways = (_first_fit(totals, shares, cuts_freely) for cuts_freely in ((False, True) if fleet.max_totes else (False,)))
    return [
        {n: taken for first, quantity in tote.items() for n, taken in draw(quantity, pieces[first], left).items()}
        for tote in min(ways, key=len)
    ]


def _first_fit(quantities: Mapping[int, float], shares: Mapping[int, Share], cuts_freely: bool) -> list[Tote]:
    def size(line: int) -> float:
        return max(shares[line]) * (1 if cuts_freely else quantities[line])

    totes, filled = list[Tote](), list[list[float]]()
    for line in sorted(quantities, key=size, reverse=True):
        left, tote = quantities[line], 0
        while left > 0:
            if is_new := tote == len(totes):
                totes.append({})
                filled.append([0.0, 0.0])
            pairs = list(zip(filled[tote], shares[line], strict=True))
            room = min(((FULL - used) / share for used, share in pairs if share), default=left)
            if (taken := left if left <= room else math.floor(room) * (cuts_freely or is_new)) > 0:
                totes[tote][line], filled[tote] = taken, [used + taken * share for used, share in pairs]
            left, tote = round(left - taken, DIGITS), tote + 1
    return totes


def fewest_picks(line: Line, fleet: Fleet) -> int:
    """Count the totes that the line would need on its own."""
    share = max(unit_shares(line, fleet))
    return 1 if line.quantity * share <= FULL else math.floor(line.quantity / math.floor(FULL / share) - 1e-9) + 1
