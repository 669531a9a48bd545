"""Workbooks are read as a person sees them."""

import io
import random
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from app.errors import InvalidInputError
from tests.support.sheets import BINS, ITEMS, LINES, read, read_with_warnings, refusal, save, warehouse_of, workbook

HEADER = ["Order", "SKU", "Qty"]


def by_openpyxl(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


FORMS = {
    "plain": workbook,
    "inline strings": lambda rows: workbook(rows, properties={"constant_memory": True}),
    "another writer": by_openpyxl,
    "all as text": lambda rows: workbook([list(map(str, row)) for row in rows]),
    "titles, and a margin": lambda rows: workbook([["Export of today"], [], *([None, *row] for row in rows)]),
    "beside notes": lambda rows: workbook([["Read me"], ["Ask the shift lead"]], rows, []),
    "beside a hidden copy": lambda rows: workbook(rows, ("Old", rows[:2], lambda sheet, _: sheet.hide())),
}


def lines_of(body, **options):
    window, _, warnings = read_with_warnings(body, **options)
    found = [(order["id"], line["sku"], line["quantity"]) for order in window["orders"] for line in order["lines"]]
    return found, [warning.code for warning in warnings]


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_form_reads_like_the_csv(form):
    window, source, warnings = read_with_warnings(form(LINES), warehouse_of(form(BINS), form(ITEMS)))
    assert (window, source.encoding, warnings) == (read(save(LINES))[0], "workbook", [])


def test_a_number_is_the_id_that_its_format_shows():
    def finish(sheet, book):
        sheet.write(1, 1, 7, book.add_format({"num_format": "000"}))

    assert lines_of(workbook(("S", [HEADER, [1001, None, 1.234], [1002, 7, 2]], finish)))[0] == [
        ("1001", "007", 1.234),
        ("1002", "7", 2),
    ]


def test_an_id_that_the_spreadsheet_has_rounded_is_refused():
    assert "rounded" in refusal(workbook([HEADER, [123456789012345678, 7, 1]]))[0].detail


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates(from_1904):
    def finish(sheet, book):
        sheet.write(2, 3, date(2026, 3, 5), book.add_format({"num_format": "mm/dd/yyyy"}))

    rows = [[*HEADER, "Due"], ["a", 7, 1, datetime(2026, 3, 4, 8, 30)], ["b", 7, 1]]
    window = read(workbook(("S", rows, finish), properties={"date_1904": from_1904}))[0]
    assert window == read("Order,SKU,Qty,Due\na,7,1,2026-03-04 08:30\nb,7,1,2026-03-05")[0]


def test_a_merged_id_belongs_to_each_of_its_rows():
    body = workbook(("S", [HEADER, [None, 7, 1], [None, "007", 2]], lambda sheet, _: sheet.merge_range("A2:A3", "a")))
    assert lines_of(body) == ([("a", "7", 1), ("a", "007", 2)], [])


def test_a_merged_quantity_is_unclear():
    body = workbook(("S", [HEADER, ["a", 7], ["b", 7]], lambda sheet, _: sheet.merge_range("C2:C3", 4)))
    assert "merged" in refusal(body)[0].detail


def test_hidden_rows_are_skipped_with_a_warning_until_that_is_settled():
    rows = [HEADER, ["a", 7, 1], ["b", 7, 1]]
    body = workbook(("S", rows, lambda sheet, _: sheet.set_row(1, options={"hidden": True})))
    assert lines_of(body) == ([("b", "7", 1)], ["hidden_rows"])
    assert lines_of(body, hidden_rows="skip") == ([("b", "7", 1)], [])
    assert lines_of(body, hidden_rows="read") == ([("a", "7", 1), ("b", "7", 1)], [])


def test_of_two_sheets_one_must_be_named():
    body = workbook(("Monday", [HEADER, ["a", 7, 1]], None), ("Tuesday", [HEADER, ["b", 7, 1]], None))
    (fault,) = refusal(body)
    assert (fault.parameter, '"Monday", "Tuesday"' in fault.detail) == ("sheet", True)
    assert lines_of(body, sheet="tuesday")[0] == [("b", "7", 1)]
    assert refusal(body, sheet="Friday")[0].parameter == "sheet"


@pytest.mark.parametrize(("value", "words"), [("#DIV/0!", "#DIV/0!"), (0, "NOT CALCULATED")])
def test_a_formula_with_no_value_is_not_taken_for_zero(value, words):
    body = workbook(("S", [HEADER, ["a", 7]], lambda sheet, _: sheet.write_formula("C2", "=1+2", value=value)))
    assert words in refusal(body)[0].detail


def test_a_formula_gives_its_value():
    body = workbook(("S", [HEADER, ["a", 7]], lambda sheet, _: sheet.write_formula("C2", "=1+2", value=3)))
    assert lines_of(body)[0] == [("a", "7", 3)]


def repacked(body, change):
    file, source = io.BytesIO(), zipfile.ZipFile(io.BytesIO(body))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            archive.writestr(name, change(name, source.read(name)))
    return file.getvalue()


def test_a_small_file_that_unpacks_to_too_much_is_refused_unopened():
    body = repacked(workbook(LINES), lambda name, xml: xml + b" " * 2_000_000 * ("sheet1" in name))
    (fault,) = refusal(body, settings={"max_unpacked_bytes": 1_000_000})
    assert (len(body) < 10_000, "PICKWAVE_MAX_UNPACKED_BYTES" in fault.detail) == (True, True)


def test_a_cell_in_the_far_corner_cannot_fill_the_memory():
    body = workbook(("S", LINES, lambda sheet, _: sheet.write("XFD1048576", "x")))
    assert "very far" in refusal(body)[0].detail


def test_damaged_workbooks_are_read_or_clearly_refused():
    rng, outcomes, good = random.Random(1), set(), workbook(LINES)
    splices = [b"", b"<", b'"', b"9" * 12, b"-1", b"\xff", b' hidden="1"', b' t="e"', b"1e999"]

    def spliced(data):
        at = rng.randrange(len(data))
        return data[:at] + rng.choice(splices) + data[at + rng.choice([0, 1, 9]) :]

    for _ in range(60):
        part = rng.choice(["sheet1", "sheet1", "sharedStrings", "styles", "workbook", None])
        body = (
            repacked(good, lambda name, xml, part=part: spliced(xml) if part in name else xml)
            if part
            else spliced(good)
        )
        try:
            read(body)
            outcomes.add("read")
        except InvalidInputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
