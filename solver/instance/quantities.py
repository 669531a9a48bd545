"""Arithmetic on quantities of goods, which may be fractions."""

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
