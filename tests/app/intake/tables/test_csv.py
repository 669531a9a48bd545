"""Files as people save them give the clean file's window, and doubtful ones are refused."""

import csv
import random
from datetime import UTC, datetime
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import InvalidInputError
from tests.support.sheets import BINS, ITEMS, LINES, read, refusal, save, warehouse_of


def number_as(form, marks=",."):
    return lambda value: value if isinstance(value, str) else format(value, form).translate(str.maketrans(",.", marks))


def with_columns(first=(), last=()):
    def saved(rows):
        return save([[*(f(n) for f in first), *row, *(f(n) for f in last)] for n, row in enumerate(rows)])

    return saved


def renamed(**names):
    return partial(save, header=lambda field: names.get(field, field))


FORMS = {
    **{
        name: partial(save, encoding=name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{f"parted by {mark!r}": partial(save, delimiter=mark) for mark in ";\t|"},
    **{f"line end {end!r}": partial(save, lineterminator=end) for end in ("\n", "\r", "\r\r\n")},
    "sep line": partial(save, delimiter=":", before="sep=:\r\n", encoding="utf-8-sig"),
    "all quoted": partial(save, quoting=csv.QUOTE_ALL),
    "titles": partial(save, delimiter=";", before='Export of 3 "March, 2026, all orders\nBin;all;;\n;;;\n\n'),
    "empty rows": lambda rows: save([rows[0], [], rows[1], [""] * 3, *rows[2:]], after="\n \n\x1a"),
    "header again": lambda rows: save([*rows[:2], rows[0], *rows[2:]]),
    "index column": with_columns(first=[lambda n: n - 1 if n else ""]),
    "extra columns": with_columns(last=[lambda n: f"two\nlines {n}" if n else "Note", lambda n: ""]),
    "an address": with_columns(last=[lambda n: "Acme, Inc.\n1 Main St, Suite 2, Springfield, IL, US" if n else "To"]),
    "trailing separators": lambda rows: save([rows[0], *([*row, ""] for row in rows[1:])]),
    "wrapped headers": partial(save, header=lambda name: f"{name[:2]}\n{name[2:]}"),
    "padding": partial(save, cell=lambda value: f" {value}\xa0", header=lambda name: f" {name} "),
    "shouting": partial(save, header=lambda name: name.upper().replace("_", " ")),
    "WMS names": renamed(
        order_id="Order #", sku="ItemNumber", quantity="Qty (ea)", bin="Location", unit_weight="Weight [kg]"
    ),
    "SAP names": renamed(order_id="VBELN", sku="Material", quantity="Menge", bin="Storage Bin"),
    "Chinese names": renamed(order_id="订单号", sku="商品编码", quantity="数量", bin="库位"),
    "decimal commas": partial(save, delimiter=";", cell=number_as("", ".,")),
    "thousands": partial(save, cell=number_as(",")),
    "German thousands": partial(save, delimiter=";", cell=number_as(",", ".,")),
    "French thousands": partial(save, delimiter=";", cell=number_as(",", "\u202f,")),
    "Swiss thousands": partial(save, delimiter=";", cell=number_as(",", "'.")),
    "floats": partial(save, cell=number_as(".2f")),
    "leading zeros": partial(save, cell=number_as("02")),
    "Excel's text": partial(save, cell=lambda value: f'="{value}"' if value == "007" else value),
}


def test_the_clean_files_give_this_window():
    window, source = read(save(LINES))
    far, near = ({"block": 1} | dict(zip(BINS[0][1:], row[1:], strict=True)) for row in BINS[1:])
    assert {
        order["id"]: [(n["sku"], n["quantity"], n["unit_weight"], n["location"]) for n in order["lines"]]
        for order in window["orders"]
    } == {
        "007": [("007", 1200, 0.25, far), ("007", 2, 0.25, near)],
        'é; "x", y|z': [("7", 1.5, 1250.5, far)],
        "7": [("007", 1, 0.25, near)],
    }
    assert (source.encoding, source.separator, source.rows, source.ignored_columns) == ("utf-8", ",", 4, [])


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_form_reads_like_the_clean_file(form):
    assert read(form(LINES), warehouse_of(form(BINS), form(ITEMS)))[0] == read(save(LINES))[0]


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("gb18030", "区"), ("gb18030", "苹果"), ("gb18030", "絲 区"), ("cp1251", "Заказ"), ("shift_jis", "注文書")],
)
def test_another_encoding_must_be_named(encoding, word):
    rows = [["order_id", "sku", "bin"], [f"A{word}-1", "007", "A-07-21-2"]]
    (fault,) = refusal(save(rows, encoding))
    assert (fault.row, fault.parameter) == (2, "charset")
    assert read(save(rows, encoding), charset=encoding)[0] == read(save(rows))[0]


