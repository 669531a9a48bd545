"""A list that is looked up by name, regardless of case and surrounding spaces."""

import re
import unicodedata
from functools import cached_property
from typing import Generic, TypeVar

from rapidfuzz import process
from rapidfuzz.distance import OSA

Entry = TypeVar("Entry")
MOST_ZEROS = 40
_AS_FLOAT = re.compile(r"\s*(\d+)[.,]0+\s*")


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


class Names(Generic[Entry]):
    def __init__(self, entries: dict[str, Entry] | None = None) -> None:
        self.entries = entries or {}

    @cached_property
    def _by_fold(self) -> dict[str, tuple[str, ...]]:
        found: dict[str, tuple[str, ...]] = {}
        for name in self.entries:
            folded = _fold(name)
            found[folded] = (*found.get(folded, ())[:1], name)
        return found

    def matches(self, name: str) -> tuple[str, ...]:
        """Return the listed name that is meant, or none, or two that differ only in case and spaces."""
        if name in self.entries:
            return (name,)
        if name.strip() in self.entries:
            return (name.strip(),)
        # An id that has been through a data frame ends in ".0".
        as_float = _AS_FLOAT.fullmatch(name)
        return self._by_fold.get(_fold(name)) or self._by_fold.get(as_float[1] if as_float else f"{name.strip()}.0", ())

    def with_other_zeros(self, name: str) -> str | None:
        """Return a listed name that differs only in its leading zeros."""
        bare = _fold(name).lstrip("0")
        return next((found[0] for zeros in range(MOST_ZEROS) if (found := self._by_fold.get("0" * zeros + bare))), None)

    def nearest(self, name: str) -> str | None:
        found = process.extractOne(_fold(name), self._by_fold.keys(), scorer=OSA.distance)
        return found and self._by_fold[found[0]][0]


def filled(*lists: Names[Entry] | None) -> list[Names[Entry]]:
    return [names for names in lists if names and names.entries]
