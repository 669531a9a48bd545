"""Find the rows that sum other rows up."""

import math
import re
from collections.abc import Sequence

from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.spelling.numbers import rough_value
from app.intake.tables.table import Table

_TOTAL = re.compile(
    r"(?<![\w-])((grand |sub-?)?totals?|totale|(gesamt|zwischen)?summe|sum|gesamt|(gesamt)?ergebnis|somme|suma)"
    r"(?![\w-])|[合总小]计|^\*+$|^\W*\d+ (rows?|records?|lines?)\b",
    re.IGNORECASE,
)


def totals_among_lines(table: Table, identities: Sequence[str]) -> set[int]:
    """Return the places of rows with no item and no place that are a total, or an order's heading or subtotal."""
    blank = _places_without(table, identities)
    if not blank or len(blank) == len(table.grid.rows):
        return set()
    ids, is_blank = table.cells("order_id"), set(blank)
    found, own_id, every_line = set(), set(), [place for place in range(len(ids)) if place not in is_blank]
    for before, place, after in zip([-1, *blank], blank, [*blank[1:], len(ids)], strict=False):
        runs = [run for run in (range(place + 1, after), range(before + 1, place)) if run]
        summed = [run for run in runs if _sums_up(table, "quantity", place, run)]
        if _says_total(table, place) or (
            place == len(ids) - 1 and not ids[place] and _sums_up(table, "quantity", place, every_line)
        ):
            found.add(place)
        elif any(all(ids[line] == ids[place] for line in run) for run in summed):
            own_id.add(place)
        elif any(_belongs_to(ids[place], [ids[line] for line in run]) for run in summed):
            found.add(place)
    # With its order's very id, it may be a line that lacks its bin, unless each order has one.
    return found | own_id if len(own_id) == len({ids[place] for place in every_line}) else found


def totals_in_list(table: Table, key: str, amounts: Sequence[str], identities: Sequence[str]) -> set[int]:
    """An entry named like a total is one only if it has nothing of its own: no place, and just the others' sums."""
    last, fields = len(table.grid.rows) - 1, [field for field in amounts if field in table.places]
    if last < 1 or not (table.cells(key)[last] in NULLS or _TOTAL.search(table.cells(key)[last])):
        return set()
    has_place = any(table.cells(field)[last] not in NULLS for field in identities if field in table.places)
    return {last} if not has_place and all(_sums_up(table, field, last, range(last)) for field in fields) else set()


def _places_without(table: Table, fields: Sequence[str]) -> list[int]:
    places: Sequence[int] = range(len(table.grid.rows))
    for cells in (table.cells(field) for field in fields if field in table.places):
        places = (
            [place for place in places if cells[place] in NULLS or _TOTAL.fullmatch(cells[place].rstrip(":"))]
            if _may_be_blank(cells)
            else []
        )
    return list(places)


def _may_be_blank(cells: list[str]) -> bool:
    return bool(cells) and (any(null in cells for null in NULLS) or bool(_TOTAL.search(cells[-1])))


def _says_total(table: Table, place: int) -> bool:
    return any(_TOTAL.search(cells[place]) for cells in table.grid.columns.values())


def _belongs_to(heading: str, ids: list[str]) -> bool:
    """Tell whether the lines are of one order, which the heading names with a count or not at all."""
    own = set(ids) - {""}
    return len(own) <= 1 and (not heading or all(re.match(rf"{re.escape(key)}\s", heading) for key in own))


def _sums_up(table: Table, field: str, place: int, others: Sequence[int]) -> bool:
    """A cell that is empty, or an uncalculated formula, contradicts no sum."""
    if field not in table.places or (cell := table.cells(field)[place]) in NULLS or cell.startswith("#"):
        return True
    cells = table.cells(field)
    return any(
        math.isclose(rough_value(cell, mark) or 0, sum(rough_value(cells[n], mark) or 0 for n in others), rel_tol=1e-3)
        for mark in ".,"
    )
