"""Check what a window and a warehouse both have: the floor, the fleet, the time zone and the bin pattern."""

from contextlib import suppress
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import ValidationError

from app.floors.labels import Labels, label_key
from app.intake.faults import Faults, quote
from app.intake.patterns import BinPattern
from app.intake.shape import Model
from app.schemas.window import Fleet, Layout

_zone_names = cache(available_timezones)


def sound(model: type[Model], data: Any, faults: Faults) -> Model | None:
    """Return a part that has no fault of its own, so that what depends on it can still be checked."""
    with suppress(ValidationError):
        return model.model_validate(data, context=faults.context)
    return None


def check_layout(data: Any, faults: Faults) -> Labels | None:
    """From here on, `faults` reads a location's aisle by this layout's labels."""
    layout = sound(Layout, data or {}, faults)
    if layout is None:
        return None
    faults.within_limit(("layout", "aisles"), layout.aisles, "max_aisles", "aisles")
    faults.within_limit(("layout", "blocks"), len(layout.blocks), "max_blocks", "blocks")
    for index, slots in enumerate(layout.blocks):
        faults.within_limit(("layout", "blocks", index), slots, "max_slots", "slots")
    if layout.depot.cross_aisle > len(layout.blocks):
        complaint = f"is outside the layout: cross aisles run from 0 to {len(layout.blocks)}."
        faults.add(("layout", "depot", "cross_aisle"), complaint)
    for index, aisle in enumerate(layout.depot.aisles):
        if aisle > layout.aisles:
            complaint = f"is {aisle}, outside the layout: aisles run from 1 to {layout.aisles}."
            faults.add(("layout", "depot", "aisles", index), complaint)
    if layout.aisle_names is not None:
        _check_aisle_names(layout.aisle_names, layout.aisles, faults)
    labels = Labels(layout)
    faults.read_aisles_by(labels)
    return labels


def _check_aisle_names(names: list[str], aisles: int, faults: Faults) -> None:
    if len(names) != aisles:
        faults.add(("layout", "aisle_names"), f"has {len(names)} names, and layout.aisles is {aisles}.")
    first_use = dict[str, int]()
    for index, name in enumerate(names):
        if first_use.setdefault(label_key(name), index) != index:
            faults.add(("layout", "aisle_names", index), f"is {quote(name)}, which names another aisle too.")


def check_fleet(data: Any, faults: Faults) -> Fleet | None:
    fleet = sound(Fleet, data or {}, faults)
    if fleet:
        faults.within_limit(("fleet", "agvs"), fleet.agvs, "max_agvs", "AGVs")
        if not (fleet.max_volume or fleet.max_weight or fleet.max_totes):
            faults.add(("fleet",), "needs one of max_volume, max_weight and max_totes.")
    return fleet


def check_timezone(name: Any, faults: Faults) -> ZoneInfo | None:
    if not isinstance(name, str):
        return None
    if name in _zone_names():
        return ZoneInfo(name)
    faults.add(("timezone",), f"is {quote(name)}, which is no time zone like Europe/Berlin or Asia/Shanghai.")
    return None


def check_pattern(template: Any, labels: Labels | None, faults: Faults) -> BinPattern | None:
    if isinstance(template, str) and labels and len(template) <= faults.settings.max_text_length:
        try:
            return BinPattern(template, labels)
        except ValueError as error:
            faults.add(("bin_pattern",), str(error))
    return None
