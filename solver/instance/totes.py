"""Pack an order's units into few totes, by first-fit decreasing."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from solver.instance.quantities import DIGITS, FULL, draw, in_full_loads
from solver.model.problem import Fleet, Line

MOST_TOTES = 1_000
Tote = dict[int, float]  # quantities by line
Share = tuple[float, float]  # of a tote's volume and weight


def unit_shares(line: Line, fleet: Fleet) -> Share:
    volume, weight = (limit or math.inf for limit in (fleet.tote_volume, fleet.tote_weight))
    return (line.unit_volume or 0) / volume, (line.unit_weight or 0) / weight


def whole_line(lines: Sequence[Line], number: int) -> int:
    """Return the number of the line that this one continues, or else its own."""
    while number and lines[number].continues:
        number -= 1
    return number


def pack(lines: Sequence[Line], quantities: Mapping[int, float], fleet: Fleet) -> list[Tote]:
    """Return totes that hold those quantities of the lines. Each single unit must fit a tote.

    Cutting a line over two totes costs a pick. So a line that fits one is cut only where the number of totes is
    limited, and the cut saves one. Lines that continue each other are packed as the one line that they are.
    """
    pieces = defaultdict[int, list[int]](list)
    for number in sorted(filter(quantities.get, quantities)):
        pieces[whole_line(lines, number)].append(number)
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

    totes, free = list[Tote](), np.zeros((0, 2))  # the shares that each tote has left
    for line in sorted(quantities, key=size, reverse=True):
        left, share = quantities[line], np.array(shares[line])
        room = (free[:, share > 0] / share[share > 0]).min(axis=1, initial=np.inf)  # in units
        for tote in np.flatnonzero(room >= (min(1, left) if cuts_freely else left)).tolist():
            totes[tote][line] = taken = left if left <= room[tote] else math.floor(room[tote])
            free[tote] -= taken * share
            if (left := round(left - taken, DIGITS)) <= 0:
                break
        if new := in_full_loads(left, share.max()):
            totes += [{line: taken} for taken in new]
            free = np.vstack((free, FULL - np.outer(new, share)))
    return totes


def fewest_picks(line: Line, fleet: Fleet) -> int:
    """Count the totes that the line would need on its own."""
    return len(in_full_loads(line.quantity, max(unit_shares(line, fleet))))
