"""Where a line is picked: from its location or its bin code, and checked against the layout."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from app.intake.faults import Path, quote
from app.schemas.window import Fleet, Layout, Line, Side

_NUMBERS = r"{0}".join([r"\s*(\d{{1,6}})\s*"] * 5) + r"(?:{0}\s*(\d{{1,15}}(?:\.\d+)?)\s*)?"
_CODES = [re.compile(_NUMBERS.format("-"), re.ASCII), re.compile(rf"\s*\[{_NUMBERS.format(',')}\]\s*", re.ASCII)]
_SIDES: dict[int, Side] = {1: "left", 2: "right"}


class Place(NamedTuple):
    block: int
    aisle: int
    side: Side | None
    level: int | None
    slot: int


class Stock(NamedTuple):
    """What is known of a line's item, once its bin has been read."""

    place: Place
    unit_volume: float | None
    unit_weight: float | None


def stock_of(line: Line) -> Stock | None:
    """Return None where the line has neither a location nor a bin that can be read."""
    if at := line.location:
        return Stock(Place(at.block or 1, at.aisle, at.side, at.level, at.slot), line.unit_volume, line.unit_weight)
    code = next(filter(None, (pattern.fullmatch(line.bin or "") for pattern in _CODES)), None)
    if code is None or int(code[3]) not in _SIDES:
        return None
    block, aisle, side, level, slot = map(int, code.groups()[:5])
    volume = float(code[6]) if line.unit_volume is None and code[6] else line.unit_volume
    return Stock(Place(block, aisle, _SIDES[side], level, slot), volume, line.unit_weight)


def line_faults(line: Line, layout: Layout | None, fleet: Fleet | None) -> Iterator[tuple[Path, str]]:
    """Yield each fault's place in the line, and its wording. A layout or fleet that is itself at fault is None."""
    stock = stock_of(line)
    if line.location and line.bin:
        yield ("bin",), "stands beside a location. Give one of the two."
    if stock is None:
        if line.bin:
            yield ("bin",), f"is {quote(line.bin)}, which is no code like 1-3-1-2-10 (block-aisle-side-level-slot)."
        else:
            yield ("location",), "is missing. Give a location or a bin."
        return
    if layout and line.location and line.location.block is None and len(layout.blocks) > 1:
        yield ("location", "block"), f"is missing, and the layout has {len(layout.blocks)} blocks."
    elif layout:
        for field, value, bounds in outside(stock.place, layout):
            if line.location:
                yield ("location", field), f"is {value}, outside the layout: {bounds}."
            else:
                yield ("bin",), f"is {quote(line.bin)}, whose {field} {value} is outside the layout: {bounds}."
    if fleet and fleet.max_volume and stock.unit_volume is None:
        yield ("unit_volume",), "is missing, and the fleet has a max_volume."
    if fleet and fleet.max_weight and stock.unit_weight is None:
        yield ("unit_weight",), "is missing, and the fleet has a max_weight."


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
