"""Complete a line from the lists: its item's volume, weight and bin, and its bin's location.

A stored window then needs no warehouse, so a job keeps the warehouse as it was when the job was posted.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from app.floors.floor import Floor
from app.floors.places import Place, as_location, place_at, read_code, stock_of
from app.floors.roadmap import RoadmapFloor
from app.intake.faults import Path
from app.intake.patterns import BinPattern
from app.quoting import printable, quote
from app.schemas.window import Fleet, Line, Location
from app.warehouses.names import Names
from app.warehouses.warehouse import ItemFacts

# One name on many rows must not crowd the other unknown names out of the answer.
MOST_FAULTS_A_BIN = 10


class Bin(NamedTuple):
    """A name as it is listed, with its place; or else, what is wrong with the name."""

    name: str
    place: Place | None = None
    location: Location | None = None  # None for the paper's code, which a stored window can read by itself
    complaint: str | None = None  # None where the name is simply unknown


@dataclass
class Catalogue:
    """Of several lists, the first that has a name counts. A floor or a fleet that is itself at fault is None."""

    floor: Floor | None
    fleet: Fleet | None
    bins: Sequence[Names[Place]]
    pattern: BinPattern | None
    items: Sequence[Names[ItemFacts]]
    sets_unknown_aside: bool
    way_out: str = ""  # for a line that has no place
    stock: Sequence[Names[Any]] = ()  # by SKU
    _found: dict[str, Bin] = field(default_factory=dict)
    _misses: Counter[str] = field(default_factory=Counter)

    def complete(self, line: Line) -> Iterator[tuple[Path, str]]:
        """Fill the line in. Yield each fault's place in it, and its wording."""
        is_from_stock = bool(self.stock) and self._finds_stock(line) and not (line.location or line.bin)
        if line.sku is not None and self.items:
            self._add_item(line, line.sku, with_bin=not is_from_stock)
        if line.location:
            yield from self.check_location(line.bin, line.location)
        elif is_from_stock:
            pass
        elif line.bin is None:
            if not self.sets_unknown_aside:
                unlisted = f", or list a bin for the item {quote(line.sku)}" if self.items and line.sku else ""
                yield ("location",), f"is missing. Give a location or a bin{unlisted}.{self._hint(line)}{self.way_out}"
            return
        elif (found := self.find_bin(line.bin)).place is None:
            self._misses[line.bin] += 1
            if self._misses[line.bin] <= MOST_FAULTS_A_BIN and not self._can_set_aside(line.bin):
                yield ("bin",), f"is {quote(line.bin)}, {self.complaint_about(line.bin)}"
            return
        elif found.location:
            line.bin, line.location = found.name, found.location
        yield from self._check_load(line)

    def completes(self, line: Line) -> bool:
        """Fill the line in, and tell whether it is sound. If not, `complete` can still name all faults."""
        is_sound = next(self.complete(line), None) is None
        self._misses.clear()
        return is_sound

    def ignores(self, field: str) -> bool:
        """Tell whether a sound line is completed alike, whatever that field holds."""
        return field in ("quantity", "extra") or (field == "sku" and not (self.items or self.stock))

    def find_bin(self, name: str) -> Bin:
        if name not in self._found:
            self._found[name] = self._look_up(name)
        return self._found[name]

    def complaint_about(self, name: str) -> str:
        """Say why the name has no place, in words that follow it."""
        return self.find_bin(name).complaint or self._unknown(name)

    def needing_their_list(self) -> dict[str, Location]:
        """Return the bins that were used, and that the pattern or the paper's code would put elsewhere."""
        unlisted = replace(self, bins=())._look_up
        used = (found for found in self._found.values() if found.location and self.bins)
        return {b.name: b.location for b in used if b.location and unlisted(b.name).place not in (None, b.place)}

    @property
    def _is_on_a_roadmap(self) -> bool:
        return isinstance(self.floor, RoadmapFloor)

    def _can_set_aside(self, name: str) -> bool:
        """A name that the pattern rejects is refused if it is also a valid code, as which it would be planned."""
        code = read_code(name)
        return self.sets_unknown_aside and not (code and self.floor and not any(self.floor.outside(code.place)))

    def _finds_stock(self, line: Line) -> bool:
        """The line gets the SKU as it is listed."""
        for stock in self.stock if line.sku else ():
            if len(matches := stock.matches(line.sku or "")) == 1:
                line.sku = matches[0]
                return True
        return False

    def _add_item(self, line: Line, sku: str, *, with_bin: bool) -> None:
        for items in self.items:
            if len(matches := items.matches(sku)) == 1:
                facts, given = items.entries[matches[0]], len(line.model_fields_set)
                if with_bin and line.bin is None and line.location is None and facts.bin is not None:
                    line.bin = facts.bin
                if line.unit_volume is None and facts.unit_volume is not None and not self._volume_in_code(line):
                    line.unit_volume = facts.unit_volume
                if line.unit_weight is None and facts.unit_weight is not None:
                    line.unit_weight = facts.unit_weight
                if len(line.model_fields_set) > given and len(sku.strip()) > len(matches[0]) and matches[0].isdecimal():
                    line.sku = matches[0]  # without its ".0"

    def _hint(self, line: Line) -> str:
        sku = line.sku or ""
        if any(items.matches(sku) for items in self.items):
            return ""
        twin = next(filter(None, (items.with_other_zeros(sku) for items in self.items)), None)
        return (
            f" The item {quote(twin)} is listed, and leading zeros count: export SKUs as text." if sku and twin else ""
        )

    def _volume_in_code(self, line: Line) -> bool:
        if line.bin is None or line.location or self.find_bin(line.bin).location:
            return False
        code = read_code(line.bin)
        return code is not None and code.unit_volume is not None

    def check_location(self, bin_name: str | None, location: Location) -> Iterator[tuple[Path, str]]:
        for name, wording in self.floor.location_faults(location) if self.floor else ():
            yield ("location", name), wording
        listed = self.find_bin(bin_name).place if bin_name else None
        if listed and self.floor and listed.stop != place_at(location).stop:
            where = printable(self.floor.describe(listed), 200)
            yield (
                ("bin",),
                f"is {quote(bin_name)}, at {where}, and the location is elsewhere. Give one of the two.",
            )

    def level_fault(self, level: int | None) -> str | None:
        times_s = self.fleet and self.fleet.level_times_s
        is_unlisted = times_s and level and level > len(times_s)
        return f"is on level {level}, for which fleet.level_times_s has no entry." if is_unlisted else None

    def _check_load(self, line: Line) -> Iterator[tuple[Path, str]]:
        known, fleet = stock_of(line), self.fleet
        if fleet is None or not (known or self.stock):
            return
        if known and fleet.level_times_s and (wording := self.level_fault(known.place.level)):
            yield ("bin" if line.bin else "location",), wording
        for kind, limit, in_a_tote, amount in (
            ("volume", fleet.max_volume, fleet.tote_volume, (known or line).unit_volume),
            ("weight", fleet.max_weight, fleet.tote_weight, (known or line).unit_weight),
        ):
            if amount is None and (limit or in_a_tote):
                remedy = f" Give it on the line, or among the items for {quote(line.sku)}." if line.sku else ""
                name = f"max_{kind}" if limit else f"tote_{kind}"
                yield (f"unit_{kind}",), f"is missing, and the fleet has a {name}.{remedy}{self._hint(line)}"

    def _look_up(self, name: str) -> Bin:
        for bins in self.bins:
            match bins.matches(name):
                case (listed,):
                    return Bin(listed, bins.entries[listed], as_location(bins.entries[listed]))
                case (one, other):
                    return Bin(
                        name, complaint=f"which can be the bin {quote(one)} or {quote(other)}. Write it as listed."
                    )
        try:
            place = self.pattern.read(name) if self.pattern else None
        except ValueError as error:
            return Bin(name, complaint=str(error))
        code = None if place or self._is_on_a_roadmap else read_code(name)
        place = code.place if code else place
        for part, value, bounds in self.floor.outside(place) if place and self.floor else ():
            return Bin(name, complaint=f"whose {part} {value} is outside the layout: {bounds}.")
        return Bin(name.strip(), place, as_location(place) if place and not code else None)

    def _unknown(self, name: str) -> str:
        unread = ", and does not fit bin_pattern" if self.pattern else ""
        if nearest := next(filter(None, (bins.nearest(name) for bins in reversed(self.bins))), None):
            return f"which is not a known bin{unread}. The nearest name is {quote(nearest)}."
        if self.pattern:
            return "which does not fit bin_pattern."
        if self._is_on_a_roadmap:
            return "and there is no list of bins. Give one, or a location with a node."
        return "which is no code like 1-3-1-2-10 (block-aisle-side-level-slot), and there is no list of bins."
