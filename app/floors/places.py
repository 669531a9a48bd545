"""Where a line is picked: from its location or its bin code."""

import re
from typing import Any, NamedTuple

from app import plans
from app.schemas.window import Line, Location, Side

_NUMBERS = r"{0}".join([r"\s*(\d{{1,6}})\s*"] * 5) + r"(?:{0}\s*(\d{{1,15}}(?:\.\d+)?)\s*)?"
_CODES = [re.compile(_NUMBERS.format("-"), re.ASCII), re.compile(rf"\s*\[{_NUMBERS.format(',')}\]\s*", re.ASCII)]
_SIDES: dict[int, Side] = {1: "left", 2: "right"}
_NOWHERE = Location()


class RackPlace(NamedTuple):
    block: int
    aisle: int
    side: Side | None
    level: int | None
    slot: int

    @property
    def stop(self) -> str:
        """Where the AGV stands, in words."""
        return f"block {self.block}, aisle {self.aisle}, slot {self.slot}"


class MapPlace(NamedTuple):
    """A place on a roadmap."""

    node: str | None = None
    x: float | None = None
    y: float | None = None
    map_id: str | None = None
    side: Side | None = None
    level: int | None = None

    @property
    def stop(self) -> str:
        return f"node {self.node!r}" if self.node else f"x {self.x or 0:.15g}, y {self.y or 0:.15g}"


Place = RackPlace | MapPlace


def place_at(location: Location | plans.Place) -> Place:
    if location.aisle is None or location.slot is None:
        return MapPlace(location.node, location.x, location.y, location.map_id, location.side, location.level)
    return RackPlace(location.block or 1, location.aisle, location.side, location.level, location.slot)


def place_of(fields: dict[str, Any]) -> Place:
    if "aisle" not in fields:
        return MapPlace(**fields)
    return RackPlace(fields.get("block", 1), fields["aisle"], fields.get("side"), fields.get("level"), fields["slot"])


def fields_of(place: Place) -> dict[str, Any]:
    """Return the place as JSON."""
    return {name: value for name, value in zip(place._fields, place, strict=True) if value is not None}


def as_planned(place: Place) -> plans.Place:
    """Return the place as a plan's picks show it."""
    return plans.Place(**place._asdict())


def as_location(place: Place) -> Location:
    return _NOWHERE.model_copy(update=fields_of(place))  # far quicker than `model_construct`


class Stock(NamedTuple):
    """What is known of a line's item, once its bin has been read."""

    place: Place
    unit_volume: float | None
    unit_weight: float | None


def stock_of(line: Line) -> Stock | None:
    """Return None where the line has neither a location nor a bin that can be read."""
    if line.location:
        return Stock(place_at(line.location), line.unit_volume, line.unit_weight)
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
    return Stock(RackPlace(block, aisle, _SIDES[side], level, slot), float(code[6]) if code[6] else None, None)
