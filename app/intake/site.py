"""Check what a window and a warehouse both have: the fleet, the time zone and the bin pattern."""

from contextlib import suppress
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import ValidationError

from app.floors.floor import Floor
from app.floors.racks import RackFloor
from app.floors.roadmap import RoadmapFloor
from app.intake.faults import Faults
from app.intake.patterns import BinPattern
from app.intake.shape import Model
from app.quoting import quote
from app.schemas.window import Fleet

_zone_names = cache(available_timezones)


def sound(model: type[Model], data: Any, faults: Faults) -> Model | None:
    """Return a part that has no fault of its own, so that what depends on it can still be checked."""
    with suppress(ValidationError):
        return model.model_validate(data, context=faults.context)
    return None


def check_fleet(data: Any, faults: Faults) -> Fleet | None:
    fleet = sound(Fleet, data or {}, faults)
    if fleet:
        faults.within_limit(("fleet", "agvs"), fleet.agvs, "max_agvs", "AGVs")
        if not (fleet.max_volume or fleet.max_weight or fleet.max_totes or fleet.max_lines):
            faults.add(("fleet",), "needs one of max_volume, max_weight and max_totes, or else max_lines.")
    return fleet


def check_timezone(name: Any, faults: Faults) -> ZoneInfo | None:
    if not isinstance(name, str):
        return None
    if name in _zone_names():
        return ZoneInfo(name)
    faults.add(("timezone",), f"is {quote(name)}, which is no time zone like Europe/Berlin or Asia/Shanghai.")
    return None


def check_pattern(template: Any, floor: Floor | None, faults: Faults) -> BinPattern | None:
    if isinstance(template, str) and isinstance(floor, RoadmapFloor):
        faults.add(("bin_pattern",), "reads aisles and slots, which a roadmap does not have. List the bins instead.")
    elif (
        isinstance(template, str) and isinstance(floor, RackFloor) and len(template) <= faults.settings.max_text_length
    ):
        try:
            return BinPattern(template, floor.labels)
        except ValueError as error:
            faults.add(("bin_pattern",), str(error))
    return None
