"""A text file as a sheet: find its separator and its header, and cut its rows into cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from app.intake.faults import refuse
from app.intake.tables.sheets.decoding import decode
from app.intake.tables.sheets.sheet import MOST_COLUMNS, MOST_TITLE_ROWS, HeaderFinder, Row, Sheet, refuse_no_header
from app.schemas.problem import Caution
from app.schemas.tables import TableOptions

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}
HEAD_CHARACTERS = 1 << 17
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t|]*(?=[\r\n])', re.IGNORECASE)
_EXCEL_TEXT = re.compile(r'\s*="([^"]*)"\s*')
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_FENCE = re.compile(r"(?:^|(?<=\r))```[\w ]*(?=[\r\n]|\Z)", re.MULTILINE)


class _BadQuoteError(Exception):
    def __init__(self, row: int, cause: str) -> None:
        self.row, self.cause = row, cause


def text_sheet(body: bytes, finder: HeaderFinder, options: TableOptions) -> Sheet:
    text, encoding, warnings = decode(body, options.charset)
    if "```" in text and len(fences := _FENCE.findall(text)) in (1, 2):
        text = _inside_fence(text)
        warnings.append(
            Caution(code="skipped_rows", detail=f"The Markdown fence {fences[0]} around the table is skipped.")
        )
    declared = _SEPARATOR_LINE.match(text)
    text = text[declared.end() :] if declared else text  # The line stays, empty, so that rows keep their numbers.
    given = SEPARATORS[options.separator] if options.separator else declared and declared[1]
    most_lines = (options.header_row or MOST_TITLE_ROWS) + MOST_TITLE_ROWS
    head = list(islice(io.StringIO(text if options.header_row else text[:HEAD_CHARACTERS], newline=""), most_lines))
    separator, header_row = _find_header(head, given, finder, options.header_row)
    titles = [(row, _cells_at([text], separator)) for row, text in enumerate(head[: header_row - 1], 1)]
    return Sheet(_rows(text, separator, header_row), titles, encoding, separator, warnings=warnings)


def _inside_fence(text: str) -> str:
    """Blank what stands before the fence, so that rows keep their numbers, and drop what stands behind it."""
    before, inside, *after = _FENCE.split(text)
    return before if not (after or inside.strip()) else re.sub(r"[^\r\n]+", "", before) + inside


def _find_header(head: list[str], given: str | None, finder: HeaderFinder, given_row: int | None) -> tuple[str, int]:
    best = None
    for separator in [given] if given else SEPARATORS.values():
        for row in [given_row] if given_row else range(1, min(len(head), MOST_TITLE_ROWS + 1) + 1):
            score = finder.score(_cells_at(head[row - 1 :], separator))
            if score and (best is None or score > best[0]):
                best = score, separator, row
    if best is None:
        refuse_no_header()
    return best[1:]


def _cells_at(lines: list[str], separator: str) -> list[str]:
    with suppress(csv.Error, ValueError):
        return next(_reader(lines, separator), [])[:MOST_COLUMNS]
    return []


def _reader(lines: Iterable[str], separator: str, **dialect: Any) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", **dialect)


def _rows(text: str, separator: str, first_row: int) -> Iterator[Row]:
    """A file with tabs or bars often does not escape its quotes. If it cannot be read with them, they are text."""
    is_bare = separator in "\t|" and '"' in text and _has_bad_quotes(text, separator, first_row)
    try:
        rows = _bare_rows(text, separator, first_row) if is_bare else _quoted_rows(text, separator, first_row)
        if '="' in text:
            rows = (
                (row, [m[1] if (m := _EXCEL_TEXT.fullmatch(cell)) else cell for cell in cells]) for row, cells in rows
            )
        yield from rows
    except _BadQuoteError as error:
        refuse(
            f'Row {error.row} has a quote that is not closed where its cell ends ({error.cause}). Write " as "".',
            row=error.row,
        )


def _lines_from(text: str, first_row: int) -> Iterator[str]:
    return islice(io.StringIO(text, newline=""), first_row - 1, None)


def _quoted_rows(text: str, separator: str, first_row: int) -> Iterator[Row]:
    reader, row = _reader(_lines_from(text, first_row), separator, strict=True), first_row
    try:
        for cells in reader:
            following = first_row + reader.line_num
            if following > row + 1 and _swallows_rows(cells, separator):
                raise csv.Error("a quoted cell runs on through the next rows")
            yield row, cells
            row = following
    except (csv.Error, ValueError) as error:
        raise _BadQuoteError(row, str(error)) from None


def _has_bad_quotes(text: str, separator: str, first_row: int) -> bool:
    """They count as plain text only if every line then has as many cells as the header."""
    try:
        for _ in _quoted_rows(text, separator, first_row):
            pass
    except _BadQuoteError:
        return len({line.count(separator) for line in _lines_from(text, first_row)} - {0}) == 1
    return False


def _bare_rows(text: str, separator: str, first_row: int) -> Iterator[Row]:
    for row, line in enumerate(_lines_from(text, first_row), first_row):
        cells = line.rstrip("\r\n").split(separator)
        yield row, [m[1].replace('""', '"') if (m := _QUOTED.fullmatch(cell)) else cell for cell in cells]


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotes in one column, such as inch marks, make one cell of the whole rows between them."""
    for index, cell in enumerate(cells):
        counts, last = [line.count(separator) for line in re.split(r"\r\n?|\n", cell)], len(cells) - 1
        if len(counts) > 1 and counts == [last - index, *[last] * (len(counts) - 2), index]:
            return True
    return False
