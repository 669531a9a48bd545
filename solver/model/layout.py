"""The floor: parallel aisles, cut into blocks by cross aisles, and a depot."""

import math
from dataclasses import dataclass
from itertools import accumulate

from solver.core import validation
from solver.core.errors import InvalidProblemError

# A point packs its aisle and its row into 31 bits (see floors.racks.geometry).
MAX_AISLES = 10_000
MAX_BLOCKS = 50
MAX_SLOTS = 2_000


@dataclass(frozen=True, slots=True)
class Location:
    """Where a line is picked. Side and level do not change a route, so they are not part of it."""

    block: int
    aisle: int
    slot: int


@dataclass(frozen=True, slots=True)
class Depot:
    """Where trips start and end: a point with a straight line to each of its gates.

    The gates are where `cross_aisle` meets each of `aisles`. `x` and `y` default to the first gate.
    """

    x: float | None = None
    y: float | None = None
    cross_aisle: int = 0
    aisles: tuple[int, ...] = (1,)


@dataclass(frozen=True, slots=True)
class Layout:
    """`blocks` holds the slots along an aisle in each block, from the front. The defaults are the paper's."""

    aisles: int = 10
    blocks: tuple[int, ...] = (10, 10)
    aisle_pitch_m: float = 3.5
    slot_length_m: float = 1.0
    cross_aisle_width_m: float = 2.0
    depot: Depot = Depot()

    def __post_init__(self) -> None:
        validation.whole("aisles", self.aisles, 1, MAX_AISLES)
        validation.whole("the number of blocks", len(self.blocks), 1, MAX_BLOCKS)
        for slots in self.blocks:
            validation.whole("the slots of a block", slots, 1, MAX_SLOTS)
        validation.positive("aisle_pitch_m", self.aisle_pitch_m)
        validation.positive("slot_length_m", self.slot_length_m)
        validation.not_negative("cross_aisle_width_m", self.cross_aisle_width_m)
        validation.whole("the depot's cross_aisle", self.depot.cross_aisle, 0, len(self.blocks))
        validation.whole("the number of the depot's aisles", len(self.depot.aisles), 1)
        for aisle in self.depot.aisles:
            validation.whole("an aisle of the depot", aisle, 1, self.aisles)
        if not all(map(math.isfinite, self.depot_position)):
            raise InvalidProblemError("the depot's x and y must be finite")

    @property
    def cross_aisle_ys(self) -> list[float]:
        depths = (slots * self.slot_length_m + self.cross_aisle_width_m for slots in self.blocks)
        return list(accumulate(depths, initial=0.0))

    @property
    def depot_position(self) -> tuple[float, float]:
        depot = self.depot
        x = (depot.aisles[0] - 1) * self.aisle_pitch_m if depot.x is None else depot.x
        y = self.cross_aisle_ys[depot.cross_aisle] if depot.y is None else depot.y
        return float(x), float(y)

    def contains(self, location: Location) -> bool:
        return (
            1 <= location.aisle <= self.aisles
            and 1 <= location.block <= len(self.blocks)
            and 1 <= location.slot <= self.blocks[location.block - 1]
        )
