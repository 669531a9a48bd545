"""A floor's own labels for its aisles and slots, as they stand in CSV columns and in bin names."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from app.schemas.floor import Layout
from app.schemas.window import Side

SIDES: dict[str, Side] = {
    **dict.fromkeys(("left", "l", "1", "links", "左"), "left"),
    **dict.fromkeys(("right", "r", "2", "rechts", "右"), "right"),
}
_WHOLE = re.compile(r"([+-]?\d{1,9})(?:[.,]0*)?", re.ASCII)


def whole_number(text: str) -> int:
    if found := _WHOLE.fullmatch(unicodedata.normalize("NFKC", text)):
        return int(found[1])
    raise ValueError("which is not a whole number.")


def label_key(text: str) -> str:
    """A spreadsheet turns the label 07 into 7 or 7.0, and it is still the same label."""
    text = unicodedata.normalize("NFKC", text).strip()
    return str(int(found[1])) if (found := _WHOLE.fullmatch(text)) else text.casefold()


class Labels:
    """Each reader raises `ValueError` with the end of a sentence that begins by quoting the text."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.needs_block = len(layout.blocks) > 1 and not layout.slot_labels_run_on
        self._aisles = {label_key(name): number for number, name in enumerate(layout.aisle_names or (), 1)}
        self._numbers_are_labels = any(map(str.isdecimal, self._aisles))
        self.readers: dict[str, Callable[[str], Any]] = {
            "block": whole_number,
            "aisle": self.aisle,
            "side": side_of,
            "level": level_of,
            "slot": whole_number,
        }

    def aisle(self, text: str) -> int:
        key = label_key(text)
        if key in self._aisles:
            return self._aisles[key]
        if key.isascii() and key.isdecimal() and len(key) < 10 and not self._numbers_are_labels:
            return int(key)
        if self._aisles:
            raise ValueError("which is not one of layout.aisle_names.")
        raise ValueError("which is not a whole number. For labels, list them in layout.aisle_names.")

    def location(
        self, block: int | None, aisle: int | None, side: Side | None, level: int | None, slot: int | None
    ) -> dict[str, Any]:
        """Return a JSON location, in which the slot is a position in its block."""
        if slot is not None and slot > 0:
            if self.layout.slot_labels != "positions":
                own_side: Side = "left" if (slot % 2 == 1) == (self.layout.slot_labels == "odd_left") else "right"
                if side not in (None, own_side):
                    raise ValueError(f"which layout.slot_labels puts on the {own_side}, and not on the {side}.")
                side, slot = own_side, (slot + 1) // 2
            if self.layout.slot_labels_run_on:
                block, slot = self._within_block(block, slot)
        fields = {"block": block, "aisle": aisle, "side": side, "level": level, "slot": slot}
        return {name: value for name, value in fields.items() if value is not None}

    def spell(self, location: dict[str, Any]) -> dict[str, Any]:
        """Return a JSON location's aisle and slot as the floor labels them."""
        layout, aisle, slot = self.layout, location["aisle"], location["slot"]
        if layout.slot_labels_run_on:
            slot += sum(layout.blocks[: location["block"] - 1])
        if layout.slot_labels != "positions":
            slot = 2 * slot - (location.get("side") in (None, layout.slot_labels.removeprefix("odd_")))
        return {"aisle": layout.aisle_names[aisle - 1] if layout.aisle_names else aisle, "slot": slot}

    def _within_block(self, stated: int | None, slot: int) -> tuple[int, int]:
        for block, slots in enumerate(self.layout.blocks, 1):
            if slot <= slots:
                if stated not in (None, block):
                    raise ValueError(f"which lies in block {block}, and not in block {stated}.")
                return block, slot
            slot -= slots
        raise ValueError(f"which is beyond the {sum(self.layout.blocks)} positions along an aisle.")


def side_of(text: str) -> Side:
    if side := SIDES.get(label_key(text)):
        return side
    raise ValueError("which is not left or right.")


def level_of(text: str) -> int:
    """Shelves are often lettered from A at the floor."""
    return ord(text.upper()) - ord("A") + 1 if re.fullmatch("[A-Za-z]", text) else whole_number(text)
