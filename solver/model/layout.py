"""A floor of racks: parallel aisles, cut into blocks by cross aisles, and a depot."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import accumulate, pairwise
from typing import Literal, get_args

from solver.core import validation
from solver.core.errors import InvalidProblemError

# A point packs its aisle and its row into 31 bits (see floors.racks.geometry).
MAX_AISLES = 10_000
MAX_BLOCKS = 50
MAX_SLOTS = 2_000
SAME_PLACE_M = 1e-3

AisleDirection = Literal["both", "up", "down"]
CrossAisleDirection = Literal["both", "right", "left", "closed"]


@dataclass(frozen=True, slots=True)
class Location:
    """Where a line is picked. Side and level do not change a route, so they are not part of it."""

    block: int
    aisle: int
    slot: int


@dataclass(frozen=True, slots=True)
class Depot:
    """Where trips start and end, or unload: a point with a straight line to each of its gates.

    The gates are where `cross_aisle` meets each of `aisles`. `x` and `y` default to the first gate.
    """

    x: float | None = None
    y: float | None = None
    cross_aisle: int = 0
    aisles: tuple[int, ...] = (1,)


@dataclass(frozen=True, slots=True)
class Piece:
    """An aisle within one block."""

    aisle: int
    block: int = 1


@dataclass(frozen=True, slots=True)
class Layout:
    """`blocks` holds the slots along an aisle in each block, from the front. The defaults are the paper's.

    `aisle_xs_m` and the two lists of directions are empty, or have an entry for each aisle or cross aisle.
    """

    aisles: int = 10
    blocks: tuple[int, ...] = (10, 10)
    aisle_pitch_m: float = 3.5
    slot_length_m: float = 1.0
    cross_aisle_width_m: float = 2.0
    depot: Depot = Depot()
    _: KW_ONLY
    aisle_xs_m: Sequence[float] = ()
    aisle_directions: Sequence[AisleDirection] = ()
    cross_aisle_directions: Sequence[CrossAisleDirection] = ()
    closed: Sequence[Piece] = ()
    drop_offs: Sequence[Depot] = ()
    narrow_aisles: bool = False  # Each aisle within a block is then a zone, which holds one AGV at a time.

    def __post_init__(self) -> None:
        validation.whole("aisles", self.aisles, 1, MAX_AISLES)
        validation.whole("the number of blocks", len(self.blocks), 1, MAX_BLOCKS)
        for slots in self.blocks:
            validation.whole("the slots of a block", slots, 1, MAX_SLOTS)
        validation.positive("aisle_pitch_m", self.aisle_pitch_m)
        validation.positive("slot_length_m", self.slot_length_m)
        validation.not_negative("cross_aisle_width_m", self.cross_aisle_width_m)
        self._check_lists()
        for piece in self.closed:
            validation.whole("a closed piece's aisle", piece.aisle, 1, self.aisles)
            validation.whole("a closed piece's block", piece.block, 1, len(self.blocks))
        self._check_station("the depot", self.depot)
        for drop_off in self.drop_offs:
            self._check_station("a drop-off", drop_off)

    @property
    def aisle_xs(self) -> list[float]:
        return list(map(float, self.aisle_xs_m or (aisle * self.aisle_pitch_m for aisle in range(self.aisles))))

    @property
    def cross_aisle_ys(self) -> list[float]:
        depths = (slots * self.slot_length_m + self.cross_aisle_width_m for slots in self.blocks)
        return list(accumulate(depths, initial=0.0))

    @property
    def depot_position(self) -> tuple[float, float]:
        return self.position_of(self.depot)

    def position_of(self, station: Depot) -> tuple[float, float]:
        x = self.aisle_xs[station.aisles[0] - 1] if station.x is None else station.x
        y = self.cross_aisle_ys[station.cross_aisle] if station.y is None else station.y
        return float(x), float(y)

    def contains(self, location: object) -> bool:
        return (
            isinstance(location, Location)
            and 1 <= location.aisle <= self.aisles
            and 1 <= location.block <= len(self.blocks)
            and 1 <= location.slot <= self.blocks[location.block - 1]
        )

    def _check_lists(self) -> None:
        xs = self.aisle_xs_m
        if xs and not (len(xs) == self.aisles and xs[0] == 0 and all(a < b < math.inf for a, b in pairwise(xs))):
            raise InvalidProblemError("aisle_xs_m needs a number for each aisle, rising from 0")
        for name, count, kind in (
            ("aisle_directions", self.aisles, AisleDirection),
            ("cross_aisle_directions", len(self.blocks) + 1, CrossAisleDirection),
        ):
            if (given := getattr(self, name)) and not (len(given) == count and set(given) <= set(get_args(kind))):
                raise InvalidProblemError(f"{name} needs {count} entries, each one of {', '.join(get_args(kind))}")

    def _check_station(self, name: str, station: Depot) -> None:
        validation.whole(f"{name}'s cross_aisle", station.cross_aisle, 0, len(self.blocks))
        validation.whole(f"the number of {name}'s aisles", len(station.aisles), 1)
        for aisle in station.aisles:
            validation.whole(f"an aisle of {name}", aisle, 1, self.aisles)
        if not all(map(math.isfinite, self.position_of(station))):
            raise InvalidProblemError(f"{name}'s x and y must be finite")
        if self.narrow_aisles:
            (x, y), ys = self.position_of(station), self.cross_aisle_ys
            is_between_racks = 0 < y < ys[-1] and min(abs(y - cross_y) for cross_y in ys) > SAME_PLACE_M
            if is_between_racks and min(abs(x - aisle_x) for aisle_x in self.aisle_xs) < SAME_PLACE_M:
                raise InvalidProblemError(f"{name} stands inside a narrow aisle")
