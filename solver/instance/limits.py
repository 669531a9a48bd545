"""The limits on a batch: which there are, what an order counts against each, and the units that they are added in.

Everything else sees a load as a row with a column for each limit. Kernels hold that row as a tuple (`loads`).
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import Floats, Ints
from solver.model.problem import Fleet

LIMIT_NAMES = ("volume", "weight", "totes", "lines")
VOLUME, WEIGHT, TOTES, LINES = range(LIMITS := len(LIMIT_NAMES))
# Loads are whole numbers with this many digits to a limit, so that 0.1 + 0.2 fits 0.3 in any order of adding.
LOAD_DIGITS = 12
# Room for fractions with no decimal form, such as three thirds.
LOAD_TOLERANCE = 1e-10


def limits_of(fleet: Fleet) -> list[float | None]:
    return [getattr(fleet, f"max_{name}") for name in LIMIT_NAMES]


def amounts_of(picks: NDArray[np.void], totes: Sequence[int]) -> Floats:
    """Return, by owner and limit, what the rows of a pick table come to in the user's units."""
    sums = (
        np.bincount(picks["owner"], picks["quantity"] * picks[unit], len(totes))
        for unit in ("unit_volume", "unit_weight")
    )
    return np.column_stack(
        [*sums, np.array(totes, np.float64), np.bincount(picks["owner"], picks["lines"], len(totes))]
    )


def load_units(fleet: Fleet) -> tuple[Floats, Ints]:
    """Return, for each limit, the power of ten that turns an amount into a load, and the capacity as a load."""
    scale = np.array(
        [10.0 ** (LOAD_DIGITS - math.floor(math.log10(limit))) if limit else 0 for limit in limits_of(fleet)]
    )
    most = np.array([limit or 0 for limit in limits_of(fleet)]) * scale * (1 + LOAD_TOLERANCE)
    return scale, np.maximum(1, np.rint(most)).astype(np.int64)


def binding_loads(amounts: Floats, fleet: Fleet) -> tuple[Ints, Ints]:
    """Return the orders' loads and the capacity, without the limits that all of the orders together would keep."""
    scale, capacity = load_units(fleet)
    loads = np.ascontiguousarray(np.rint(amounts * scale), np.int64)
    can_bind = loads.sum(axis=0, dtype=np.float64) > capacity
    return loads * can_bind, np.where(can_bind, capacity, 1)


def describe_excess(fleet: Fleet, amounts: Floats, broken: Ints) -> str:
    return " and ".join(
        f"{LIMIT_NAMES[limit]} {amounts[limit]:.12g} is above max_{LIMIT_NAMES[limit]} {limits_of(fleet)[limit]:.12g}"
        for limit in broken
    )
