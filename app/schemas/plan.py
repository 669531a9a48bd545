"""These models describe a plan for OpenAPI. The code uses the structs of `app.plans`; a test holds both together."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from app.schemas.window import Algorithm, Side

Routing = Literal["exact", "heuristic", "bsa", "s-shape"]
UnassignedReason = Literal["oversize", "oversize_unit", "nothing_to_pick", "unknown_bin", "unreachable", "out_of_stock"]
ChangeKind = Literal[
    "order_added",
    "order_cancelled",
    "cancelled_too_late",
    "line_short",
    "line_moved",
    "batch_aborted",
    "batch_added",
    "batch_moved",
    "batch_removed",
    "agv_unavailable",
    "agv_available",
]


class Point(BaseModel):
    """A corner of a path. On a roadmap, every node that the path passes is one."""

    x: float = Field(description="Metres right of aisle 1's centre line, or the roadmap's own x.")
    y: float = Field(description="Metres behind the front cross aisle's centre line, or the roadmap's own y.")
    node: str | None = Field(None, description="The roadmap's node. A stop between two nodes has none.")
    map_id: str | None = Field(None, description="Its map, if it has one.")
    edge: str | None = Field(None, description="The edge that leads here, if that has an id.")
    length_m: float | None = Field(None, description="Metres from the point before, if that is not the straight line.")
    speed_m_s: float | None = Field(None, description="Metres a second on the way here, if less than the fleet's.")


class Place(BaseModel):
    """A place in the racks, which has `block`, `aisle` and `slot`, from 1. On a roadmap: a `node`, or `x` and `y`."""

    block: int | None = Field(None, description="From the front.")
    aisle: int | None = Field(None, description="From the left.")
    side: Side | None = Field(None, description="The side of the aisle, where it is known.")
    level: int | None = Field(None, description="From the floor, where it is known.")
    slot: int | None = Field(None, description="From the front of the block.")
    node: str | None = Field(None, description="The node from which it is picked.")
    x: float | None = Field(None, description="The item's own x, in metres.")
    y: float | None = Field(None, description="The item's own y, in metres.")
    map_id: str | None = Field(None, description="The map of `x` and `y`, where it was given.")


class Pick(BaseModel):
    """One order line, picked at one stop."""

    order_id: str = Field(description="The order.")
    line: int = Field(description="The line's index in its order, from 0.")
    sku: str | None = Field(None, description="The line's SKU, if it has one.")
    bin: str | None = Field(None, description="The line's bin, if it has one.")
    quantity: float = Field(description="Units to pick.")
    tote: int = Field(description="The tote's position on the AGV, from 1: the order's first, unless it is packed.")
    location: Place = Field(description="Where the item lies.")
    label: str | None = Field(None, description="The place in the floor's own labels, where it has any.")
    extra: dict[str, str] | None = Field(
        None, description="The order's `extra`, and over it the line's and the stock's."
    )
    path_index: int = Field(description="The index in the batch's `path` at which the AGV stands.")
    start_s: float = Field(description="When the pick starts, in seconds from the window's start.")
    end_s: float = Field(description="When the pick ends, in seconds from the window's start.")
    start_at: datetime = Field(description="`start_s` as a clock time.")
    end_at: datetime = Field(description="`end_s` as a clock time.")
    short_quantity: float | None = Field(None, description="In a started batch: the units that a stock-out took.")


class Reported(BaseModel):
    """What `progress` has said of a batch, beside what was planned."""

    planned_start_s: float = Field(description="The second at which it was to start.")
    planned_end_s: float = Field(description="The second at which it was to end.")
    has_ended: bool = Field(description="Whether `end_s` was reported. If not, it is an estimate.")
    picks_done: int = Field(description="How many of its picks are made.")
    is_guess: bool = Field(False, description="Whether it has no report of its own, and has made room for another's.")


class Wait(BaseModel):
    """The AGV stands, after its picks at that point, until the zone ahead is free."""

    path_index: int = Field(description="The index in the batch's `path` at which it stands.")
    start_s: float = Field(description="When the wait starts, in seconds from the window's start.")
    end_s: float = Field(description="When it drives on, in seconds from the window's start.")


class Stay(BaseModel):
    """The AGV has a zone to itself."""

    zone: str = Field(description="The roadmap's own name for it. On racks: aisle and block, such as `3-1`.")
    path_index: int = Field(description="The index in the batch's `path` at which it enters.")
    start_s: float = Field(description="When it enters, in seconds from the window's start.")
    end_s: float = Field(description="When it has left, in seconds from the window's start.")


class Batch(BaseModel):
    """One trip of one AGV."""

    id: int = Field(description="The batch's number, from 1. A replan never gives it to another batch.")
    agv: int = Field(description="The AGV's number, from 1.")
    order_ids: list[str] = Field(description="The orders, in the order of their totes.")
    volume: float = Field(description="The load's volume, in the unit of `unit_volume`.")
    weight: float = Field(description="The load's weight, in the unit of `unit_weight`.")
    totes: int = Field(description="The number of totes in use.")
    distance_m: float = Field(description="The length of `path`, in metres.")
    start_s: float = Field(description="When set-up starts, in seconds from the window's start.")
    end_s: float = Field(description="When the trip ends, in seconds from the window's start.")
    start_at: datetime = Field(description="`start_s` as a clock time.")
    end_at: datetime = Field(description="`end_s` as a clock time.")
    path: list[Point] = Field(description="What the AGV drives, corner by corner, from the depot to its end.")
    unload_index: int | None = Field(None, description="Where in `path` it unloads. Missing in old plans: at its end.")
    unloaded_s: float | None = Field(None, description="The second at which unloading ends, and its orders are done.")
    picks: list[Pick] = Field(description="The picks, in driving order.")
    waits: list[Wait] = Field([], description="Where it waits for other AGVs, in driving order.")
    stays: list[Stay] = Field([], description="The zones that it holds, in driving order.")
    reported: Reported | None = Field(None, description="In a replan, where its times come from a report.")


class BatchPage(BaseModel):
    """Some of a plan's batches."""

    items: list[Batch] = Field(description="The batches, in the plan's order.")
    next_cursor: str | None = Field(description="The `cursor` for the next page, or null on the last.")