def test_lists_take_a_charset_too():
    bins, items = [*BINS, ["东区", 2, "左", 1, 1]], [*ITEMS, ["苹果", 1, "东区"]]
    named = warehouse_of(save(bins, "gb18030"), save(items, "gb18030"), {"charset": "GBK"})
    assert read("order,sku\n1,苹果", named)[0]["orders"][0]["lines"][0]["bin"] == "东区"


@pytest.mark.parametrize(
    ("text", "row", "words", "option", "quantity"),
    [
        ('order,sku,qty\n1,7,2\n1,7,"1,234"', 3, "decimal=", {"decimal": "comma"}, 1.234),
        ("order;sku;qty\n1;7;1.234", 2, "decimal=", {"decimal": ","}, 1234),
        ("order;sku;qty\n1;7;1.5\n1;7;2,5\n1;7;1,234", 4, 'column "qty"', None, None),
        ("order,sku,Qty Ordered,Pick Qty\n1,7,3,2", 1, "column=quantity:", {"column": ["quantity:pick qty"]}, 2),
        ("order,sku,Qty Picked\n1,7,2", 1, "column=quantity:", {"column": ["quantity:qty picked"]}, 2),
        ("order,sku,Count\n1,7,3", 1, '"Count"', {"column": ["quantity:Count"]}, 3),
        ("order,sku,Colour\n1,7,red", 1, "column=quantity:", {"column": ["quantity:"]}, None),
    ],
)
def test_what_can_be_read_in_two_ways_is_refused_until_an_option_settles_it(text, row, words, option, quantity):
    (fault,) = refusal(text)
    assert (fault.row, words in fault.detail) == (row, True)
    if option:
        assert read(text, **option)[0]["orders"][0]["lines"][-1].get("quantity") == quantity


@pytest.mark.parametrize(
    ("body", "row", "words"),
    [
        (b"", None, "empty"),
        (b"PK\x03\x04\x14\0", None, "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", None, "workbook"),
        (b'{"orders": []}', None, "JSON"),
        ("Title\nRef;Thing;Where\n1;7;A", 2, '"Ref", "Thing", "Where"'),
        ("order,sku,qty\n1,7,1,5", 2, "has 4 cells"),
        ('order,sku,qty\n1,7,1\n2,"7,1\n3,7,1', 3, "quote"),
        ('order,sku,qty,note\n1,7,1,"a\n2,7,1,5"\n', 2, "quote"),
        ("order,sku,qty,note\n1,7,3,\n2,7,1,200,", 3, "has 5 cells"),
        ("order,sku,qty\n4E+12,7,1", 2, "rounded"),
        ("order;sku;priority\n1;7;1.000", 2, "decimal="),
        ("order;sku;due\n1;7;24.03.2026 08:00-10:00", 2, "column=due_at:"),
        ("order,sku,qty\n\n1,7,", 3, "is empty"),
        ("order,sku,qty\n,7,1", 2, "is empty"),
        ("order,sku,qty\n1,7,1 box", 2, "not a number"),
        ("order,sku,qty\n1,7,-1", 2, "at least 0"),
        ("order,sku,qty\n1.23457E+11,7,1", 2, "rounded"),
        ("order,sku,totes\n1,7,1\n1,7,2", 3, "row 2 has 1"),
        ("order,sku,totes\n1,7,\n1,7,0", 3, "at least 1"),
        ("order,sku,bin\n1,8,A-07-21-2", 2, "max_weight"),
        ("order,sku,aisle,slot\n1,7,1,31", 2, "outside the layout"),
        ("order,sku,aisle,slot\n1,7,1,2.5", 2, "whole number"),
        ("order,sku,aisle,slot\n1,7,1,", 2, "missing"),
    ],
)
def test_a_fault_is_named_with_its_row(body, row, words):
    (fault,) = refusal(body)
    assert fault.row == row
    assert words in fault.detail


def test_faults_of_all_kinds_come_together_in_the_order_of_their_rows():
    faults = refusal("order,sku,qty,bin\n1,7,1,A-07-12-2\n2,7,x,größe 1\n1,7,1,Grösse 11")
    assert [(fault.row, fault.order_id) for fault in faults] == [(2, "1"), (3, "2"), (4, "1")]
    assert faults[0].detail.endswith('nearest name is "A-07-21-2".')
    assert faults[2].detail.endswith('nearest name is "Größe 1".')


