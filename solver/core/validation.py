"""Range checks for the fields of the public dataclasses."""

import math
from numbers import Integral

from solver.core.errors import InvalidProblemError


def positive(name: str, value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise InvalidProblemError(f"{name} must be a finite number above 0, not {value}")


def not_negative(name: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise InvalidProblemError(f"{name} must be a finite number of 0 or more, not {value}")


def whole(name: str, value: int | None, lowest: int, highest: float = math.inf) -> None:
    if value is not None and not (isinstance(value, int | Integral) and lowest <= value <= highest):
        span = f"of {lowest} or more" if highest == math.inf else f"from {lowest} to {highest}"
        raise InvalidProblemError(f"{name} must be a whole number {span}, not {value}")
