"""A workbook as a sheet: the one that is meant, with its cells as a person sees them.

The workbook is opened in a process of its own, with bounded memory and time. A damaged or hostile file can make the
reader ask for any amount of memory, and that must not end the server.
"""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

from app.intake.faults import refuse
from app.intake.tables.sheets.sheet import MOST_TITLE_ROWS, HeaderFinder, Row, Sheet, refuse_no_header
from app.intake.tables.spelling.numbers import Number
from app.quoting import quote, some_of
from app.schemas.problem import Caution
from app.schemas.tables import TableOptions
from app.settings import Settings

Json = dict[str, Any]
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# What the reader may take: for itself, and for each byte of the unpacked file.
BASE_BYTES, BYTES_PER_BYTE = 400 * 2**20, 16
BASE_S, SECONDS_PER_BYTE = 20, 1e-6


def is_workbook(body: bytes) -> bool:
    return body.startswith((_ZIP, _OLE))


def workbook_sheet(
    body: bytes, finder: HeaderFinder, options: TableOptions, settings: Settings, *, takes_any: bool
) -> Sheet:
    """With `takes_any`, the likeliest of several sheets that could be meant is read."""
    workbook = _open(body, settings)
    found, header_row = _choose(workbook["sheets"], finder, options, takes_any)
    visible = [sheet["name"] for sheet in workbook["sheets"] if sheet["is_visible"]]
    sheet = Sheet(iter(()), [], "workbook", name=found["name"], all_names=visible)
    rows = found["rows"]
    for (first, column), (last, _) in found["merged"]:
        if header_row <= first < last and first < len(rows) and column < len(rows[first]):
            sheet.merged_columns.setdefault(column, first + 1)
            for cells in rows[first + 1 : last + 1]:
                cells[column] = rows[first][column]
    hidden = {row for row in found["hidden"] if header_row < row <= len(rows) and any(rows[row - 1])}
    if hidden and options.hidden_rows is None:
        detail = f"The sheet's hidden rows are skipped: {some_of(list(map(str, sorted(hidden))))}."
        detail, remedies = (
            f"{detail} Settle it with hidden_rows=skip or read.",
            ["hidden_rows=skip", "hidden_rows=read"],
        )
        sheet.warnings.append(Caution(code="hidden_rows", detail=detail, remedies=remedies))
    if not workbook["is_xlsx"]:
        detail = "In this kind of workbook, hidden rows are read too, and number formats such as 007 are not seen."
        sheet.warnings.append(Caution(code="old_workbook", detail=f"{detail} To have them seen, save it as .xlsx."))
    sheet.rows = _numbered(rows, set() if options.hidden_rows == "read" else hidden)
    sheet.titles = list(islice(sheet.rows, header_row - 1))
    return sheet


def _numbered(rows: list[list[Any]], skipped: set[int]) -> Iterator[Row]:
    for row, cells in enumerate(rows, 1):
        if row not in skipped:
            yield row, [cell if type(cell) is str else _number(*cell) for cell in cells]


def _number(text: str, value: float) -> Number:
    number = Number(text)
    number.value = value
    return number


def _choose(sheets: list[Json], finder: HeaderFinder, options: TableOptions, takes_any: bool) -> tuple[Json, int]:
    """Return the sheet and its header's row. Several could be meant unless just one has what the table needs."""
    names = some_of([quote(sheet["name"]) for sheet in sheets])
    if options.sheet:
        meant = [sheet for sheet in sheets if sheet["name"].strip().casefold() == options.sheet.strip().casefold()]
        if not meant:
            refuse(f"sheet is {quote(options.sheet)}, and the workbook's sheets are {names}.", parameter="sheet")
    else:
        meant = [sheet for sheet in sheets if sheet["is_visible"]]
    headed = [(sheet, header) for sheet in meant if (header := _header_of(sheet, finder, options.header_row))]
    if not headed:
        refuse_no_header()
    likely = [(sheet, header) for sheet, header in headed if finder.has_what_is_needed(header[1])] or headed
    if len(likely) > 1 and not takes_any:
        names = some_of([quote(sheet["name"]) for sheet, _ in likely])
        refuse(f"The sheets {names} could each be meant. Name one with sheet=NAME.", parameter="sheet")
    sheet, (header_row, _) = max(likely, key=lambda found: finder.fields_in(found[1][1]))
    return sheet, header_row


def _header_of(sheet: Json, finder: HeaderFinder, given_row: int | None) -> Row | None:
    rows = islice(_numbered(sheet["rows"], set()), (given_row or 1) - 1, given_row or MOST_TITLE_ROWS + 1)
    scored = [(score, row) for row in rows if (score := finder.score(row[1]))]
    return max(scored, key=lambda found: found[0])[1] if scored else None


def _open(body: bytes, settings: Settings) -> Json:
    size = _unpacked_size(body) if body.startswith(_ZIP) else 4 * len(body)
    if size > settings.max_unpacked_bytes:
        limit = f"{settings.max_unpacked_bytes:,} (PICKWAVE_MAX_UNPACKED_BYTES)"
        refuse(f"The workbook unpacks to {size:,} bytes, above the limit of {limit}.")
    reader = Path(__file__).with_name("workbook_reader.py")
    command = [
        sys.executable,
        "-P",
        str(reader),
        str(BASE_BYTES + BYTES_PER_BYTE * size),
        str(settings.max_unpacked_bytes),
    ]
    try:
        done = subprocess.run(command, input=body, capture_output=True, timeout=BASE_S + SECONDS_PER_BYTE * size)
    except subprocess.TimeoutExpired:
        _refuse_damaged()
    if done.returncode:
        _refuse_damaged()
    return json.loads(done.stdout)


def _unpacked_size(body: bytes) -> int:
    try:
        return sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(body)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        _refuse_damaged()


def _refuse_damaged() -> NoReturn:
    refuse(
        "The file cannot be opened as a workbook. It may be another kind of file, be damaged, have a password, or have "
        "cells very far from the others. Save its sheet anew, as .xlsx or CSV."
    )
