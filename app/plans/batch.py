"""A batch is one trip of one AGV, with its path, its picks and its times.

With `omit_defaults`, a field that has its default is left out of the JSON. Where that default is `()`, an empty list is
still written, so a batch that an earlier release has stored is written back with the keys that it had.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from msgspec import Struct

from app.schemas.window import Side

Quantity = int | float  # A float alone would turn a stored 2 into 2.0.
DIGITS = 9  # Sums of quantities are rounded to these, so that 0.1 and 0.2 make 0.3.


class Point(Struct, frozen=True, omit_defaults=True, gc=False):
    """A point is a corner of a path. Batches share the points that they have in common."""

    x: float
    y: float
    node: str | None = None
    map_id: str | None = None
    edge: str | None = None
    length_m: float | None = None
    speed_m_s: float | None = None


class Place(Struct, frozen=True, omit_defaults=True, gc=False):
    """A place says where an item lies: by block, aisle and slot in racks, or by node or coordinates on a roadmap."""

    block: int | None = None
    aisle: int | None = None
    node: str | None = None
    x: float | None = None
    y: float | None = None
    map_id: str | None = None
    side: Side | None = None
    level: int | None = None
    slot: int | None = None


Source = tuple[int, str | None, Place | None]  # a line's number, and the bin and place that its units come from


class Demand(Struct, gc=False):
    """A demand is what a replan has still to pick of one line, from one bin. With no place, the stock gives one."""

    line: int
    quantity: Quantity
    bin: str | None
    location: Place | None

    @property
    def source(self) -> Source:
        return self.line, self.bin, self.location

    @property
    def net_quantity(self) -> Quantity:
        """Return the units that it gets. Unlike a pick, it keeps no record of what a stock-out has taken."""
        return self.quantity


class Pick(Struct, kw_only=True, omit_defaults=True, gc=False):
    """A pick takes units of one order line at one stop."""

    order_id: str
    line: int
    sku: str | None = None
    bin: str | None = None
    quantity: Quantity
    tote: int
    location: Place
    label: str | None = None
    extra: dict[str, str] | None = None
    path_index: int
    start_s: float
    end_s: float
    start_at: str
    end_at: str
    short_quantity: Quantity | None = None

    @property
    def source(self) -> Source:
        return self.line, self.bin, self.location

    @property
    def net_quantity(self) -> Quantity:
        """Return the units that it gets, which a stock-out may have made fewer than planned."""
        return round(self.quantity - self.short_quantity, DIGITS) if self.short_quantity else self.quantity

    def as_demand(self) -> Demand:
        return Demand(self.line, self.net_quantity, self.bin, self.location)


class Wait(Struct, frozen=True):
    """An AGV waits at a point of its path until the zone ahead is free."""

    path_index: int
    start_s: float
    end_s: float


class Stay(Struct, frozen=True):
    """An AGV has a zone to itself for the length of a stay."""

    zone: str
    path_index: int
    start_s: float
    end_s: float


class Reported(Struct, frozen=True, omit_defaults=True):
    """This keeps a batch's planned times, once a report has replaced them."""

    planned_start_s: float
    planned_end_s: float
    has_ended: bool
    picks_done: int
    is_guess: bool = False


class Batch(Struct, kw_only=True, omit_defaults=True):
    """A batch is one trip. Those of the first release have no `unload_index` or `unloaded_s`, and unload at the end."""

    id: int
    agv: int
    order_ids: list[str]
    volume: float
    weight: float
    totes: int
    distance_m: float
    start_s: float
    end_s: float
    start_at: str
    end_at: str
    path: list[Point]
    unload_index: int | None = None
    unloaded_s: float | None = None
    picks: list[Pick]
    waits: Sequence[Wait] = ()
    stays: Sequence[Stay] = ()
    reported: Reported | None = None

    @property
    def duration_s(self) -> float:
        return round(self.end_s - self.start_s, 3)

    @property
    def done_s(self) -> float:
        """Return the second at which it has unloaded, and its orders are done."""
        return self.end_s if self.unloaded_s is None else self.unloaded_s

    @property
    def drop_index(self) -> int:
        """Return the index in `path` at which it unloads."""
        return len(self.path) - 1 if self.unload_index is None else self.unload_index

    @property
    def is_reported(self) -> bool:
        """Tell whether its times come from a report about this very batch."""
        return self.reported is not None and not self.reported.is_guess

    @property
    def has_ended(self) -> bool:
        """Tell whether a report has given its end."""
        return self.reported is not None and self.reported.has_ended

    def times(self) -> list[float]:
        """Return its start, each pick's start and end, the end of its unloading, and its end."""
        return [self.start_s, *(s for pick in self.picks for s in (pick.start_s, pick.end_s)), self.done_s, self.end_s]

    def legs(self, speed_m_s: float) -> Iterator[tuple[float, float]]:
        """Yield the metres and the speed of each leg of its path, for an AGV with that top speed."""
        for before, point in pairwise(self.path):
            straight_m = math.hypot(point.x - before.x, point.y - before.y)
            yield straight_m if point.length_m is None else point.length_m, point.speed_m_s or speed_m_s

    def has_route_of(self, other: "Batch") -> bool:
        """Tell whether both drive the same path, and pick the same lines at the same stops."""
        ours, theirs = ([(p.order_id, p.line, p.path_index) for p in batch.picks] for batch in (self, other))
        return self.path == other.path and ours == theirs
