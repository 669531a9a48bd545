"""Bin patterns: templates such as `A-{aisle}-{slot}-{level}`, which read a location out of a name."""

import re
from functools import cache
from itertools import pairwise

from app.floors.labels import SIDES, Labels
from app.floors.places import Place, RackPlace, place_of
from app.quoting import quote

_FIELD = re.compile(r"\{(\w*)(?::0?([1-9])d?)?\}")
SKIPPED = "any"
MOST_SKIPPED = 2
_PARTS = (*RackPlace._fields, "rack")


class BinPattern:
    def __init__(self, template: str, labels: Labels) -> None:
        """Raises `ValueError` with what is wrong with the template."""
        self._labels, template = labels, template.strip()
        self._readers = {field: cache(read) for field, read in labels.readers.items()}
        fields = list(_FIELD.finditer(template))
        self._check([field[1] for field in fields], _FIELD.sub("", template))
        for one, following in pairwise(fields):
            if one.end() == following.start() and not (self._ends_clearly(one) or self._ends_clearly(following)):
                raise ValueError(f"does not show where {one[0]} ends. Give its width, as in {{{one[1]}:2}}.")
        literals = _FIELD.split(template)[::3]
        parts = [re.escape(text) + self._expression(field) for text, field in zip(literals, fields, strict=False)]
        self._regex = re.compile("".join(parts) + re.escape(literals[-1]), re.IGNORECASE)

    def read(self, name: str) -> Place | None:
        """Return None for a name of another form. Raise `ValueError` for one whose parts the floor does not have."""
        match = self._regex.fullmatch(name.strip())
        if match is None:
            return None
        values, field = dict.fromkeys(_PARTS), "slot"
        try:
            for field, text in match.groupdict().items():
                values[field] = self._readers[field](text)
            field = "slot"
            return place_of(self._labels.location(*values.values()))
        except ValueError as error:
            raise ValueError(f"with the {field} {quote(match[field])}, {error}") from None

    def _check(self, names: list[str], literal_text: str) -> None:
        if "{" in literal_text or "}" in literal_text or set(names) - {*_PARTS, SKIPPED}:
            raise ValueError("may hold only {block}, {aisle}, {rack}, {side}, {level}, {slot} and {any}.")
        for name in names:
            if names.count(name) > (MOST_SKIPPED if name == SKIPPED else 1):
                raise ValueError(f"has {{{name}}} too often.")
        if "slot" not in names or not {"aisle", "rack"} & set(names):
            raise ValueError("needs {aisle} and {slot}, or {rack} and {slot}.")
        if "rack" in names and not self._labels.layout.rack_names:
            raise ValueError("has {rack}, which needs layout.rack_names.")
        if self._labels.needs_block and "block" not in names:
            raise ValueError("needs {block}, since the layout has several, or else layout.slot_labels_run_on.")

    def _names_of(self, part: str) -> list[str]:
        return [name.strip() for name in getattr(self._labels.layout, f"{part}_names", None) or () if name]

    def _ends_clearly(self, field: re.Match[str]) -> bool:
        names = self._names_of(field[1])
        return bool(field[2] or field[1] == "side" or (names and all(map(str.isalpha, names))))

    def _expression(self, field: re.Match[str]) -> str:
        name, width = field.groups()
        if width:
            form = f".{{{width}}}"
        elif names := self._names_of(name):
            forms = list(map(re.escape, sorted(names, key=len, reverse=True)))
            form = "|".join(forms if all(map(str.isalpha, names)) else [*forms, "[0-9]{1,6}"])
        else:
            form = {SKIPPED: ".+?", "side": "|".join(SIDES), "level": "[0-9]{1,6}|[a-z]"}.get(name, "[0-9]{1,6}")
        return f"(?:{form})" if name == SKIPPED else f"(?P<{name}>{form})"