def test_a_vague_header_yields_to_a_clear_one():
    source = read("Order,Item,SKU,Qty,Location,Bin,Level\n1,10,7,1,Hall,A-07-21-2,top")[1]
    assert source.columns == {"order_id": "Order", "sku": "SKU", "quantity": "Qty", "bin": "Bin"}
    assert source.ignored_columns == ["Item", "Location", "Level"]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-24T14:30:00+01:00", "2026-03-24 13:30:00.000Z", "2026-03-24 13:30:00 UTC", "2026/3/24 14:30"),
        *("24.03.2026 14:30", "24.3.26 14:30", "24/03/2026 14:30", "3/24/2026 2:30 PM", "03/24/26 02:30:00 pm"),
        *("24-Mar-26 14:30", "Mar 24, 2026, 2:30 PM", "Tue, 24 Mar 2026 14:30:00 +0100", "2026年3月24日 14:30"),
        *("20260324T143000", "20260324143000", "24 March 2026 14:30"),
    ],
)
def test_dates_in_their_usual_spellings(cell):
    (order,) = read(f"order;sku;due\n1;7;{cell}")[0]["orders"]
    assert datetime.fromisoformat(order["due_at"]) == datetime(2026, 3, 24, 13, 30, tzinfo=UTC)


def test_a_date_is_decided_by_another_or_by_the_option():
    doubtful = "order,sku,due\n1,7,03/04/2026 10:00"
    (fault,) = refusal(doubtful)
    assert (fault.row, "date_order=dmy or date_order=mdy" in fault.detail) == (2, True)
    assert read(doubtful, date_order="mdy")[0]["orders"][0]["due_at"] == "2026-03-04T10:00:00+01:00"
    assert read(doubtful + "\n2,7,13/04/2026 10:00")[0]["orders"][0]["due_at"] == "2026-04-03T10:00:00+02:00"
    assert len(refusal(doubtful + "\n2,7,13/04/2026 10:00\n3,7,04/13/2026 10:00")) == 3


IDS = st.text("07aZ é苹,;|\t\"'=", min_size=1, max_size=6).map(str.strip).filter(lambda text: text and '="' not in text)


@given(
    st.lists(st.tuples(IDS, IDS, st.integers(1, 10**7), st.integers(1, 9), st.integers(1, 30)), max_size=12),
    st.permutations(range(5)),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.fixed_dictionaries(
        {
            "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
            "delimiter": st.sampled_from(",;\t|"),
            "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
            "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            "before": st.sampled_from(["", "Lines, by order\n\n"]),
            "header": st.sampled_from([str, str.upper, str.title]),
        }
    ),
)
def test_random_windows_in_random_dialects_are_read_back(lines, sequence, marks, dialect):
    rows, expected = [["order_id", "sku", "quantity", "aisle", "slot"]], {}
    for order, sku, hundredths, aisle, slot in lines:
        rows.append([order, sku, number_as(",.2f", marks)(hundredths / 100), aisle, slot])
        line = {"sku": sku, "quantity": hundredths / 100, "location": {"aisle": aisle, "slot": slot}}
        expected.setdefault(order, []).append(line)
    body = save([[row[index] for index in sequence] for row in rows], **dialect)
    window = read(body, warehouse_of(fleet={"max_totes": 4}))[0]
    assert [(order["id"], order["lines"]) for order in window["orders"]] == list(expected.items())


def test_damaged_files_are_read_or_clearly_refused():
    rng, warehouse, outcomes = random.Random(1), warehouse_of(save(BINS), save(ITEMS)), set()
    dated = [[*row, "24.03.2026 14:30" if n else "due", 2 if n else "totes"] for n, row in enumerate(LINES)]
    readers = (
        (dated, lambda body: read(body, warehouse)),
        (BINS, lambda body: warehouse_of(bins=body)),
        (ITEMS, lambda body: warehouse_of(items=body)),
    )
    splices = [b"", b'"', b",", b"\n", b"\r", b"\0", b"\xff", b"9" * 5000, b"1e999", b"sep=", "²٣".encode(), b"-", b"."]
    for _ in range(1500):
        rows, reader = rng.choice(readers)
        body = bytearray(rng.choice(list(FORMS.values()))(rows))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(body) + 1)
            body[at : at + rng.choice([0, 1, 9])] = rng.choice([*splices, rng.randbytes(2)])
        try:
            reader(bytes(body))
            outcomes.add("read")
        except InvalidInputError as error:
            assert all(20 < len(fault.model_dump_json()) < 3000 for fault in error.faults)  # noqa: PT017
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_lines_position_is_not_its_slot():
    window, source = read("Auftrag;Position;Menge;Gang;SKU\n1;10;2;3;7")
    assert (window["orders"][0]["lines"][0]["location"]["slot"], source.ignored_columns) == (21, ["Position", "Gang"])


def test_one_unknown_bin_on_many_rows_hides_no_other():
    assert refusal("order,sku,bin\n" + "1,7,DOCK\n" * 120 + "2,7,OTHER")[-1].row == 122
