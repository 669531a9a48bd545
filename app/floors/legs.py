"""The legs of a plan's path."""

import math
from collections.abc import Iterator
from itertools import pairwise

from app.schemas.plan import Document


def legs(path: list[Document], speed_m_s: float) -> Iterator[tuple[float, float]]:
    """Yield each leg's metres and speed. `speed_m_s` is the fleet's."""
    for before, point in pairwise(path):
        straight_m = math.hypot(point["x"] - before["x"], point["y"] - before["y"])
        yield point.get("length_m", straight_m), point.get("speed_m_s", speed_m_s)
