"""The pick list as CSV and as a workbook. In neither can a user's text become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain, count, islice
from typing import Any

from app.exports.pick_list import PickList

ROWS_ON_A_SHEET = 1_000_000
# A spreadsheet runs a cell that starts like this, in half or full width.
_STARTS = r"[=+\-@\uff1d\uff0b\uff0d\uff20]"
_FORMULA = re.compile(rf"[\t\r\n]|\s*{_STARTS}")
# One that expects another separator cuts a cell at that, or at a line's end, and would run the rest.
_HIDDEN_FORMULA = re.compile(rf'([,;\t\r\n])(?=[\s"]*{_STARTS})')


def as_csv(picks: PickList, separator: str = ",") -> Iterator[bytes]:
    """Yield the file a batch at a time. Between semicolons, decimals have a comma."""
    yield b"\xef\xbb\xbf"  # Without the mark, Excel reads the local code page.
    for rows in chain([[picks.header]], picks.batches):
        text = io.StringIO(newline="")
        csv.writer(text, delimiter=separator).writerows([_csv_cell(value, separator) for value in row] for row in rows)
        yield text.getvalue().encode()


def _csv_cell(value: Any, separator: str) -> Any:
    if isinstance(value, str):
        return _HIDDEN_FORMULA.sub(r"\1'", f"'{value}" if _FORMULA.match(value) else value)
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", "," if separator == ";" else ".")
    return value


def as_workbook(picks: PickList) -> bytes:
    """Ids stay text, and `start_at` is a time on the plan's own clock."""
    from xlsxwriter import Workbook  # It takes a while to load, and many services never need it.

    file, rows = io.BytesIO(), chain.from_iterable(picks.batches)
    with Workbook(file, {"constant_memory": True}) as workbook:
        formats = {"bold": {"bold": True}, "text": {"num_format": "@"}, "time": {"num_format": "yyyy-mm-dd hh:mm:ss"}}
        styles = {name: workbook.add_format(properties) for name, properties in formats.items()}
        first = next(rows, None)
        for number in count(1):
            sheet = workbook.add_worksheet("Picks" if number == 1 else f"Picks {number}")
            _fill(sheet, picks.header, islice(chain([first] if first else [], rows), ROWS_ON_A_SHEET), styles)
            if not (first := next(rows, None)):
                break
    return file.getvalue()


def _fill(sheet: Any, header: list[str], rows: Iterable[list[Any]], styles: dict[str, Any]) -> None:
    time_column, last = header.index("start_at"), 0
    for column, name in enumerate(header):
        sheet.set_column(
            column, column, 19 if name in ("order_id", "sku", "bin", "start_at") else max(8, min(30, len(name) + 3))
        )
        _write_text(sheet, 0, column, name, styles["bold"])
    for last, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            if column == time_column:
                sheet.write_datetime(last, column, datetime.fromisoformat(value).replace(tzinfo=None), styles["time"])
            elif isinstance(value, str):
                _write_text(sheet, last, column, value, styles["text"])
            elif value is not None:
                sheet.write_number(last, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, last, len(header) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML of its own.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
