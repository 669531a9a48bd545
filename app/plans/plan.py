"""A plan holds the batches, their totals, and the orders that need attention."""

from collections.abc import Sequence

from msgspec import Struct, json

from app.plans.batch import Batch, Quantity
from app.schemas.plan import ChangeKind, Routing, UnassignedReason
from app.schemas.window import Algorithm

# The hook meets subclasses of float, such as a posted number that has kept its digits.
to_json = json.Encoder(enc_hook=float).encode


class Summary(Struct):
    """The summary has the plan's totals. Plans of earlier releases lack the last two."""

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
    lower_bound_s: float | None = None


class Baseline(Struct):
    """The baseline is what the same orders cost in arrival order, on S-shape routes."""

    algorithm: Algorithm
    distance_m: float
    total_time_s: float


class Current(Struct):
    """This is what the same orders cost in the batches that the WMS gives them today."""

    batches: int
    distance_m: float
    total_time_s: float


class Stage(Struct):
    """A stage of the algorithm has reached this distance, in this time."""

    name: str
    distance_m: float
    time_s: float


class Unassigned(Struct):
    """This order, or what is left of it, could not be planned."""

    order_id: str
    reason: UnassignedReason
    detail: str


class Late(Struct):
    """This order is done after its due time."""

    order_id: str
    lateness_s: float


class Short(Struct):
    """A stock-out has taken these units of a line, and they will not be picked."""

    order_id: str
    line: int
    sku: str | None
    quantity: Quantity


class Cancelled(Struct):
    """A replan has cancelled this order. If that came too late, a started batch picks it all the same."""

    order_id: str
    too_late: bool


class Change(Struct, omit_defaults=True):
    """A change is one difference between a replan and its parent's plan."""

    kind: ChangeKind
    detail: str
    order_id: str | None = None
    line: int | None = None
    batch_id: int | None = None
    agv: int | None = None


class Plan(Struct, kw_only=True, omit_defaults=True):
    """A plan is the result of a job. Only a replan has the fields from `at_s` to `changes`, and it has them all."""

    window_id: str | None
    algorithm: Algorithm
    starts_at: str
    summary: Summary
    baseline: Baseline
    current: Current | None = None
    stages: list[Stage]
    unassigned: list[Unassigned]
    late: list[Late]
    at_s: float | None = None
    unavailable_agvs: Sequence[int] = ()
    short: Sequence[Short] = ()
    cancelled: Sequence[Cancelled] = ()
    changes: Sequence[Change] = ()
    batches: list[Batch]  # It comes last, so that the rest can be stored first.
