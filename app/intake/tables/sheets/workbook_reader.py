"""A program that reads a workbook from standard input, and prints its sheets as JSON.

Its arguments are the most memory that it may take, and the most text that it may print, in bytes. A cell is text, or
a number's text and value. Calamine gives the values. For .xlsx, the file's own XML adds what else a person sees: hidden
rows, error values, and formats that change a cell's text. It imports nothing of the project, so that it starts at once.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Cell = str | tuple[str, float]
NOT_CALCULATED = "#NOT CALCULATED"
_DATE_AND_TIME_FORMAT = 22
_DIGITS_AND_TEXT = re.compile(r'(?:0|"[^"]*"|\\.|[-/ ])+')
_ROW_TAG = re.compile(rb'<(?:\w+:)?row\b([^>]*\shidden="(?:1|true)"[^>]*)>')
_REFERENCE = re.compile(rb'\br="([A-Z]*)(\d+)"')
_ERROR = re.compile(rb'<(?:\w+:)?c\b([^>]*\st="e"[^>]*)>(?:<(?:\w+:)?f\b[^>]*>[^<]*(?:</[\w:]+>)?)?<(?:\w+:)?v>([^<]*)')
_FORMULA = re.compile(rb"<(?:\w+:)?c\b([^>]*)><(?:\w+:)?f\b[^>]*>[^<]*(?:</(?:\w+:)?f>)?(?:<(?:\w+:)?v>([^<]*))?")


def as_text(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # From 16 digits on, a spreadsheet has rounded the number, and shows that by an exponent.
        text = f"{value:.15G}"
        return text if text.isdecimal() else (text, value)
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500 * (value.year < 9999))).isoformat(" ", "seconds")
    return value.isoformat() if isinstance(value, date) else str(value)


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        book, links = self._xml("xl/workbook.xml"), self._xml("xl/_rels/workbook.xml.rels")
        target = {link.get("Id"): str(PurePosixPath("/xl", link.get("Target", "")))[1:] for link in links}
        self._paths = {
            sheet.get("name"): next(target[value] for name, value in sheet.items() if name.endswith("}id"))
            for sheet in book.iterfind(".//{*}sheet")
        }
        self._formats = dict(self._formats_that_show())

    def add_details(self, name: str, rows: list[list[Cell]]) -> list[int]:
        """Correct the cells, and return the numbers of the hidden rows."""
        xml = self._archive.read(self._paths[name])
        for tag, text in (*self._errors(xml), *self._not_calculated(xml)):
            with suppress(IndexError):
                row, column = _place(tag)
                rows[row][column] = text
        for style, form in self._formats.items():
            for tag in re.findall(rb'<(?:\w+:)?c\b([^>]*\ss="%d"[^>]*)(?<!/)>' % style, xml):
                with suppress(IndexError):
                    row, column = _place(tag)
                    rows[row][column] = rows[row][column] if b't="s"' in tag else _formatted(rows[row][column], form)
        return [_place(tag)[0] + 1 for tag in _ROW_TAG.findall(xml)] if b"hidden=" in xml else []

    def _xml(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(path))

    def _formats_that_show(self) -> Iterator[tuple[int, str]]:
        """Yield the styles that pad a number, as 000 does, or that show a date's time even at midnight."""
        if "xl/styles.xml" not in self._archive.namelist():
            return
        styles = self._xml("xl/styles.xml")
        codes = {int(f.get("numFmtId", 0)): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            key = int(style.get("numFmtId", 0))
            code = codes.get(key, "h:m" if key == _DATE_AND_TIME_FORMAT else "0").partition(";")[0]
            if "h:m" in code.lower() or (code != "0" and "0" in code and _DIGITS_AND_TEXT.fullmatch(code)):
                yield number, code

    def _errors(self, xml: bytes) -> list[tuple[bytes, str]]:
        return [(tag, text.decode()) for tag, text in _ERROR.findall(xml)] if b't="e"' in xml else []

    def _not_calculated(self, xml: bytes) -> list[tuple[bytes, str]]:
        """A program that writes formulas leaves their values empty, or makes them all 0."""
        found = _FORMULA.findall(xml) if b"<f" in xml or b":f" in xml else []
        are_zeros = all(value == b"0" for _, value in found) and b"fullCalcOnLoad" in self._archive.read(
            "xl/workbook.xml"
        )
        return [(tag, NOT_CALCULATED) for tag, value in found if are_zeros or not (value or b't="str"' in tag)]


def _place(tag: bytes) -> tuple[int, int]:
    """Return a row's or a cell's place, from 0. Raises `IndexError` where the tag names none."""
    letters, row = _REFERENCE.findall(tag)[0]
    return int(row) - 1, sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _formatted(cell: Cell, form: str) -> Cell:
    if not isinstance(cell, str):
        return cell
    if "h:m" in form.lower():
        return f"{cell} 00:00" if re.fullmatch(r"\d{4}-\d\d-\d\d", cell) else cell
    if not cell.isdecimal():
        return cell
    parts = re.findall(r'"[^"]*"|\\.|.', form)
    digits = cell.zfill(parts.count("0"))
    spare = len(digits) - parts.count("0")
    filling = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return "".join(next(filling) if part == "0" else part.strip('"').removeprefix("\\") for part in parts).strip(), int(
        cell
    )


def read_workbook(body: bytes) -> dict[str, Any]:
    archive = zipfile.ZipFile(io.BytesIO(body)) if body.startswith(b"PK") else None
    xlsx = Xlsx(archive) if archive and "xl/workbook.xml" in archive.namelist() else None
    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(body)), []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            rows = [list(map(as_text, cells)) for cells in sheet.to_python(skip_empty_area=False)]
            hidden = xlsx.add_details(about.name, rows) if xlsx else []
            facts = {"name": about.name, "is_visible": about.visible == SheetVisibleEnum.Visible, "hidden": hidden}
            sheets.append(facts | {"rows": rows, "merged": sheet.merged_cell_ranges or []})
    return {"is_xlsx": xlsx is not None, "sheets": sheets}


if __name__ == "__main__":
    most_memory, most_text = map(int, sys.argv[1:])
    with suppress(ImportError, ValueError):  # Not every system can bound a process.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    answer = json.dumps(read_workbook(sys.stdin.buffer.read()), separators=(",", ":"))
    if len(answer) > most_text:
        sys.exit(1)
    sys.stdout.write(answer)
