"""A floor's own labels for its aisles, racks, levels and slots, as they stand in a table's columns and in bin names."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from app.schemas.floor import Layout
from app.schemas.window import Side

SIDES: dict[str, Side] = {
    **dict.fromkeys(("left", "l", "1", "links", "左"), "left"),
    **dict.fromkeys(("right", "r", "2", "rechts", "右"), "right"),
}
FROM_ZERO = "If the floor counts from 0, give its layout aisle_names, level_names and first_slot_label."
_WHOLE = re.compile(r"[+-]?\d{1,9}(?:[.,]0*)?|\d(?:[.,]\d{1,9})?[eE]\+0?\d", re.ASCII)


def _as_whole(text: str) -> int | None:
    """A spreadsheet turns 07 into 7, 7.0 or 7E+00."""
    value = float(text.replace(",", ".")) if _WHOLE.fullmatch(text) else 0.5
    return int(value) if value.is_integer() else None


def whole_number(text: str) -> int:
    if (number := _as_whole(unicodedata.normalize("NFKC", text))) is None:
        raise ValueError("which is not a whole number.")
    return number


def label_key(text: str) -> str:
    """Return what all spellings of one label share."""
    text = unicodedata.normalize("NFKC", text).strip()
    return text.casefold() if (number := _as_whole(text)) is None else str(number)


def side_of(text: str) -> Side:
    if side := SIDES.get(label_key(text)):
        return side
    raise ValueError("which is not left or right.")


def level_of(text: str) -> int:
    """Shelves are often lettered from A at the floor."""
    return ord(text.upper()) - ord("A") + 1 if re.fullmatch("[A-Za-z]", text) else whole_number(text)


class _Names:
    """Labels for the numbers from 1. Where none of them is a number, the numbers can be read too."""

    def __init__(self, field: str, names: Sequence[str | None] | None, plain: Callable[[str], int]) -> None:
        self._field, self._plain = field, plain
        self._numbers = {label_key(name): number for number, name in enumerate(names or (), 1) if name}
        self._has_numbers = any(map(str.isdecimal, self._numbers))

    def read(self, text: str) -> int:
        key = label_key(text)
        if key in self._numbers:
            return self._numbers[key]
        if self._numbers and (self._has_numbers or not key.isdecimal() or self._field == "rack_names"):
            raise ValueError(f"which is not one of layout.{self._field}.")
        try:
            number = self._plain(text)
        except ValueError:
            raise ValueError(f"which is not a whole number. For labels, list them in layout.{self._field}.") from None
        if number == 0:
            raise ValueError(f"which is below 1. {FROM_ZERO}")
        return number


class Labels:
    """Each reader raises `ValueError` with the end of a sentence that begins by quoting the text."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self._reversed = layout, set(layout.reversed_aisles)
        self.needs_block = len(layout.blocks) > 1 and not layout.slot_labels_run_on
        self.aisle = _Names("aisle_names", layout.aisle_names, whole_number).read
        self.readers: dict[str, Callable[[str], Any]] = {
            "block": whole_number,
            "aisle": self.aisle,
            "side": side_of,
            "level": _Names("level_names", layout.level_names, level_of).read,
            "slot": self._slot_label,
            "rack": _Names("rack_names", layout.rack_names, whole_number).read,
        }
        own_slots = layout.slot_labels != "positions" or layout.slot_labels_run_on or layout.first_slot_label != 1
        self.are_its_own = bool(
            own_slots or self._reversed or layout.aisle_names or layout.level_names or layout.rack_names
        )

    def location(
        self,
        block: int | None,
        aisle: int | None,
        side: Side | None,
        level: int | None,
        slot: int | None,
        rack: int | None = None,
    ) -> dict[str, Any]:
        """Turn what the readers gave into a JSON location, in which the slot is a position in its block."""
        if rack is not None:
            its_aisle = (rack + 1) // 2
            if aisle not in (None, its_aisle):
                raise ValueError("whose rack stands in another aisle than the one given.")
            aisle, side = its_aisle, _agreed("left" if rack % 2 else "right", side, "layout.rack_names")
        if slot is not None and self.are_its_own:
            if self.layout.slot_labels != "positions":
                is_left = (slot % 2 == 1) == (self.layout.slot_labels == "odd_left")
                side = _agreed("left" if is_left else "right", side, "layout.slot_labels")
            slot = (slot - self.layout.first_slot_label) // self._labels_to_a_position + 1
            slot = self._from_the_front(slot, aisle, block)
            if self.layout.slot_labels_run_on:
                block, slot = self._within_block(block, slot)
        fields: dict[str, Any] = {}
        for name, value in (("block", block), ("aisle", aisle), ("side", side), ("level", level), ("slot", slot)):
            if value is not None:
                fields[name] = value
        return fields

    def spell(self, location: dict[str, Any]) -> dict[str, Any]:
        """Return a JSON location as the floor labels it."""
        if not self.are_its_own:
            return location
        layout, aisle, block, side = self.layout, location["aisle"], location["block"], location.get("side")
        along = location["slot"] + (sum(layout.blocks[: block - 1]) if layout.slot_labels_run_on else 0)
        slot = layout.first_slot_label + (self._from_the_front(along, aisle, block) - 1) * self._labels_to_a_position
        if layout.slot_labels != "positions" and side:
            slot += slot % 2 != (layout.slot_labels == f"odd_{side}")
        spelt = location | {"aisle": self.aisle_name(aisle), "slot": slot}
        if layout.level_names and "level" in location:
            spelt["level"] = layout.level_names[location["level"] - 1]
        if layout.rack_names:
            racks = layout.rack_names[2 * aisle - 2 : 2 * aisle]
            spelt["rack"] = racks[side == "right"] if side else "/".join(filter(None, racks))
        return spelt

    def aisle_name(self, aisle: int) -> str | int:
        return self.layout.aisle_names[aisle - 1] if self.layout.aisle_names else aisle

    @property
    def _labels_to_a_position(self) -> int:
        return 1 if self.layout.slot_labels == "positions" else 2

    def _slot_label(self, text: str) -> int:
        if (slot := whole_number(text)) < self.layout.first_slot_label:
            raise ValueError(f"which is below {self.layout.first_slot_label}, the first slot. {FROM_ZERO}")
        return slot

    def _from_the_front(self, slot: int, aisle: int | None, block: int | None) -> int:
        """It turns a count from the front back again too."""
        if aisle not in self._reversed:
            return slot
        blocks, number = self.layout.blocks, block or 1
        slots = sum(blocks if self.layout.slot_labels_run_on else blocks[number - 1 : number])
        # One that is outside the layout stays so.
        return slots + 1 - slot if slot <= slots else slot

    def _within_block(self, stated: int | None, slot: int) -> tuple[int, int]:
        for block, slots in enumerate(self.layout.blocks, 1):
            if slot <= slots:
                if stated not in (None, block):
                    raise ValueError(f"which lies in block {block}, and not in block {stated}.")
                return block, slot
            slot -= slots
        raise ValueError(f"which is beyond the {sum(self.layout.blocks)} positions along an aisle.")


