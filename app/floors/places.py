"""Where a line is picked: from its location or its bin code, and checked against the layout."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from app.schemas.window import Layout, Line, Location, Side

_NUMBERS = r"{0}".join([r"\s*(\d{{1,6}})\s*"] * 5) + r"(?:{0}\s*(\d{{1,15}}(?:\.\d+)?)\s*)?"
_CODES = [re.compile(_NUMBERS.format("-"), re.ASCII), re.compile(rf"\s*\[{_NUMBERS.format(',')}\]\s*", re.ASCII)]
_SIDES: dict[int, Side] = {1: "left", 2: "right"}


class Place(NamedTuple):
    block: int
    aisle: int
    side: Side | None
    level: int | None
    slot: int

    @classmethod
    def at(cls, location: Location) -> Self:
        return cls(location.block or 1, location.aisle, location.side, location.level, location.slot)

    @classmethod
    def of(cls, fields: dict[str, Any]) -> Self:
        return cls(fields.get("block", 1), fields["aisle"], fields.get("side"), fields.get("level"), fields["slot"])

    @property
    def location(self) -> Location:
        return Location.model_construct(**{name: value for name, value in self._asdict().items() if value is not None})

    @property
    def stop(self) -> tuple[int, int, int]:
        """Where the AGV stands."""
        return self.block, self.aisle, self.slot


class Stock(NamedTuple):
    """What is known of a line's item, once its bin has been read."""

    place: Place
    unit_volume: float | None
    unit_weight: float | None


def stock_of(line: Line) -> Stock | None:
    """Return None where the line has neither a location nor a bin that can be read."""
    if line.location:
        return Stock(Place.at(line.location), line.unit_volume, line.unit_weight)
    code = read_code(line.bin or "")
    return code and Stock(
        code.place, code.unit_volume if line.unit_volume is None else line.unit_volume, line.unit_weight
    )


def read_code(name: str) -> Stock | None:
    """Read the paper's code: block, aisle, side, level, slot, and perhaps the unit volume."""
    code = next(filter(None, (pattern.fullmatch(name) for pattern in _CODES)), None)
    if code is None or int(code[3]) not in _SIDES:
        return None
    block, aisle, side, level, slot = map(int, code.groups()[:5])
    return Stock(Place(block, aisle, _SIDES[side], level, slot), float(code[6]) if code[6] else None, None)


def location_faults(location: Location, layout: Layout) -> Iterator[tuple[str, str]]:
    """Yield each faulty field, with its wording."""
    if location.block is None and len(layout.blocks) > 1:
        yield "block", f"is missing, and the layout has {len(layout.blocks)} blocks."
    else:
        for field, value, bounds in outside(Place.at(location), layout):
            yield field, f"is {value}, outside the layout: {bounds}."


def outside(place: Place, layout: Layout) -> Iterator[tuple[str, int, str]]:
    """Yield each field that the layout does not have, with its value and the range that it has."""
    if not 1 <= place.aisle <= layout.aisles:
        yield "aisle", place.aisle, f"aisles run from 1 to {layout.aisles}"
    if place.level is not None and not 1 <= place.level <= layout.levels:
        yield "level", place.level, f"levels run from 1 to {layout.levels}"
    if not 1 <= place.block <= len(layout.blocks):
        yield "block", place.block, f"blocks run from 1 to {len(layout.blocks)}"
    elif not 1 <= place.slot <= layout.blocks[place.block - 1]:
        yield "slot", place.slot, f"the slots of block {place.block} run from 1 to {layout.blocks[place.block - 1]}"
