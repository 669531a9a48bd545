"""The window: what a WMS posts. Ranges that depend on other fields are checked in `app.intake`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.schemas.fields import MOST_ENTRIES, Aisle, Count, Extra, Input, Name, Text
from app.schemas.floor import Layout, MapCoordinate, Roadmap

Algorithm = Literal["cwdp-bsa-plus", "cwdp-bsa", "fcfs-s-shape", "cwdp-s-shape", "fcfs-bsa"]
UnknownBins = Literal["refuse", "unassign"]
Objective = Literal["total_time", "makespan"]
Oversize = Literal["unassign", "split"]
Side = Literal["left", "right"]
AnyCaseSide = Annotated[Side, BeforeValidator(lambda text: text.strip().lower() if isinstance(text, str) else text)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
Limit = Annotated[float, Field(ge=1e-9, le=1e15)]
Amount = Annotated[float, Field(ge=0, le=1e15)]
TimeZone = Annotated[
    Text | None, Field(description="The zone of times that have no offset, and of the plan's, such as `Europe/Berlin`.")
]
BinPattern = Annotated[
    Text | None,
    Field(
        description="Reads the bin names that `bins` lacks, such as `A-{aisle}-{slot}-{level}`. It may also hold "
        "`{block}`, `{side}`, `{rack}` and `{any}`. `{aisle:2}` takes just two characters."
    ),
]


class Break(Input):
    """A pause, or a time for charging. No batch of its AGV overlaps it."""

    start_at: Text = Field(description="Its ISO 8601 start.")
    end_at: Text = Field(description="Its ISO 8601 end.")
    agv: Count | None = Field(None, description="The AGV, from 1. Null is all.")


class Fleet(Input):
    """Identical AGVs. At least one of the four limits is needed; null is no limit."""

    agvs: Count = Field(1, description="The number of AGVs.")
    max_volume: Limit | None = Field(None, description="The volume that an AGV holds, in the unit of `unit_volume`.")
    max_weight: Limit | None = Field(None, description="The weight that an AGV holds, in the unit of `unit_weight`.")
    max_totes: Count | None = Field(None, description="The totes that an AGV holds.")
    max_lines: Count | None = Field(None, description="The order lines that a batch may have.")
    tote_volume: Limit | None = Field(None, description="What a tote holds. Orders with no `totes` are packed by it.")
    tote_weight: Limit | None = Field(None, description="The same by weight.")
    speed_m_s: float = Field(1, ge=0.001, le=1_000, description="Driving speed, in metres a second.")
    line_time_s: Seconds = Field(3, description="Seconds to pick a line, whatever its quantity.")
    unit_time_s: Seconds = Field(0, description="Further seconds for each unit of a line.")
    setup_time_s: Seconds = Field(0, description="Seconds at the depot before each trip.")
    unload_time_s: Seconds = Field(0, description="Seconds to unload after each trip, at the depot or a drop-off.")
    drives_back: bool = Field(True, description="Whether a trip goes on from its drop-off to the depot.")
    available_at: list[Text | None] | None = Field(
        None,
        max_length=MOST_ENTRIES,
        description="For each AGV, the ISO 8601 time from which it is free. Null is from the start.",
    )
    stop_time_s: Seconds = Field(0, description="Seconds at each stop, before its picks, however many it has.")
    level_times_s: list[Seconds] | None = Field(
        None, max_length=MOST_ENTRIES, description="For each level, from the floor up: seconds added to a pick there."
    )
    breaks: list[Break] | None = Field(None, max_length=1_000, description="Times in which AGVs do not work.")


class Location(Input):
    """A place in the racks, with `aisle` and `slot`, from 1. On a roadmap: a `node`, or `x` and `y`."""

    block: Count | None = Field(None, description="From the front. May be left out in a layout of one block.")
    aisle: Aisle | None = Field(None, description="A number from the left or, as text, one of `layout.aisle_names`.")
    side: AnyCaseSide | None = Field(None, description="The side of the aisle. It is echoed, and changes no route.")
    level: Count | None = Field(None, description="From the floor. It changes no route.")
    slot: Count | None = Field(None, description="From the front of the block.")
    node: Name | None = Field(None, description="On a roadmap: the node from which it is picked.")
    x: MapCoordinate | None = Field(None, description="On a roadmap, in metres. It is picked from the nearest edge.")
    y: MapCoordinate | None = Field(None, description="With `x`, in metres.")
    map_id: Name | None = Field(None, description="With `x` and `y`: their map, where maps lie over each other.")


class Item(Input):
    """What a line of this SKU has, unless it gives its own."""

    unit_volume: Amount | None = Field(None, description="One unit's volume, in the unit of `max_volume`.")
    unit_weight: Amount | None = Field(None, description="One unit's weight, in the unit of `max_weight`.")
    bin: Name | None = Field(None, description="The bin from which it is picked.")


class Line(Input):
    """Units of one item, at a `location`, in a `bin`, or from the `stock` of its SKU."""

    sku: Text | None = Field(None, description="The item's id, echoed on its pick.")
    quantity: float = Field(1, ge=0, le=1e9, description="Units to pick; may be fractional. 0 gets no pick.")
    unit_volume: Amount | None = Field(None, description="One unit's volume. Needed where there is a `max_volume`.")
    unit_weight: Amount | None = Field(None, description="One unit's weight. Needed where there is a `max_weight`.")
    location: Location | None = Field(None, description="Where the item lies.")
    bin: Name | None = Field(
        None,
        description="In place of `location`: a name that `bins` or `bin_pattern` knows, or else the code "
        "`block-aisle-side-level-slot`, such as `1-3-1-2-10` or `[1,3,1,2,10]`, with side 1 on the left. A sixth "
        "number is the unit volume, where the line gives none.",
    )
    extra: Extra = None


class StockEntry(Input):
    """Units of one item in one bin, from which lines with no place of their own are picked."""

    sku: Name = Field(description="The item's id.")
    location: Location | None = Field(None, description="Where it lies.")
    bin: Name | None = Field(None, description="In place of `location`: a bin's name.")
    quantity: Amount | None = Field(None, description="The units that are there. Null is plenty.")
    rank: float | str | None = Field(
        None,
        description="A number, or an ISO 8601 date. The item's lower ranks are used up first. Null is the highest.",
    )
    extra: Extra = None


class Order(Input):
    """Lines that are picked on one trip, unless they fit none and the options split them."""

    id: Name = Field(description="Unique in the window. A JSON number is taken as its digits.")
    totes: Count = Field(1, description="The totes that it takes on the AGV. Left out, the fleet may pack them.")
    release_at: Text | None = Field(None, description="The ISO 8601 time before which its batch may not start.")
    due_at: Text | None = Field(None, description="The ISO 8601 time by which its last batch should end.")
    priority: Count = Field(1, description="Higher is more urgent. It weighs lateness, and sends the order out sooner.")
    group: Name | None = Field(None, description="Orders of different groups never share a batch.")
    current_batch: Name | None = Field(None, description="The batch that the WMS gives it today, to compare with.")
    extra: Extra = None
    lines: list[Line] = Field(description="What to pick.")


class Options(Input):
    """How to plan."""

    algorithm: Algorithm = Field("cwdp-bsa-plus", description="The default gives the shortest plans.")
    time_limit_s: float | None = Field(
        None, gt=0, description="Seconds for the whole solve. Null: a limit that suits the window's size."
    )
    max_iterations: int | None = Field(
        None, ge=0, le=10**12, description="The search's length. With no `time_limit_s`, the plan is reproducible."
    )
    seed: int = Field(0, ge=0, lt=2**63, description="Seeds the search's random choices.")
    objective: Objective = Field("total_time", description="What to make least, after the weighted lateness.")
    oversize: Oversize = Field(
        "unassign", description="`split` spreads an order that fits no AGV over several batches."
    )
    unknown_bins: UnknownBins = Field(
        "refuse", description="`unassign` sets aside the orders with an unknown or missing bin, and plans the rest."
    )


class Window(Input):
    """The orders to plan together, with the floor and the fleet."""

    window_id: Text | None = Field(None, description="Your own name for the window. It need not be unique.")
    starts_at: Text | None = Field(None, description="The ISO 8601 time of second 0. Default: the time of the POST.")
    warehouse_id: Name | None = Field(None, description="A stored warehouse, which gives the next eight fields.")
    layout: Layout = Field(default_factory=Layout, description="The floor. It may not stand beside `warehouse_id`.")
    roadmap: Roadmap | None = Field(None, description="In place of `layout`: any other floor, as a graph.")
    fleet: Fleet = Field(default_factory=Fleet, description="The AGVs. Each field overrides the warehouse's.")
    timezone: TimeZone = None
    bin_pattern: BinPattern = None
    bins: dict[Name, Location] | None = Field(None, description="Bins' locations by name, before the warehouse's.")
    items: dict[Name, Item] | None = Field(None, description="Items' facts by SKU, before the warehouse's.")
    stock: list[StockEntry] | None = Field(None, description="For each SKU that it lists, in place of the warehouse's.")
    orders: list[Order] = Field(description="The orders, in the order of their arrival.")
    options: Options = Field(default_factory=Options, description="The algorithm and its budget.")