def _agreed(side: Side, stated: Side | None, rule: str) -> Side:
    if stated not in (None, side):
        raise ValueError(f"which {rule} puts on the {side}, and not on the {stated}.")
    return side


def relabels(old: Layout, new: Layout) -> bool:
    """Tell whether a label that both layouts can read may mean another place in the new one."""

    def moves(field: str, counts: tuple[int, int]) -> bool:
        before, after = (
            {
                label_key(name): n
                for n, name in enumerate(getattr(layout, field) or map(str, range(1, count + 1)))
                if name
            }
            for layout, count in zip((old, new), counts, strict=True)
        )
        return any(after.get(label, number) != number for label, number in before.items())

    def slot_rules(layout: Layout) -> tuple[object, ...]:
        backwards = {aisle for aisle in layout.reversed_aisles if aisle <= min(old.aisles, new.aisles)}
        return (
            layout.slot_labels,
            layout.slot_labels_run_on,
            layout.first_slot_label,
            backwards,
            backwards and layout.blocks,
        )

    return (
        moves("aisle_names", (old.aisles, new.aisles))
        or moves("level_names", (old.levels, new.levels))
        or moves("rack_names", (0, 0))
        or (old.slot_labels_run_on and old.blocks[:-1] != new.blocks[: len(old.blocks) - 1])
        or slot_rules(old) != slot_rules(new)
    )
