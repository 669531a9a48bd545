"""Check the floor of a window or a warehouse, of either kind, and the trips and places on it."""

from collections.abc import Iterable
from typing import Any

from app.floors.floor import Floor
from app.floors.places import Place
from app.intake.faults import Faults, Path
from app.intake.layout import check_layout
from app.intake.roadmap import check_roadmap
from app.quoting import some_of


def without_roadmap(data: dict[str, Any]) -> dict[str, Any]:
    """Return what is left for the model to check, since `check_floor` takes the roadmap."""
    return {name: value for name, value in data.items() if name != "roadmap" or type(value) is not dict}


def check_floor(data: dict[str, Any], faults: Faults) -> Floor | None:
    if data.get("roadmap") is None:
        return check_layout(data.get("layout"), faults)
    if data.get("layout") is not None:
        faults.add(("roadmap",), "stands beside a layout. Give one of the two.")
        return None
    return check_roadmap(data["roadmap"], faults) if type(data["roadmap"]) is dict else None


def check_trips(floor: Floor, drives_back: bool | None, faults: Faults) -> None:
    """Refuse a floor on which no trip can end, and warn of parts that none can pass. None: there is no fleet yet."""
    if drives_back is None:
        drives_back = floor.dead_end(True) is None
        if not drives_back and floor.dead_end(False) is None:
            faults.warn("no_way_back", "No way leads back to the depot, so the fleet needs drives_back set to false.")
    if fault := floor.dead_end(drives_back):
        faults.add((floor.field, fault[0]), fault[1])
    elif parts := floor.cut_off(drives_back):
        faults.warn(
            "unreachable_floor",
            f"In the {floor.field}, no trip can reach and leave {some_of(parts)}. Orders with a pick there are "
            "unassigned as unreachable. Check the one-way and closed ways around there.",
        )


def warn_of_far_places(floor: Floor, places: Iterable[tuple[Path, Place]], faults: Faults) -> None:
    if far := [(path, place) for path, place in places if floor.is_far(place)]:
        others = f", like {len(far) - 1:,} more," if len(far) > 1 else ""
        faults.warn(
            "far_from_floor",
            f"{faults.where(far[0][0])}{others} lies far outside the roadmap, at {far[0][1].stop}. It is picked from "
            "the nearest edge all the same. Check the origin and, in a table, the parameter unit.",
        )
