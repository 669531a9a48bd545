"""A file as a table: the cells of each field, in the rows that hold data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import filterfalse

from app.intake.faults import Faults, Spot, refuse
from app.intake.tables.sheets.grid import NULLS, Grid, is_unnamed, read_grid
from app.intake.tables.sheets.matching import match_columns, named_columns
from app.intake.tables.sheets.sheet import HeaderFinder, Sheet, refuse_second_header
from app.intake.tables.sheets.text_sheet import text_sheet
from app.intake.tables.sheets.workbook_sheet import is_workbook, workbook_sheet
from app.intake.tables.spelling.headers import Column, bare, fold
from app.intake.tables.spelling.telling_headers import is_telling
from app.intake.tables.spelling.units import is_unit
from app.quoting import quote, some_of
from app.schemas.problem import Caution
from app.schemas.tables import CsvSource, TableOptions
from app.settings import Settings

# A column with more different words than this holds no second header worth looking for.
MOST_WORDS_SEARCHED = 2_000
_has_digit = re.compile(r"\d").search


@dataclass(frozen=True)
class TableKind:
    columns: Sequence[Column]
    needs: Sequence[Sequence[str]]  # a field from each of these lists; the first names a row
    limit: str  # the setting that bounds the rows


@dataclass
class Table:
    sheet: Sheet
    grid: Grid
    places: dict[str, int]  # each field's column
    named: dict[str, str]  # the headers that the user has named
    faults: Faults
    units: dict[int, str]  # by column, from a row of units below the header
    filtered: int = 0

    def cells(self, field: str) -> list[str]:
        return self.grid.columns[self.places[field]]

    def header(self, field: str) -> str:
        return self.grid.headers[self.places[field]]

    @property
    def ignored(self) -> list[int]:
        used, grid = set(self.places.values()), self.grid
        unused = (index for index in range(len(grid.headers)) if index not in used)
        return [i for i in unused if not (is_unnamed(grid.headers[i]) and _holds_no_data(i, grid.columns[i]))]

    def source(self, kept: Sequence[int] = ()) -> CsvSource:
        headers = self.grid.headers
        return CsvSource(
            encoding=self.sheet.encoding,
            separator=self.sheet.separator,
            sheet=self.sheet.name,
            rows=len(self.grid.rows),
            skipped_rows=self.filtered,
            columns={field: headers[index] for field, index in self.places.items()},
            ignored_columns=[
                headers[index][:100] or f"(column {index + 1})" for index in self.ignored if index not in kept
            ],
        )

    def spot(self, row: int, field: str | int | None) -> Spot:
        column = f", column {quote(self.header(field))}" if isinstance(field, str) and field in self.places else ""
        return Spot(f"Row {row}{column or (f', {field}' if field else '')}", row=row)

    def require(self, missing: dict[str, str], more: str = "") -> None:
        """Refuse, with all that is wrong with the columns. `missing` has each field's name for a person."""
        missing = {field: words for field, words in missing.items() if not self.named.get(field)}
        if missing or more:
            row, remedy = self.grid.header_row, " and ".join(f"column={field}:HEADER" for field in missing)
            lacks = f"has no column that is known as {', nor as '.join(missing.values())}." if missing else ""
            found = f" Its headers are {self.grid.listed()}. Name the right ones with {remedy}." if missing else ""
            self.faults.add_at(
                Spot(f"The header in row {row}", row=row, parameter="column"), f"{lacks}{found} {more}".strip()
            )
        self.faults.raise_any()

    def skip(self, places: set[int], why: str) -> None:
        """Drop rows that hold no data, and say so."""
        if places:
            rows = some_of([str(self.grid.rows[place]) for place in sorted(places)])
            subject = f"Rows {rows} are" if len(places) > 1 else f"Row {rows} is"
            self.faults.warn(
                "skipped_rows", f"{subject} skipped, as {why}. If that is right, give accept=skipped_rows."
            )
            self.grid.drop(places)

    def warnings(self, options: TableOptions) -> list[Caution]:
        return [warning for warning in self.sheet.warnings + self.faults.warnings if warning.code not in options.accept]


def read_table(
    body: bytes, kind: TableKind, options: TableOptions, settings: Settings, *, to_show: bool = False
) -> Table:
    """Faults in the columns are not raised yet, so that `Table.require` can add some. `to_show` keeps all columns."""
    named = named_columns(options, kind.columns)
    finder = HeaderFinder(kind.columns, named, kind.needs)
    if is_workbook(body):
        sheet = workbook_sheet(body, finder, options, settings, takes_any=to_show)
    else:
        sheet = text_sheet(body, finder, options)
    mentioned = [*named.values(), *getattr(options, "keep", ())]
    for entry in (*options.only_rows, *options.skip_rows, *getattr(options, "skip_orders", ())):
        mentioned += [entry[:end] for end, char in enumerate(entry) if char == ":"]
    folded = set(map(fold, mentioned))

    def may_matter(header: str) -> bool:
        is_named = to_show or fold(header) in folded
        return is_named or is_telling(header) or any(column.find([bare(header)]) for column in kind.columns)

    grid, faults = read_grid(sheet, finder, may_matter, (kind.limit, getattr(settings, kind.limit))), Faults(settings)
    _drop_repeated_headers(grid, finder)
    table = Table(sheet, grid, {}, named, faults, {})
    _take_second_line_of_header(table, finder)
    table.places = match_columns(grid, kind.columns, named, faults)
    if to_show:
        return table
    if options.header_row is None:
        finder.check_titles(sheet.titles, grid.header_row, table.places)
    if row := sheet.merged_columns.get(table.places.get("quantity", -1)):
        refuse(
            f"{table.spot(row, 'quantity').words} is merged over several rows. Give each row its own quantity.", row=row
        )
    return table


def _drop_repeated_headers(grid: Grid, finder: HeaderFinder) -> None:
    """Joined exports repeat their header. One that differs would put the rows below it into the wrong fields."""
    telling = next((index for index in grid.columns if finder.fields_in([grid.headers[index]])), None)
    words = set() if telling is None else set(filterfalse(_has_digit, grid.columns[telling]))
    known = set(map(fold, grid.headers))
    searched = len(words) <= MOST_WORDS_SEARCHED
    suspects = {word for word in words if word and (fold(word) in known or (searched and finder.fields_in([word])))}
    repeats = set()
    for place in (
        (place for place, cell in enumerate(grid.columns[telling or 0]) if cell in suspects) if suspects else ()
    ):
        cells = {index: column[place] for index, column in grid.columns.items()}
        if all(fold(cell) == fold(grid.headers[index]) for index, cell in cells.items()):
            repeats.add(place)
        elif place and finder.is_header(list(cells.values())):
            refuse_second_header(grid.rows[place], grid.header_row)
    grid.drop(repeats)


def _take_second_line_of_header(table: Table, finder: HeaderFinder) -> None:
    grid = table.grid
    first = {index: column[0] for index, column in grid.columns.items() if column and column[0] not in (*NULLS, "-")}
    units = {index: cell.strip("[]()") for index, cell in first.items() if is_unit(cell.strip("[]()"))}
    has_digits = any(char.isdigit() for index, cell in first.items() if index not in units for char in cell)
    if units and not has_digits and any(finder.is_amount(grid.headers[index]) for index in units):
        table.units = units
        table.skip({0}, "a row of units")
    elif first and finder.is_header(list(first.values())) and not has_digits:
        table.skip({0}, "a second line of the header")


def _holds_no_data(index: int, cells: list[str]) -> bool:
    """An unnamed column may be empty, or the row numbers that pandas and R put first."""
    return not any(cells) or (index == 0 and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells))