class Summary(BaseModel):
    """The plan's totals."""

    orders: int = Field(description="The number of orders in batches.")
    batches: int = Field(description="The number of batches.")
    distance_m: float = Field(description="Metres driven by all AGVs.")
    travel_time_s: float = Field(description="Seconds of driving, for all AGVs together.")
    pick_time_s: float = Field(description="Seconds of stopping and picking, for all AGVs together.")
    total_time_s: float = Field(description="The sum of the batches' durations, in seconds.")
    makespan_s: float = Field(description="When the last batch ends, in seconds from the window's start.")
    solve_time_s: float = Field(description="Seconds that the solver took.")
    optimal: bool = Field(
        description="True only where it is proven that no plan is less late, or better in the objective."
    )
    routing: Routing = Field(
        description="How the routes were found. Only `exact` routes are sure to be the quickest for their batches. "
        "`s-shape` is the pick sequence, on a floor that has no S-shape."
    )
    late_orders: int = Field(description="The number of orders that are done after their `due_at`.")
    lateness_s: float = Field(description="The sum of their lateness in seconds, with no weights.")
    lower_bound_s: float | None = Field(None, description="Seconds of total time that no plan can beat, if proven.")
    waiting_time_s: float = Field(0, description="Seconds of the batches' `waits`, for all AGVs together.")


class Baseline(BaseModel):
    """What the same orders cost in arrival order, on S-shape routes."""

    algorithm: Algorithm = Field(description="The algorithm that gives these figures.")
    distance_m: float = Field(description="Metres driven by all AGVs.")
    total_time_s: float = Field(description="The sum of the batches' durations, in seconds.")


class Current(BaseModel):
    """What the planned orders cost in their `current_batch`es, on the shortest routes and whatever they weigh."""

    batches: int = Field(description="The number of trips. An order with no `current_batch` is one of its own.")
    distance_m: float = Field(description="Metres driven by all AGVs.")
    total_time_s: float = Field(description="The sum of the trips' durations, in seconds.")


class Stage(BaseModel):
    """What one stage of the algorithm reached."""

    name: str = Field(description="`fcfs`, `cwdp`, `bsa`, `collaborate`, `reroute`, `refine`, `stock` or `traffic`.")
    distance_m: float = Field(description="The plan's metres after the stage.")
    time_s: float = Field(description="Seconds that the stage took.")


class Unassigned(BaseModel):
    """An order that is in no batch."""

    order_id: str = Field(description="The order.")
    reason: UnassignedReason = Field(description="Why, for a program.")
    detail: str = Field(description="Why, for a person.")


class Late(BaseModel):
    """An order that is done after its `due_at`."""

    order_id: str = Field(description="The order.")
    lateness_s: float = Field(description="Seconds from its `due_at` until its last batch is unloaded.")


class Short(BaseModel):
    """Units that are out of stock, and will not be picked."""

    order_id: str = Field(description="The order.")
    line: int = Field(description="The line's index in its order, from 0.")
    sku: str | None = Field(description="The line's SKU.")
    quantity: float = Field(description="The units that are missing.")


class Cancelled(BaseModel):
    """An order that a replan has cancelled."""

    order_id: str = Field(description="The order.")
    too_late: bool = Field(description="Whether a started batch picks it all the same.")


class Change(BaseModel):
    """One difference between a replan and its parent's plan."""

    kind: ChangeKind = Field(description="What changed, for a program.")
    detail: str = Field(description="The same, for a person.")
    order_id: str | None = Field(None, description="The order that it concerns.")
    line: int | None = Field(None, description="The line's index in that order, from 0.")
    batch_id: int | None = Field(None, description="The batch that it concerns.")
    agv: int | None = Field(None, description="The AGV that it concerns, or that the batch is now on.")


class Plan(BaseModel):
    """Batches with routes and pick times."""

    window_id: str | None = Field(description="The window's own name.")
    algorithm: Algorithm = Field(description="The algorithm that made the plan.")
    starts_at: datetime = Field(description="The clock time of second 0.")
    summary: Summary = Field(description="The totals.")
    baseline: Baseline = Field(description="What to compare the totals with.")
    current: Current | None = Field(None, description="Today's cost, where orders have a `current_batch`.")
    stages: list[Stage] = Field(description="What each stage gained.")
    batches: list[Batch] = Field(description="The trips, in the order in which they start.")
    unassigned: list[Unassigned] = Field(description="The orders that could not be planned.")
    late: list[Late] = Field(description="The orders that are done after their `due_at`.")
    at_s: float | None = Field(None, description="In a replan: the second from which it may differ from its parent.")
    unavailable_agvs: list[int] = Field([], description="In a replan: the AGVs that start nothing more.")
    short: list[Short] = Field([], description="In a replan: what is out of stock, since the first plan.")
    cancelled: list[Cancelled] = Field([], description="In a replan: the cancelled orders, since the first plan.")
    changes: list[Change] = Field([], description="In a replan: how it differs from its parent.")
