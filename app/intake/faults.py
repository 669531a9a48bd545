"""Collect what is wrong with an input, so that one answer names all of it."""

import json
from collections.abc import Sequence
from typing import Any

from app.errors import InvalidInputError
from app.schemas.problem import Fault
from app.settings import Settings, variable

Path = Sequence[str | int]
MOST_FAULTS = 100
LONGEST_QUOTE = 60


def quote(value: Any) -> str:
    """Show a user's value in a message: short, on one line, and safe for a terminal."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return printable(json.dumps(value, ensure_ascii=False))


def printable(text: str, longest: int = LONGEST_QUOTE) -> str:
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:longest])
    return shown + "…" if len(text) > longest else shown


class Faults:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._found: list[Fault] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, path: Path, complaint: str, order_id: str | None = None) -> None:
        """Note that the value at `path` …`complaint`. Past `MOST_FAULTS`, reading stops."""
        if len(self._found) == MOST_FAULTS:
            raise InvalidInputError(self._found, more=True)
        steps = [step if isinstance(step, int) else printable(step) for step in path]
        place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")
        owner = "" if order_id is None else f" (order {quote(order_id)})"
        pointer = "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps)
        self._found.append(
            Fault(detail=f"{place or 'The body'}{owner} {complaint}", pointer=pointer, order_id=order_id)
        )

    def within_limit(self, path: Path, value: float, setting: str, what: str) -> bool:
        limit = getattr(self.settings, setting)
        if value > limit:
            self.add(path, f"has {value:,.15g} {what}, above the limit of {limit:,.15g} ({variable(setting)}).")
        return value <= limit

    def raise_any(self) -> None:
        if self._found:
            raise InvalidInputError(self._found)
