"""Text to columns: find the separator and the header, and tell which column is which field."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn

from app.intake.csv.decoding import decode
from app.intake.csv.headers import Column, bare, fold
from app.intake.faults import refuse
from app.intake.shape import suggestion
from app.quoting import quote
from app.schemas.csv import CsvOptions, CsvSource
from app.settings import Settings, variable

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}
MOST_TITLE_ROWS = 50
MOST_COLUMNS = 1_000
HEAD_CHARACTERS = 1 << 17
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t|]*(?=[\r\n])', re.IGNORECASE)
_EXCEL_TEXT = re.compile(r'="([^"]*)"')


@dataclass
class Table:
    """The cells of each field that the file has, trimmed, and the line in the file on which each row starts."""

    cells: dict[str, list[str]]
    rows: list[int]
    header_row: int
    headers: list[str]
    source: CsvSource

    def require(self, field: str, alternative: str = "") -> None:
        if field not in self.cells:
            found = ", ".join(map(quote, self.headers[:40])) + (", …" if len(self.headers) > 40 else "")
            refuse(
                f"No column is the {field}{alternative}. The headers in row {self.header_row} are {found}. "
                f"Name the right one with column={field}:HEADER.",
                row=self.header_row,
                parameter="column",
            )

    def ignore(self, field: str) -> None:
        if self.cells.pop(field, None) is not None:
            self.source.ignored_columns.append(self.source.columns.pop(field))


def read_table(body: bytes, columns: Sequence[Column], options: CsvOptions, settings: Settings, limit: str) -> Table:
    """`limit` is the setting that bounds the rows."""
    text, encoding = decode(body, options.charset)
    chosen = named_columns(options, columns)
    declared = _SEPARATOR_LINE.match(text)
    text = text[declared.end() :] if declared else text  # The line stays, empty, so that rows keep their numbers.
    given = SEPARATORS[options.separator] if options.separator else declared and declared[1]
    separator, header_row = _find_header(text[:HEAD_CHARACTERS], given, columns, chosen)

    records = _records(text, separator, header_row)
    _, headers = next(records)
    places = _match(headers, columns, chosen, header_row)
    _check_unit(options, [headers[places[axis]] for axis in "xy" if axis in places], header_row)
    unnamed = [index for index, header in enumerate(headers) if re.fullmatch(r"(Unnamed: \d+)?", header)]
    kept: dict[int, list[str]] = {index: [] for index in (*places.values(), *unnamed)}
    rows, most = [], getattr(settings, limit)
    for row, cells in _data_rows(records, headers):
        rows.append(row)
        for index, column in kept.items():
            column.append(cells[index])
        if len(rows) > most:
            refuse(f"The file has more rows than the limit of {most:,} ({variable(limit)}).", row=row)
    ignored = [
        header[:100] or f"(column {index + 1})"
        for index, header in enumerate(headers)
        if index not in places.values() and not (index in unnamed and _holds_no_data(index, kept[index]))
    ]
    used = {field: headers[index] for field, index in places.items()}
    source = CsvSource(encoding=encoding, separator=separator, rows=len(rows), columns=used, ignored_columns=ignored)
    return Table({field: kept[index] for field, index in places.items()}, rows, header_row, headers, source)


def _check_unit(options: CsvOptions, axes: list[str], row: int) -> None:
    if options.unit not in (None, "m") and not axes:
        refuse(f"unit is {options.unit}, and no columns x and y are read. They need a roadmap.", parameter="unit")
    for header in axes:
        named = re.search(r"[(\[]\s*(m|cm|mm|in|ft)\s*[)\]]", header.lower())
        if named and named[1] != (options.unit or "m"):
            refuse(f"The column {quote(header)} names its unit. Give unit={named[1]}.", row=row, parameter="unit")


def named_columns(options: CsvOptions, columns: Sequence[Column]) -> dict[str, str]:
    """Return the header that the user names for each field. An empty one says that the file has no such column."""
    chosen: dict[str, str] = {}
    fields = [column.field for column in columns]
    for entry in options.column:
        field, colon, header = (part.strip() for part in entry.partition(":"))
        if not colon or field not in fields:
            refuse(
                f"column is {quote(entry)}, which is not FIELD:HEADER. {suggestion(field, fields)}", parameter="column"
            )
        if chosen.setdefault(field, header) != header:
            refuse(f"column names two headers for {field}.", parameter="column")
    return chosen


def _find_header(head: str, given: str | None, columns: Sequence[Column], chosen: dict[str, str]) -> tuple[str, int]:
    """Take the first row, under any separator, that names the most fields; or else the widest."""
    best, named = None, set(map(fold, chosen.values())) - {""}
    lines = list(islice(io.StringIO(head, newline=""), 2 * MOST_TITLE_ROWS))
    for separator in [given] if given else SEPARATORS.values():
        for row in range(1, min(len(lines), MOST_TITLE_ROWS + 1) + 1):
            with suppress(csv.Error, ValueError):
                cells = [
                    cell.strip() for cell in next(_reader(lines[row - 1 :], separator, strict=False))[:MOST_COLUMNS]
                ]
                names = list(map(bare, cells))
                fields = sum(bool(column.find(names)) for column in columns) + len(named & set(map(fold, cells)))
                filled = sum(map(bool, cells))
                score = (fields if filled > 1 else 0, 0 if fields > 1 else filled)
                if filled and (best is None or score > best[0]):
                    best = score, separator, row
    if best is None:
        refuse(f"The file is empty, or has no header in its first {MOST_TITLE_ROWS} rows.")
    return best[1:]


def _reader(lines: Iterable[str], separator: str, strict: bool) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _records(text: str, separator: str, first_row: int) -> Iterator[tuple[int, list[str]]]:
    reader = _reader(islice(io.StringIO(text, newline=""), first_row - 1, None), separator, strict=True)
    row, has_formulas = first_row, '="' in text
    try:
        for cells in reader:
            following = first_row + reader.line_num
            if following > row + 1 and _swallows_rows(cells, separator):
                raise csv.Error("a quoted cell runs on through the next rows")
            if len(cells) > MOST_COLUMNS:
                refuse(f"Row {row} has more than {MOST_COLUMNS:,} cells.", row=row)
            if has_formulas:
                cells = [found[1] if (found := _EXCEL_TEXT.fullmatch(cell)) else cell for cell in cells]
            yield row, [cell.strip() for cell in cells]
            row = following
    except csv.Error as error:
        refuse(f'Row {row} has a quote that is not closed where its cell ends ({error}). Write " as "".', row=row)


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotes in one column, such as inch marks, make one cell of the whole rows between them."""
    for index, cell in enumerate(cells):
        counts, last = [line.count(separator) for line in re.split(r"\r\n?|\n", cell)], len(cells) - 1
        if len(counts) > 1 and counts == [last - index, *[last] * (len(counts) - 2), index]:
            return True
    return False


