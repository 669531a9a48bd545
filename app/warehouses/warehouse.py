"""A checked warehouse, in the form that looks names up quickly."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from app.floors.floor import Floor, floor_of
from app.floors.places import Place
from app.schemas.tables import Reading
from app.schemas.warehouse import WarehouseHead
from app.warehouses.names import Names


class ItemFacts(NamedTuple):
    unit_volume: float | None = None
    unit_weight: float | None = None
    bin: str | None = None


@dataclass(frozen=True)
class Warehouse:
    head: WarehouseHead
    bins: Names[Place] = field(default_factory=Names)
    items: Names[ItemFacts] = field(default_factory=Names)
    stock: Names[list[dict[str, Any]]] = field(default_factory=Names)  # by SKU, as it was given

    @property
    def reading(self) -> Reading:
        return self.head.reading or Reading()

    @cached_property
    def floor(self) -> Floor:
        return floor_of(self.head)


def by_sku(entries: Iterable[dict[str, Any]]) -> Names[list[dict[str, Any]]]:
    found = dict[str, list[dict[str, Any]]]()
    for entry in entries:
        found.setdefault(entry["sku"], []).append(entry)
    return Names(found)


def as_json(names: Names[Place] | Names[ItemFacts]) -> dict[str, dict[str, Any]]:
    return {
        name: {key: value for key, value in zip(entry._fields, entry, strict=True) if value is not None}
        for name, entry in names.entries.items()
    }
