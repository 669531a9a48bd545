"""Guess a bin pattern, and the smallest floor for it, from bin names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

from app.schemas.floor import Layout
from app.schemas.preview import Proposal

LONGEST_NAME = 40
MOST_AISLES, MOST_SLOTS, MOST_LEVELS = 300, 1_000, 20
_PART = re.compile(r"[0-9]+|[A-Z]+|[^0-9A-Z{}]+")
_ROLES = {2: ("aisle", "slot"), 3: ("aisle", "slot", "level"), 4: ("any", "aisle", "slot", "level")}


def propose(names: Sequence[str]) -> Proposal | None:
    parts = _parts_of_most(names)
    pieces = [_fixed_piece(values) for values in parts]
    free = [index for index, piece in enumerate(pieces) if piece is None]
    if len(free) == 1 and (cut := _cut_in_twos(parts[free[0]])):
        roles = dict(zip(_ROLES[len(cut)], cut, strict=True))
        pieces[free[0]] = "".join(f"{{{role}:{len(min(values))}}}" for role, values in roles.items())
    elif len(free) in _ROLES:
        roles = dict(zip(_roles_of([parts[index] for index in free]), (parts[index] for index in free), strict=True))
        for index, role in zip(free, roles, strict=True):
            pieces[index] = f"{{{role}}}"
    else:
        return None
    layout = _smallest_layout(roles)
    return Proposal(bin_pattern="".join(map(str, pieces)), layout=layout) if layout else None


def _parts_of_most(names: Sequence[str]) -> list[set[str]]:
    """Cut the names where digits, letters and marks meet. Return each part's values, in the form that most have."""
    by_form = defaultdict[str, list[list[str]]](list)
    for name in (name.upper() for name in names if len(name) <= LONGEST_NAME):
        by_form[re.sub("[A-Z]+", "A", re.sub("[0-9]+", "0", name))].append(_PART.findall(name))
    commonest = max(by_form.values(), key=len, default=[])
    return list(map(set, zip(*commonest, strict=True))) if 2 * len(commonest) > len(names) else []


def _fixed_piece(values: set[str]) -> str | None:
    if values == {"L", "R"}:
        return "{side}"
    return min(values) if len(values) == 1 and not min(values).isdecimal() else None


def _cut_in_twos(values: set[str]) -> list[set[str]]:
    """072102 is aisle 7, slot 21 and level 2."""
    width = len(min(values))
    if 4 <= width <= 6 and all(value.isdecimal() and len(value) == width for value in values):
        return [{value[start : start + 2] for value in values} for start in range(0, width, 2)]
    return []


def _roles_of(parts: list[set[str]]) -> tuple[str, ...]:
    """There are fewer levels than slots, and only levels are lettered."""
    roles = _ROLES[len(parts)]
    if len(parts) > 2 and _highest(parts[-2]) < _highest(parts[-1]):
        return (*roles[:-2], "level", "slot")
    return roles


def _highest(values: set[str]) -> int:
    return max(map(int, values)) if min(values).isdecimal() else 0


def _smallest_layout(roles: dict[str, set[str]]) -> Layout | None:
    aisles, slots, levels = _labels(roles["aisle"]), roles["slot"], _labels(roles.get("level", {"1"}))
    if (
        not 0 < _highest(slots) <= MOST_SLOTS
        or not 0 < len(aisles) <= MOST_AISLES
        or not 0 < len(levels) <= MOST_LEVELS
    ):
        return None
    first_slot = min(1, *map(int, slots))
    fields: dict[str, Any] = {"aisles": len(aisles), "levels": len(levels), "first_slot_label": first_slot}
    fields |= {f"{role}_names": names for role, names in (("aisle", aisles), ("level", levels)) if names[0] != "1"}
    return Layout(blocks=[_highest(slots) + 1 - first_slot], **fields)


def _labels(values: set[str]) -> list[str]:
    """Fill the gaps, since orders do not touch every aisle."""
    if min(values).isdecimal():
        first = min(1, *map(int, values))
        return list(map(str, range(first, _highest(values) + 1))) if _highest(values) <= MOST_AISLES else []
    if all(len(value) == 1 for value in values):
        return list(ascii_uppercase[: ascii_uppercase.index(max(values)) + 1])
    return sorted(values, key=lambda value: (len(value), value))