def _data_rows(records: Iterator[tuple[int, list[str]]], headers: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows with data, each as wide as the header."""
    width, filled_to_the_end, open_ended = len(headers), dict[int, int](), set[int]()
    for row, cells in records:
        if any(cells[width:]):
            _refuse_width(row, len(cells), width)
        fitted = cells if len(cells) == width else cells[:width] + [""] * (width - len(cells))
        if any(fitted) and fitted != headers:  # Joined exports repeat their header.
            if fitted[-1]:
                filled_to_the_end.setdefault(len(cells), row)
            else:
                open_ended.add(max(width, len(cells)))
            yield row, fitted
    # An empty last column hides a stray separator: the row is then wider than others, and alone in filling that column.
    for count, row in filled_to_the_end.items():
        if open_ended and count > min(open_ended):
            _refuse_width(row, count, width)


def _refuse_width(row: int, count: int, width: int) -> NoReturn:
    refuse(
        f"Row {row} has {count} cells, and the header has {width}. Quote any cell that holds the separator.", row=row
    )


def _holds_no_data(index: int, cells: list[str]) -> bool:
    """An unnamed column may be empty, or the row numbers that pandas and R put first."""
    return not any(cells) or (index == 0 and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells))


def _match(headers: list[str], columns: Sequence[Column], chosen: dict[str, str], row: int) -> dict[str, int]:
    candidates = {}
    for field, name in chosen.items():
        if name:
            exact = [index for index, header in enumerate(headers) if header == name]
            candidates[field] = exact or [i for i, header in enumerate(headers) if fold(header) == fold(name) != ""]
            if not candidates[field]:
                listed = ", ".join(map(quote, headers[:40]))
                refuse(
                    f"column names {quote(name)}, but the headers in row {row} are {listed}.",
                    row=row,
                    parameter="column",
                )
    taken = {index for found in candidates.values() for index in found}
    free = ["" if index in taken else bare(header) for index, header in enumerate(headers)]
    candidates |= {column.field: column.find(free) for column in columns if column.field not in chosen}
    for field, found in candidates.items():
        if len(found) > 1:
            first, second = (headers[index] for index in found[:2])
            remedy = "Rename one" if first == second else f"Choose one with column={field}:HEADER"
            refuse(
                f"The columns {quote(first)} and {quote(second)} in row {row} could both be the {field}. {remedy}.",
                row=row,
                parameter="column",
            )
    return {field: found[0] for field, found in candidates.items() if found}
