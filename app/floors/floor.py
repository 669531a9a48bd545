"""Either kind of floor. Both answer the same questions about a place, so most code need not tell them apart."""

from app.floors.racks import RackFloor
from app.floors.roadmap import RoadmapFloor
from app.schemas.warehouse import WarehouseHead
from app.schemas.window import Window

Floor = RackFloor | RoadmapFloor


def floor_of(site: Window | WarehouseHead) -> Floor:
    return RoadmapFloor(site.roadmap) if site.roadmap else RackFloor(site.layout)


def has_same_floor(one: Window | WarehouseHead, other: Window | WarehouseHead) -> bool:
    return (one.layout, one.roadmap) == (other.layout, other.roadmap)
