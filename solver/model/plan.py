"""What a solve returns. Distances are metres, and times are seconds from the window's start."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from solver.model.options import Algorithm
from solver.model.roadmap import Edge

Routing = Literal["exact", "heuristic", "bsa", "s-shape"]
UnassignedReason = Literal["oversize", "oversize_unit", "nothing_to_pick", "unreachable", "out_of_stock"]


@dataclass(frozen=True, slots=True)
class Pick:
    """Line number `line` (from 0) of an order, picked at `path[path_index]` of its batch."""

    order_id: str
    line: int
    quantity: float
    tote: int
    path_index: int
    start_s: float
    end_s: float
    entry: int | None = None  # the index in `Problem.stock` that it draws on


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A point of a path on a roadmap, which the AGV reaches by driving `length_m` along `edge`."""

    xy: tuple[float, float]
    node: str | None  # None for a stop between two nodes
    map_id: str | None
    edge: Edge | None  # None at the path's start
    length_m: float


@dataclass(frozen=True, slots=True)
class Wait:
    """The AGV stands at `path[path_index]`, after its picks there, until the zone ahead is free."""

    path_index: int
    start_s: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Stay:
    """An AGV holds a zone, which it enters at `path[path_index]`. Racks name theirs as aisle-block, such as `3-1`."""

    zone: str
    start_s: float
    end_s: float
    path_index: int = 0


@dataclass(frozen=True, slots=True)
class Batch:
    """One trip. `path` runs corner by corner from the depot to the trip's end, and `picks` are in driving order.

    It unloads at `path[unload_index]`, until `unloaded_s`. On a roadmap, `waypoints` has an entry for each corner.
    """

    id: int
    agv: int
    order_ids: Sequence[str]
    volume: float
    weight: float
    totes: int
    distance_m: float
    start_s: float
    end_s: float
    path: Sequence[tuple[float, float]]
    picks: Sequence[Pick]
    unload_index: int = -1
    unloaded_s: float = 0.0
    waypoints: Sequence[Waypoint] = ()
    waits: Sequence[Wait] = ()
    stays: Sequence[Stay] = ()


@dataclass(frozen=True, slots=True)
class Unassigned:
    order_id: str
    reason: UnassignedReason
    detail: str


@dataclass(frozen=True, slots=True)
class Late:
    order_id: str
    lateness_s: float


@dataclass(frozen=True, slots=True)
class Summary:
    """`orders` counts the planned orders. `optimal` is true only where it is proven that no plan ranks higher."""

    orders: int
    batches: int
    distance_m: float
    travel_time_s: float
    pick_time_s: float
    total_time_s: float
    makespan_s: float
    solve_time_s: float
    optimal: bool
    routing: Routing
    late_orders: int
    lateness_s: float
    waiting_time_s: float = 0.0
    lower_bound_s: float | None = None  # a total time that no plan can beat, where one has been proven


@dataclass(frozen=True, slots=True)
class Baseline:
    """What the same orders cost in arrival order, on S-shape routes."""

    algorithm: Algorithm
    distance_m: float
    total_time_s: float


@dataclass(frozen=True, slots=True)
class Current:
    """What the same orders cost in their `current_batch`es, on the shortest routes."""

    batches: int
    distance_m: float
    total_time_s: float


@dataclass(frozen=True, slots=True)
class Stage:
    """The distance that a stage of the algorithm ended with, and the time that it took."""

    name: str
    distance_m: float
    time_s: float


@dataclass(frozen=True, slots=True)
class Plan:
    algorithm: Algorithm
    summary: Summary
    baseline: Baseline
    stages: Sequence[Stage]
    batches: Sequence[Batch]
    unassigned: Sequence[Unassigned]
    late: Sequence[Late] = ()
    current: Current | None = None


@dataclass(frozen=True, slots=True)
class Progress:
    """A running solve: its stage, the share of its budget that is spent, and its best plan's distance so far."""

    stage: str
    fraction: float
    distance_m: float
    elapsed_s: float
    baseline_m: float
