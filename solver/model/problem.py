"""What is to be planned: orders, a fleet and a floor."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from solver.core import validation
from solver.core.errors import InvalidProblemError
from solver.model.layout import Layout, Location
from solver.model.plan import Stay
from solver.model.roadmap import NodeLocation, PointLocation, Roadmap

AnyLocation = Location | NodeLocation | PointLocation


@dataclass(frozen=True, slots=True)
class Line:
    """Units of one item at one location. A line of quantity 0 gets no pick.

    Picks at one stop are sorted by `item`, any text that tells bins and items apart, so that like ones are adjacent.
    A line with no location is picked from the `Stock` of its `sku`. One with a location draws on those `entries`.
    """

    location: AnyLocation | None
    quantity: float = 1.0
    unit_volume: float | None = None
    unit_weight: float | None = None
    item: str = ""
    level: int | None = None  # from 1, for `Fleet.level_times_s`
    sku: str | None = None
    entries: Sequence[int] = ()  # indices in `Problem.stock`
    continues: bool = False  # whether it is more of the line before, and so does not count against `max_lines`

    def __post_init__(self) -> None:
        if self.level is not None:
            validation.whole("level", self.level, 1)
        validation.not_negative("quantity", self.quantity)
        validation.not_negative("unit_volume", self.unit_volume or 0)
        validation.not_negative("unit_weight", self.unit_weight or 0)


@dataclass(frozen=True, slots=True)
class Stock:
    """Units of one item in one bin. It is touched only if all of that item with a lower `rank` is used up."""

    sku: str
    location: AnyLocation
    quantity: float = math.inf
    rank: float = math.inf
    level: int | None = None

    def __post_init__(self) -> None:
        if not self.quantity >= 0 or math.isnan(self.rank):
            raise InvalidProblemError(f"the stock of {self.sku!r} needs a quantity from 0, and a rank that is a number")


@dataclass(frozen=True, slots=True)
class Order:
    """Times are seconds from the window's start. Orders of different groups never share a batch.

    Where the fleet has a `tote_volume` or a `tote_weight`, an order that `is_packed` takes the totes that it needs.
    """

    id: str
    lines: Sequence[Line]
    totes: int = 1
    _: KW_ONLY
    current_batch: str | None = None
    release_s: float = 0.0
    due_s: float | None = None
    priority: int = 1
    group: str | None = None
    is_packed: bool = True
    has_begun: bool = False  # If so, it is split where it must be, whatever `Options.oversize` says.

    def __post_init__(self) -> None:
        validation.whole("totes", self.totes, 1)
        validation.whole("priority", self.priority, 1)
        validation.not_negative("release_s", self.release_s)
        if self.due_s is not None and not math.isfinite(self.due_s):
            raise InvalidProblemError(f"due_s must be a finite number, not {self.due_s}")


@dataclass(frozen=True, slots=True)
class Break:
    """No batch of that AGV, from 1, overlaps it. With no `agv`, it holds for all."""

    start_s: float
    end_s: float
    agv: int | None = None

    def __post_init__(self) -> None:
        if not -math.inf < self.start_s < self.end_s < math.inf:
            raise InvalidProblemError(f"a break must end after its start, not run from {self.start_s} to {self.end_s}")


@dataclass(frozen=True, slots=True, kw_only=True)
class Fleet:
    """Identical AGVs. A limit of None is no limit, and at least one must be set.

    `available_s` is empty, or says for each AGV when it can start: infinity for one that is out of service.
    """

    agvs: int = 1
    max_volume: float | None = None
    max_weight: float | None = None
    max_totes: int | None = None
    speed_m_s: float = 1.0
    line_time_s: float = 3.0
    unit_time_s: float = 0.0
    setup_time_s: float = 0.0
    unload_time_s: float = 0.0
    available_s: Sequence[float] = ()
    drives_back: bool = True  # from the drop-off to the depot
    stop_time_s: float = 0.0  # once at each stop, before its first pick
    level_times_s: Sequence[float] = ()  # added to each pick on that level
    breaks: Sequence[Break] = ()
    max_lines: int | None = None
    tote_volume: float | None = None
    tote_weight: float | None = None

    def __post_init__(self) -> None:
        validation.whole("agvs", self.agvs, 1)
        validation.whole("max_totes", self.max_totes, 1)
        validation.whole("max_lines", self.max_lines, 1)
        for name in ("max_volume", "max_weight", "speed_m_s", "tote_volume", "tote_weight"):
            validation.positive(name, getattr(self, name))
        for name in ("line_time_s", "unit_time_s", "setup_time_s", "unload_time_s", "stop_time_s"):
            validation.not_negative(name, getattr(self, name))
        for seconds in self.level_times_s:
            validation.not_negative("level_times_s", seconds)
        for pause in self.breaks:
            validation.whole("a break's agv", pause.agv, 1, self.agvs)
        if self.available_s and not (
            len(self.available_s) == self.agvs
            and all(s >= 0 for s in self.available_s)
            and min(self.available_s) < math.inf
        ):
            raise InvalidProblemError("available_s needs a time from 0 for each AGV, and one that is finite")
        if not any((*self.limits, self.max_lines)):
            raise InvalidProblemError("the fleet needs one of max_volume, max_weight, max_totes and max_lines")

    @property
    def limits(self) -> tuple[float | None, float | None, int | None]:
        return self.max_volume, self.max_weight, self.max_totes

    @property
    def depot_time_s(self) -> float:
        """What each batch spends at the depot, whatever it holds."""
        return self.setup_time_s + self.unload_time_s


@dataclass(frozen=True, slots=True)
class PreviousBatch:
    """A batch of an earlier plan. One that has `changed` anyway need not be spared."""

    picks: Sequence[tuple[str, int, float]]  # in driving order: an order's id, a line's index and a quantity
    agv: int
    changed: bool = False


@dataclass(frozen=True, slots=True)
class Problem:
    """With `previous`, listed by their starts, the search begins from those batches and spares them where it can.

    `busy_until_s` is the end of work that is under way already: no makespan below it is a gain. The plan keeps
    clear of that work's stays in zones, which are `occupied`.
    """

    orders: Sequence[Order]
    fleet: Fleet
    layout: Layout | Roadmap = field(default_factory=Layout)
    previous: Sequence[PreviousBatch] | None = None
    busy_until_s: float = 0.0
    stock: Sequence[Stock] = ()
    occupied: Sequence[Stay] = ()

    def __post_init__(self) -> None:
        for number, entry in enumerate(self.stock):
            if fault := self._place_fault(entry.location, entry.level):
                raise InvalidProblemError(f"stock entry {number}: {fault}")
        validation.not_negative("busy_until_s", self.busy_until_s)
        for stay in self.occupied:
            if not (self.has_zones and -math.inf < stay.start_s <= stay.end_s < math.inf):
                raise InvalidProblemError(f"{stay} needs a floor with zones, and a finite end that follows its start")
        for batch in self.previous or ():
            validation.whole("a previous batch's agv", batch.agv, 1, self.fleet.agvs)
        seen, sound_lines = set(), set()
        for order in self.orders:
            if order.id in seen:
                raise InvalidProblemError(f"order id {order.id!r} is used twice")
            seen.add(order.id)
            for index, line in enumerate(order.lines):
                if id(line) not in sound_lines and (fault := self._fault(line)):
                    raise InvalidProblemError(f"order {order.id!r}, line {index}: {fault}")
                sound_lines.add(id(line))

    @property
    def has_zones(self) -> bool:
        return bool(self.layout.zones) if isinstance(self.layout, Roadmap) else self.layout.narrow_aisles

    def _fault(self, line: Line) -> str | None:
        fleet = self.fleet
        if line.location is not None and (fault := self._place_fault(line.location, line.level)):
            return fault
        if line.unit_volume is None and (fleet.max_volume or fleet.tote_volume):
            return "the fleet has a max_volume or a tote_volume, so the line needs a unit_volume"
        if line.unit_weight is None and (fleet.max_weight or fleet.tote_weight):
            return "the fleet has a max_weight or a tote_weight, so the line needs a unit_weight"
        if line.entries and not all(0 <= n < len(self.stock) and self.stock[n].sku == line.sku for n in line.entries):
            return "its entries are not stock of its sku"
        if line.location is None and (line.sku is None or not self.stock):
            return "it needs a location, or a sku and the problem's stock"
        return None

    def _place_fault(self, location: AnyLocation, level: int | None) -> str | None:
        if not self.layout.contains(location):
            may_need_a_map = isinstance(location, PointLocation) and isinstance(self.layout, Roadmap)
            return f"{location} is outside the layout" + ", or needs the map_id of one of its maps" * may_need_a_map
        if level and 0 < len(self.fleet.level_times_s) < level:
            return f"level_times_s has no entry for level {level}"
        return None
