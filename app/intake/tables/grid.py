"""A sheet's data rows, column by column. Only the columns that may matter are kept."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, islice
from typing import NoReturn

from app.intake.faults import refuse
from app.intake.tables.header_row import MOST_COLUMNS, HeaderFinder, refuse_second_header
from app.intake.tables.headers import fold
from app.intake.tables.sheet import Row, Sheet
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
    rows = _data_rows(sheet, finder, (header_row, header))
    while chunk := list(islice(rows, ROWS_AT_ONCE)):
        numbers, cells = zip(*chunk, strict=True)
        by_column = list(zip(*cells, strict=False))
        grid.rows += numbers
        for index, column in grid.columns.items():
            column += map(str.strip, by_column[index]) if sheet.separator else by_column[index]
        if len(grid.rows) > limit[1]:
            refuse(
                f"The file has more rows than the limit of {limit[1]:,} ({variable(limit[0])}).",
                row=grid.rows[limit[1]],
            )
    return grid


def _data_rows(sheet: Sheet, finder: HeaderFinder, header: Row) -> Iterator[Row]:
    """Yield the rows with data, each at least as wide as the header."""
    width, filled_to_the_end, open_ended = len(header[1]), dict[int, int](), set[int]()
    # Between the pages of a printed list stand titles, which lack its borders.
    has_borders = sheet.separator == "|" and width > 2 and not (header[1][0].strip() or header[1][-1].strip())
    for row, cells in sheet.rows:
        if not "".join(cells).strip(_RULE) or cells == header[1] or (has_borders and len(cells) == 1):
            continue
        count = len(cells)
        if count < width:
            cells += [""] * (width - count)
        elif count > width and "".join(cells[width:]).strip():
            if finder.is_header(cells):
                refuse_second_header(row, header[0])
            _refuse_width(row, count, width)
        if cells[width - 1].strip():
            filled_to_the_end.setdefault(count, row)
        else:
            open_ended.add(max(width, count))
        yield row, cells
    # An empty last column hides a stray separator: the row is then wider than others, and alone in filling that column.
    for count, row in filled_to_the_end.items():
        if open_ended and count > min(open_ended):
            _refuse_width(row, count, width)


def _refuse_width(row: int, count: int, width: int) -> NoReturn:
    refuse(
        f"Row {row} has {count} cells, and the header has {width}. Quote any cell that holds the separator.", row=row
    )
