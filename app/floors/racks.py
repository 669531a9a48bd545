"""A checked rack layout."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import accumulate, product
from operator import attrgetter
from typing import Any

from app.floors.labels import Labels
from app.floors.places import Place, RackPlace, fields_of, place_at
from app.floors.reach import Ways
from app.schemas.floor import Depot, Layout
from app.schemas.window import Location

# ("crossing", aisle, cross aisle), ("piece", aisle, block), or ("station", its number, 0) with the depot first.
Point = tuple[str, int, int]


class RackFloor:
    field = "layout"

    def __init__(self, layout: Layout) -> None:
        self.layout, self.labels = layout, Labels(layout)
        self.readers, self.location_from = self.labels.readers, self.labels.location
        self.place_fields = (*RackPlace._fields, "rack") if layout.rack_names else RackPlace._fields
        self.enough_for_a_place = (("rack", "slot"),) * bool(layout.rack_names) + (("aisle", "slot"),)

    @cached_property
    def aisle_xs(self) -> list[float]:
        return self.layout.aisle_xs_m or [aisle * self.layout.aisle_pitch_m for aisle in range(self.layout.aisles)]

    @cached_property
    def cross_aisle_ys(self) -> list[float]:
        depths = (slots * self.layout.slot_length_m + self.layout.cross_aisle_width_m for slots in self.layout.blocks)
        return list(accumulate(depths, initial=0.0))

    @cached_property
    def closed(self) -> set[tuple[int, int]]:
        return {(piece.aisle, piece.block or 1) for piece in self.layout.closed}

    def gates_of(self, station: Depot) -> list[tuple[float, float]]:
        return [(self.aisle_xs[aisle - 1], self.cross_aisle_ys[station.cross_aisle]) for aisle in station.aisles]

    def position_of(self, station: Depot) -> tuple[float, float]:
        x, y = self.gates_of(station)[0]
        return x if station.x is None else station.x, y if station.y is None else station.y

    def spell(self, location: dict[str, Any]) -> dict[str, Any]:
        """Return a JSON location in the floor's own labels."""
        return self.labels.spell(location)

    def describe(self, place: Place) -> str:
        """Say where the place is, in the floor's own labels."""
        if not (isinstance(place, RackPlace) and self.labels.are_its_own) or any(self.outside(place)):
            return place.stop
        spelt = self.spell(fields_of(place))
        row = ("rack",) if spelt.get("rack") else ("aisle", "side")
        names = ("block",) * self.labels.needs_block + row + ("slot", "level")
        return ", ".join(spelt[name] if name == "side" else f"{name} {spelt[name]}" for name in names if name in spelt)

    def location_faults(self, location: Location) -> Iterator[tuple[str, str]]:
        """Yield each faulty field, with its wording."""
        if (location.node, location.x, location.y, location.map_id) != (None, None, None, None):
            name = next(name for name in ("node", "x", "y", "map_id") if getattr(location, name) is not None)
            yield name, "is for a roadmap, and the floor is a rack layout. Give aisle and slot."
        elif location.aisle is None or location.slot is None:
            yield from ((name, "is missing.") for name in ("aisle", "slot") if getattr(location, name) is None)
        elif location.block is None and len(self.layout.blocks) > 1:
            yield "block", f"is missing, and the layout has {len(self.layout.blocks)} blocks."
        else:
            for name, value, bounds in self.outside(place_at(location)):
                yield name, f"is {value}, outside the layout: {bounds}."

    def outside(self, place: Place) -> Iterator[tuple[str, object, str]]:
        """Yield each field that the floor does not have, with its value and what it has instead."""
        layout = self.layout
        if not isinstance(place, RackPlace):
            yield "place", place.stop, "it has aisles and slots"
            return
        if not 1 <= place.aisle <= layout.aisles:
            yield "aisle", place.aisle, f"aisles run from 1 to {layout.aisles}"
        if place.level is not None and not 1 <= place.level <= layout.levels:
            yield "level", place.level, f"levels run from 1 to {layout.levels}"
        if not 1 <= place.block <= len(layout.blocks):
            yield "block", place.block, f"blocks run from 1 to {len(layout.blocks)}"
        elif not 1 <= place.slot <= layout.blocks[place.block - 1]:
            yield "slot", place.slot, f"the slots of block {place.block} run from 1 to {layout.blocks[place.block - 1]}"

    def telling_places(self, places: Collection[RackPlace]) -> Iterator[RackPlace]:
        """Yield a few of the places, of which one is `outside` if any is: no test there looks beyond these pairs."""
        for fields in (attrgetter("aisle", "level"), attrgetter("block", "slot")):
            yield from dict(zip(map(fields, places), places, strict=True)).values()

    def is_far(self, place: Place) -> bool:
        return False

    def dead_end(self, drives_back: bool) -> tuple[str, str] | None:
        """Return the field and the wording of the fault, where no trip at all can unload and end."""
        if self._ways is None or self._ways.on_a_trip(drives_back):
            return None
        return "drop_offs", "has none that AGVs can reach from the depot" + (
            ", and return from." if drives_back else "."
        )

    def cut_off(self, drives_back: bool) -> list[str]:
        """Name the parts that are open, but that no trip can pass."""
        if self._ways is None:
            return []
        passed = self._ways.on_a_trip(drives_back)
        pieces = product(range(1, self.layout.aisles + 1), range(1, len(self.layout.blocks) + 1))
        names = [
            f"aisle {self.labels.aisle_name(a)} in block {b}"
            for a, b in pieces
            if ("piece", a, b) not in passed and (a, b) not in self.closed
        ]
        return names + [
            f"drop_offs[{n}]" for n in range(len(self.layout.drop_offs)) if ("station", n + 1, 0) not in passed
        ]

    @cached_property
    def _ways(self) -> Ways[Point] | None:
        """None where every way is open."""
        layout = self.layout
        if not (layout.aisle_directions or layout.cross_aisle_directions or layout.closed):
            return None
        drop_offs = [("station", number, 0) for number in range(1, len(layout.drop_offs) + 1)]
        return Ways(self.arcs(), ("station", 0, 0), drop_offs)

    def arcs(self) -> Iterator[tuple[Point, Point]]:
        layout, blocks = self.layout, len(self.layout.blocks)

        def both_or_one(near: Point, far: Point, way: str) -> list[tuple[Point, Point]]:
            return [(near, far)] * (way in ("both", "up", "right")) + [(far, near)] * (way in ("both", "down", "left"))

        for aisle, way in enumerate(layout.aisle_directions or ["both"] * layout.aisles, 1):
            for block in (block for block in range(1, blocks + 1) if (aisle, block) not in self.closed):
                yield from both_or_one(("crossing", aisle, block - 1), ("piece", aisle, block), way)
                yield from both_or_one(("piece", aisle, block), ("crossing", aisle, block), way)
        for cross_aisle, cross_way in enumerate(layout.cross_aisle_directions or ["both"] * (blocks + 1)):
            for aisle in range(1, layout.aisles):
                yield from both_or_one(
                    ("crossing", aisle, cross_aisle), ("crossing", aisle + 1, cross_aisle), cross_way
                )
        for number, station in enumerate((layout.depot, *layout.drop_offs)):
            for aisle in station.aisles:
                yield from both_or_one(("station", number, 0), ("crossing", aisle, station.cross_aisle), "both")
