"""A sheet's data rows, column by column. Only the columns that may matter are kept."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, islice, repeat
from typing import NoReturn

from app.intake.faults import refuse
from app.intake.tables.sheets.sheet import MOST_COLUMNS, HeaderFinder, Row, Sheet, refuse_second_header
from app.intake.tables.spelling.headers import fold
from app.quoting import quote
from app.settings import variable

ROWS_AT_ONCE = 2_000
NULLS = ("", "NULL", "\\N")
# A row of nothing else is empty, or is a rule of a printed list or a Markdown table.
_RULE = " \t\r\n\xa0\u3000-=+_:|─━═┼"


@dataclass
class Grid:
    header_row: int
    headers: list[str]
    columns: dict[int, list[str]]  # by the header's index, trimmed
    rows: list[int]  # each one's line in the file

    def keep(self, flags: Iterable[bool]) -> None:
        kept = list(flags)
        self.rows[:] = compress(self.rows, kept)
        for cells in self.columns.values():
            cells[:] = compress(cells, kept)

    def drop(self, places: set[int]) -> None:
        if places:
            self.keep(place not in places for place in range(len(self.rows)))

    def values(self, index: int) -> set[str]:
        return set(self.columns[index]).difference(NULLS)

    def named(self, name: str) -> list[int]:
        """Return the columns with that header; or else, with its letters and digits."""
        exact = [index for index, header in enumerate(self.headers) if header == name]
        return exact or [index for index, header in enumerate(self.headers) if fold(header) == fold(name) != ""]

    def listed(self) -> str:
        headers = [header for header in self.headers if header]
        return ", ".join(map(quote, headers[:40])) + (", …" if len(headers) > 40 else "")


def is_unnamed(header: str) -> bool:
    return bool(re.fullmatch(r"(Unnamed: \d+)?", header))


def read_grid(sheet: Sheet, finder: HeaderFinder, may_matter: Callable[[str], bool], limit: tuple[str, int]) -> Grid:
    """`limit` is the setting that bounds the rows, and its value."""
    header_row, header = next(sheet.rows)
    headers = [str(cell).strip() for cell in header]
    if len(headers) > MOST_COLUMNS:
        refuse(f"Row {header_row} has more than {MOST_COLUMNS:,} cells.", row=header_row)
    wanted = (index for index, name in enumerate(headers) if index == 0 or is_unnamed(name) or may_matter(name))
    grid = Grid(header_row, headers, {index: [] for index in wanted}, [])
    sieve = _Sieve(sheet, finder, (header_row, header))
    while chunk := list(islice(sheet.rows, ROWS_AT_ONCE)):
        numbers, by_column = sieve.data_in(chunk)
        grid.rows += numbers
        for index, column in grid.columns.items() if numbers else ():
            column += map(str.strip, by_column[index]) if sheet.separator else by_column[index]
        if len(grid.rows) > limit[1]:
            refuse(
                f"The file has more rows than the limit of {limit[1]:,} ({variable(limit[0])}).",
                row=grid.rows[limit[1]],
            )
    sieve.check_widths()
    return grid


class _Sieve:
    """Keeps the rows with data, each at least as wide as the header."""

    def __init__(self, sheet: Sheet, finder: HeaderFinder, header: Row) -> None:
        self._finder, (self._header_row, self._header), self._width = finder, header, len(header[1])
        self._filled_to_the_end, self._open_ended = dict[int, int](), set[int]()
        # Between the pages of a printed list stand titles, which lack its borders.
        self._has_borders = sheet.separator == "|" and self._width > 2 and not (header[1][0] + header[1][-1]).strip()

    def data_in(self, chunk: list[Row]) -> tuple[Sequence[int], list[tuple[str, ...]]]:
        """Return their numbers, and their cells by column."""
        numbers, rows = zip(*chunk, strict=True)
        if set(map(len, rows)) == {self._width} and self._header not in rows:
            by_column = list(zip(*rows, strict=True))
            if any(all(map(str.strip, cells, repeat(_RULE))) for cells in by_column):
                self._open_ended |= set() if all(map(str.strip, by_column[-1])) else {self._width}
                return numbers, by_column
        kept = [(row, cells) for row, cells in chunk if self._holds_data(row, cells)]
        return [row for row, _ in kept], list(zip(*(cells for _, cells in kept), strict=False))

    def check_widths(self) -> None:
        """An empty last column hides a stray separator: its row is wider than others, and alone in filling it."""
        for count, row in self._filled_to_the_end.items():
            if self._open_ended and count > min(self._open_ended):
                _refuse_width(row, count, self._width)

    def _holds_data(self, row: int, cells: list[str]) -> bool:
        count, width = len(cells), self._width
        if not "".join(cells).strip(_RULE) or cells == self._header or (self._has_borders and count == 1):
            return False
        if count < width:
            cells += [""] * (width - count)
        elif count > width and "".join(cells[width:]).strip():
            if self._finder.is_header(cells):
                refuse_second_header(row, self._header_row)
            _refuse_width(row, count, width)
        if cells[width - 1].strip():
            self._filled_to_the_end.setdefault(count, row)
        else:
            self._open_ended.add(max(width, count))
        return True


def _refuse_width(row: int, count: int, width: int) -> NoReturn:
    refuse(
        f"Row {row} has {count} cells, and the header has {width}. Quote any cell that holds the separator.", row=row
    )
