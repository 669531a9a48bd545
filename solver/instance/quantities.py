"""Arithmetic on quantities of goods, which may be fractions."""

import math
from collections.abc import Iterable, MutableMapping

DIGITS = 9
NOTHING = 1e-9
# A share of a limit that still fits. It is less than the tolerance of the loads, so what fits here also fits there.
FULL = 1 + 5e-11


def draw(quantity: float, sources: Iterable[int], left: MutableMapping[int, float]) -> dict[int, float]:
    """Take the quantity from the sources in turn, as far as they have it `left`. Return what each one gave."""
    given = dict[int, float]()
    for source in sources:
        if (taken := min(quantity, left[source])) > 0:
            given[source], left[source] = taken, round(left[source] - taken, DIGITS)
            quantity = round(quantity - taken, DIGITS)
        if quantity <= 0:
            break
    return given


def in_full_loads(quantity: float, unit_share: float) -> list[float]:
    """Cut the quantity into loads of as many whole units as fit, and the rest. A unit takes that share of a load."""
    loads = list[float]()
    while quantity * unit_share > FULL:
        loads.append(math.floor(FULL / unit_share))
        quantity = round(quantity - loads[-1], DIGITS)
    return [*loads, quantity] if quantity > 0 else loads
