"""Which parts of a floor a trip can pass."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

Point = TypeVar("Point", bound=Hashable)


class Ways(Generic[Point]):
    """A floor as the points that lead to each other."""

    def __init__(self, arcs: Iterable[tuple[Point, Point]], depot: Point, drop_offs: Sequence[Point]) -> None:
        after, before = defaultdict(list), defaultdict(list)
        for tail, head in arcs:
            after[tail].append(head)
            before[head].append(tail)
        reached = _spread([depot], after)
        round_trip = reached & _spread([depot], before)
        ends = [point for point in drop_offs or [depot] if point in reached]
        self._on_a_trip = {
            True: round_trip if round_trip.intersection(ends) else set(),
            False: reached & _spread(ends, before),
        }

    def on_a_trip(self, drives_back: bool) -> set[Point]:
        """It is empty where no trip can unload and end."""
        return self._on_a_trip[drives_back]


def _spread(starts: Sequence[Point], neighbours: Mapping[Point, list[Point]]) -> set[Point]:
    found, waiting = set(starts), list(starts)
    while waiting:
        for point in neighbours.get(waiting.pop(), ()):
            if point not in found:
                found.add(point)
                waiting.append(point)
    return found
