"""Numbers with a decimal point or comma, and any thousands separator."""

import re
import unicodedata
from collections.abc import Iterable

MARKS = {"point": ".", "comma": ","}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_FORMS = {
    mark: re.compile(rf"[+-]?(?:(?P<grouped>{groups})|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", re.ASCII)
    for mark, groups in (
        (".", r"[1-9]\d{0,2}(?:[, '\u2019]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}"),  # The last is India's 12,34,567.
        (",", r"[1-9]\d{0,2}(?:[. '\u2019]\d{3})+"),
    )
}


class Number(str):
    """A workbook's number, as it is shown. Its value does not depend on any decimal mark."""

    value: float


def readings(cell: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark that can read it."""
    text, found = unicodedata.normalize("NFKC", cell), {}
    for mark, form in _FORMS.items():
        if len(text) <= 50 and (match := form.fullmatch(text)):
            whole = match["grouped"] or ""
            plain = text.replace(whole, re.sub(r"\D", "", whole), 1).replace(",", ".")
            if _PLAIN.fullmatch(plain):
                found[mark] = float(plain)
    return found


def is_number(cell: str) -> bool:
    return cell.isdecimal() or isinstance(cell, Number) or bool(readings(cell.strip()))


def rough_value(cell: str, mark: str = ".") -> float | None:
    """Return the cell's value for a comparison, with that decimal mark where it is in doubt."""
    found = {mark: cell.value} if isinstance(cell, Number) else readings(cell)
    return found.get(mark, next(iter(found.values()), None))


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks of those cells that can be read in only one way."""
    return {
        mark
        for cell in set(cells)
        if not (cell.isdecimal() or isinstance(cell, Number)) and len(found := readings(cell)) == 1
        for mark in found
    }


def to_number(cell: str, shown: set[str], chosen: str | None, separator: str) -> float:
    """`shown` holds the marks that other cells use, and `chosen` is the user's word."""
    found = dict.fromkeys(_FORMS, float(cell.value)) if isinstance(cell, Number) else readings(cell)
    if chosen:
        found = {mark: value for mark, value in found.items() if mark == MARKS[chosen]}
    if not found:
        raise ValueError(f"which is not a number with a decimal {chosen}." if chosen else "which is not a number.")
    if len(set(found.values())) == 1:
        value = next(iter(found.values()))
    elif len(shown) == 1:
        value = found[next(iter(shown))]
    elif not shown and separator == "," and "." in cell:
        value = found["."]  # Where commas part the cells, the point is the decimal mark.
    else:
        raise ValueError(
            f"which can be {found['.']:g} or {found[',']:g}. Say which with decimal=point or decimal=comma."
        )
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
