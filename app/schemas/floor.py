"""The two kinds of floor. What depends on other fields is checked in `app.intake`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.schemas.fields import MOST_ENTRIES, Count, Input, Name

MOST_DROP_OFFS = 1_000
Coordinate = Annotated[float, Field(ge=-100_000, le=100_000)]
# A fleet's map may be in a country's survey grid.
MapCoordinate = Annotated[float, Field(ge=-1e7, le=1e7)]


class Depot(Input):
    """Where trips start and end, or unload. It has a straight line to where `cross_aisle` meets each of `aisles`."""

    x: Coordinate | None = Field(None, description="Metres right of aisle 1. Default: at the first of `aisles`.")
    y: Coordinate | None = Field(None, description="Metres behind cross aisle 0. Default: on `cross_aisle`.")
    cross_aisle: int = Field(0, ge=0, description="The cross aisle that the depot joins, from 0 at the front.")
    aisles: list[Count] = Field(
        [1], min_length=1, max_length=MOST_ENTRIES, description="The aisles at which the depot joins it."
    )


class Piece(Input):
    """An aisle within one block."""

    aisle: Count = Field(description="From the left.")
    block: Count | None = Field(None, description="From the front. May be left out in a layout of one block.")


class Layout(Input):
    """Parallel aisles, cut into blocks by cross aisles. The defaults are the warehouse of Zhang et al. (2024)."""

    aisles: Count = Field(10, description="The number of aisles. `aisle_xs_m` gives it too.")
    blocks: list[Count] = Field(
        [10, 10],
        min_length=1,
        max_length=MOST_ENTRIES,
        description="The slots along an aisle in each block, from the front.",
    )
    levels: Count = Field(3, description="The number of shelf levels. `level_names` gives it too.")
    aisle_pitch_m: float = Field(3.5, ge=0.001, le=1_000, description="Metres between the centres of two aisles.")
    slot_length_m: float = Field(1, ge=0.001, le=1_000, description="Metres of aisle that a slot takes.")
    cross_aisle_width_m: float = Field(2, ge=0, le=1_000, description="The width of a cross aisle, in metres.")
    aisle_names: list[Name] | None = Field(
        None, max_length=MOST_ENTRIES, description="The aisles' own labels, from the left."
    )
    slot_labels: Literal["positions", "odd_left", "odd_right"] = Field(
        "positions",
        description="How CSV files and bin names number the slots: by position, or like houses, with the odd "
        "numbers on one side. A JSON location always holds the position.",
    )
    slot_labels_run_on: bool = Field(
        False, description="Whether those numbers run on through the blocks, and do not start at 1 in each."
    )
    first_slot_label: int = Field(1, ge=0, le=1_000_000, description="The number that the first slot has there.")
    reversed_aisles: list[Count] = Field(
        [],
        max_length=MOST_ENTRIES,
        description="The aisles that number their slots from the back, counted from the left.",
    )
    level_names: list[Name] | None = Field(
        None, min_length=1, max_length=MOST_ENTRIES, description="The levels' own labels, from the floor up."
    )
    rack_names: list[Name | None] | None = Field(
        None, max_length=2 * MOST_ENTRIES, description="The rack rows' labels from the left: two to an aisle, or null."
    )
    depot: Depot = Field(default_factory=Depot, description="Default: where aisle 1 meets the front cross aisle.")
    aisle_xs_m: list[Coordinate] | None = Field(
        None,
        min_length=1,
        max_length=MOST_ENTRIES,
        description="Each aisle's x in metres, rising from 0, in place of an equal pitch.",
    )
    aisle_directions: list[Literal["both", "up", "down"]] | None = Field(
        None,
        max_length=MOST_ENTRIES,
        description="For each aisle, the way that AGVs drive. `up` is away from the front.",
    )
    cross_aisle_directions: list[Literal["both", "right", "left", "closed"]] | None = Field(
        None, max_length=MOST_ENTRIES, description="The same for each cross aisle, from 0. A closed one can be crossed."
    )
    closed: list[Piece] = Field([], max_length=MOST_ENTRIES, description="Pieces of aisle that cannot be entered.")
    drop_offs: list[Depot] = Field([], max_length=MOST_DROP_OFFS, description="Where trips unload. None: at the depot.")
    narrow_aisles: bool = Field(False, description="Whether each aisle within a block holds one AGV at a time.")

    @model_validator(mode="after")
    def _count_aisles_and_levels(self) -> Self:
        if self.aisle_xs_m and "aisles" not in self.model_fields_set:
            self.aisles = len(self.aisle_xs_m)
        if self.level_names and "levels" not in self.model_fields_set:
            self.levels = len(self.level_names)
        return self


class Node(Input):
    """A point of a roadmap."""

    id: Name = Field(description="Unique among the nodes. VDA 5050 orders use it.")
    x: MapCoordinate = Field(description="In metres.")
    y: MapCoordinate = Field(description="In metres.")
    map_id: Name | None = Field(None, description="The hall or storey that it lies on.")


class Edge(Input):
    """A way between two nodes. It may join two maps, as a lift does."""

    id: Name | None = Field(None, description="Unique among the edges. VDA 5050 orders use it.")
    from_node: Name = Field(description="A node's id.")
    to_node: Name = Field(description="A node's id.")
    one_way: bool = Field(False, description="Whether it is driven only from `from_node` to `to_node`.")
    length_m: float | None = Field(None, ge=0, le=1e6, description="In metres. Null: the straight line.")
    max_speed_m_s: float | None = Field(None, ge=0.001, le=1e6, description="Its speed limit, in metres a second.")
    zone: Name | None = Field(None, description="The edges that share one hold one AGV at a time.")


class Roadmap(Input):
    """Any floor, as a graph. Routes are the quickest, not the shortest."""

    nodes: list[Node] = Field(description="The points at which edges meet.")
    edges: list[Edge] = Field(description="The ways that AGVs can drive.")
    depot: Name = Field(description="The node at which trips start.")
    drop_offs: list[Name] = Field(
        [], max_length=MOST_DROP_OFFS, description="The nodes at which trips unload. None: at the depot."
    )
