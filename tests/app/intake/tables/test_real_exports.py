"""Files in the shapes that real systems export. Each goes through the API and through `pickwave solve`."""

import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl
from uuid import uuid4

import pytest

from app.cli.main import main
from tests.support.windows import line, window_of

WAREHOUSE = {
    "layout": {"aisles": 4, "blocks": [10], "levels": 3},
    "fleet": {"max_totes": 4, "max_weight": 50},
    "timezone": "Europe/Berlin",
    "bin_pattern": "{aisle}-{slot}-{level}",
    "items": {
        "PEN": {"bin": "1-2-1", "unit_weight": 1},
        "INK": {"bin": "3-8-1", "unit_weight": 3},
        "540": {"bin": "2-5-1", "unit_weight": 1},
        "00077": {"bin": "4-1-1", "unit_weight": 1},
    },
}
START = "starts_at=2027-05-10T07:00"


class Outcome:
    """What a person is told, and the plan if there is one."""

    def __init__(self, words, plan=None):
        self.words, self.plan = words, plan
        self.batches = plan and plan["batches"]
        self.picks = plan and [pick for batch in self.batches for pick in batch["picks"]]
        self.lines = plan and sorted((pick["order_id"], pick["sku"], pick["quantity"]) for pick in self.picks)


@pytest.fixture(params=["api", "command"])
def plan(request, server, tmp_path, monkeypatch, capsys):
    def by_api(text, query="", lists=(), **changes):
        name, said = uuid4().hex, []
        server.http.put(f"/warehouses/{name}", json=changed(changes)).raise_for_status()
        for kind, body, options in lists:
            answer = server.http.put(f"/warehouses/{name}/{kind}", params=parse_qsl(options), content=body)
            said += answer.json()["warnings" if answer.is_success else "errors"]
            if not answer.is_success:
                return Outcome(details(said))
        answer = server.http.post("/batches/csv", params=[("warehouse_id", name), *parse_qsl(query)], content=text)
        if answer.status_code == 422:
            return Outcome(details(answer.json()["errors"]))
        return Outcome(details(said + answer.json()["warnings"]), server.plan(answer.json()["id"]))

    def by_command(text, query="", lists=(), **changes):
        monkeypatch.chdir(tmp_path)
        Path("warehouse.json").write_text(json.dumps(changed(changes)))
        arguments = ["solve", "lines.csv", "--json", "--warehouse", "warehouse.json", *flags("", query)]
        for kind, body, options in (("lines", text, ""), *lists):
            Path(f"{kind}.csv").write_bytes(body.encode() if isinstance(body, str) else body)
            arguments += [f"--{kind}", f"{kind}.csv", *flags(f"{kind}-", options)] if kind != "lines" else []
        failed, printed = main(arguments), capsys.readouterr()
        said = [text for text in printed.err.splitlines() if ". Read: " not in text]
        return Outcome("\n".join(said), None if failed else json.loads(printed.out))

    return by_api if request.param == "api" else by_command


def changed(changes):
    return WAREHOUSE | changes | {"layout": WAREHOUSE["layout"] | changes.get("layout", {})}


def details(entries):
    return "\n".join(entry["detail"] for entry in entries)


def flags(prefix, query):
    pairs = parse_qsl(query, keep_blank_values=True)
    return [f"--{prefix}{name.replace('_', '-')}" + ("" if value == "true" else f"={value}") for name, value in pairs]


BOTH = [("A1", "PEN", 2), ("A2", "INK", 1)]
CLEAN = {
    "a source that holds ids": "Source,Item No,Qty\nA1,PEN,2\nA2,INK,1",
    "ordered beside picked": "Order,SKU,Picked Qty,Ordered\nA1,PEN,0,2\nA2,INK,0,1",
    "one day, and lots that expire": "Order,SKU,Qty,Created,Expiry Date\nA1,PEN,2,1.3.2026 08:00,1.1.2030\n"
    "A2,INK,1,1.3.2026 09:00,1.1.2031",
    "a last day to ship": "Order,SKU,Qty,Cancel Date\nA1,PEN,2,2031-04-30\nA2,INK,1,2031-05-30",
    "one site": "Order,SKU,Qty,Warehouse\nA1,PEN,2,East\nA2,INK,1,east",
    "nothing cancelled": "Order,SKU,Qty,Cancelled\nA1,PEN,2,no\nA2,INK,1,",
    "a printed list": "-----\n| Order | SKU | Qty |\n|-----|\n| A1    | PEN |   2 |\n| A2    | INK |   1 |\n-----",
    "bare quotes": 'Order\tSKU\tQty\tText\nA1\tPEN\t2\t"Fine" tip, 5" long\nA2\tINK\t1\t"3 oz',
    "two exports alike": "Order,SKU,Qty\nA1,PEN,2\nOrder,SKU,Qty\nA2,INK,1",
}


@pytest.mark.parametrize("text", CLEAN.values(), ids=CLEAN)
def test_a_file_that_leaves_no_doubt_gets_no_word(plan, text):
    outcome = plan(text)
    assert (outcome.lines, outcome.words) == (BOTH, "")


# The file; whether it is planned as it is; what the message names; and what settles it.
DOUBTFUL = {
    "a sales channel": (
        "Ref,Source,SKU,Qty\nA1,pos,PEN,2\nA2,pos,INK,1",
        False,
        "column=order_id:",
        "column=order_id:Ref",
    ),
    "cancelled on the first row": (
        "Order,SKU,Qty,Canceled on\nA1,PEN,2,\nA3,PEN,1,2027-05-01\nA3,INK,1,\nA2,INK,1,",
        True,
        "skip_orders=Canceled on:*",
        "skip_orders=canceled ON:*",
    ),
    "take and place": (
        "Order,SKU,Quantity,Action Type,Qty. Outstanding\nA1,PEN,9,Take,2\nA1,PEN,9,Place,2\nA2,INK,1,Take,1",
        True,
        "only_rows=Action Type:Take",
        "only_rows=Action Type:take&column=quantity:Qty. Outstanding",
    ),
    "packs": (
        "Order,SKU,Qty,UOM,Base Qty in Stock UOM,Stock Qty\nA1,PEN,1,Pair,2,2\nA2,INK,1,Nos,1,1",
        True,
        "column=quantity:Stock Qty",
        "column=quantity:Stock Qty",
    ),
    "an id on the first row": (
        "Order,SKU,Qty\nA1,PEN,2\nA2,INK,1\n,X,0",
        False,
        "fill_down",
        "fill_down=true&skip_rows=SKU:X",
    ),
    "two sites": (
        "Order,SKU,Qty,Plant\nA1,PEN,2,East\nA2,INK,1,East\nB1,INK,1,West",
        True,
        "only_rows=Plant:East",
        "only_rows=Plant:East",
    ),
    "several days": (
        "Order,SKU,Qty,Order Date\nA1,PEN,2,2026/3/1 08:00\nA2,INK,1,2026/3/1 9:30\nB1,INK,1,2026/3/12 08:00",
        True,
        "only_rows=Order Date:2026/3/1 *",
        "only_rows=Order Date:2026/3/1 *",
    ),
    "several waves": (
        "Order,SKU,Qty,Wave\nA1,PEN,2,7\nA2,INK,1,7\nB1,INK,1,8",
        True,
        "2 days or waves",
        "only_rows=Wave:7",
    ),
    "two clients": ("Client,Order,SKU,Qty\nX,A1,PEN,2\nX,A2,INK,1\nY,A1,INK,1", True, '"Client"', "only_rows=Client:X"),
    "a shop's status": (
        "Order,SKU,Qty,Status\nA1,PEN,2,wc-processing\nA2,INK,1,wc-processing\nB1,INK,1,wc-cancelled",
        True,
        "skip_rows=Status:wc-cancelled",
        "skip_rows=Status:wc-cancelled",
    ),
    "no id but a mark": ("Order,SKU,Qty\nA1,PEN,2\nA2,INK,1\nNULL,540,1", False, "fill_down", "skip_rows=SKU:540"),
    "postage": ("Order,SKU,Qty\nA1,PEN,2\nA1,POSTAGE,1\nA2,INK,1", False, "skip_rows", "skip_rows=SKU:post*"),
    "two exports joined": (
        "Order,SKU,Qty\nB1,PEN,2\nOrder,SKU,Qty,Bin\nA1,PEN,2,1-2-1\nA2,INK,1,3-8-1",
        False,
        "Row 3 is a second header",
        "header_row=3",
    ),
    "a sum below": ("Order,SKU,Qty\nA1,PEN,2\nA2,INK,1\nTotal,,3", True, "Row 4", "accept=skipped_rows"),
    "subtotals above": (
        "Order,SKU,Qty\nA1 (1),,2\nA1,PEN,2\nA2 (1),,1\nA2,INK,1",
        True,
        "Rows 2, 4",
        "accept=skipped_rows",
    ),
    "a row of units": ("Order,SKU,Qty\n,,pcs\nA1,PEN,2\nA2,INK,1", True, "Row 2", "accept=skipped_rows"),
    "a Markdown fence": ("```csv\nOrder,SKU,Qty\nA1,PEN,2\nA2,INK,1\n```", True, "skipped", "accept=skipped_rows"),
    "no dates": ("Order,SKU,Qty,Due\nA1,PEN,2,9999-12-31\nA2,INK,1,00000000", True, '"Due"', "accept=no_date"),
    "midnight": (
        "Order,SKU,Qty,Due\nA1,PEN,2,2027-05-10 00:00:00.000\nA2,INK,1,2027-05-10 00:00:00.000",
        True,
        "midnight=end_of_day",
        "midnight=end_of_day",
    ),
    "old orders": (
        "Order,SKU,Qty,Due\nA1,PEN,2,2020-01-06 12:00\nA2,INK,1,2020-01-06 13:00",
        True,
        "starts_at",
        "starts_at=2020-01-06T08:00",
    ),
}


@pytest.mark.parametrize(("text", "is_planned", "words", "remedy"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubt_names_its_remedy_and_the_remedy_settles_it(plan, text, is_planned, words, remedy):
    start = START if "2027" in text else ""
    doubtful, settled = plan(text, start), plan(text, f"{start}&{remedy}")
    assert (bool(doubtful.plan), words in doubtful.words) == (is_planned, True), doubtful.words
    assert (settled.lines, settled.words, settled.plan["late"]) == (BOTH, "", [])


def test_a_row_with_no_id_joins_the_order_above(plan):
    assert plan("Order,SKU,Qty\nA1,PEN,2\n,INK,4\nA2,INK,1", "fill_down=true").lines == [("A1", "INK", 4), *BOTH]


@pytest.mark.parametrize(
    ("cells", "listed", "is_planned"),
    [
        (("7", "1", "4"), "1,4,7", True),
        (("Low", "Rush", "Normal"), "Rush,Normal,Low", False),
        (("", "0", "1"), "0,1", False),
    ],
)
def test_the_most_urgent_order_leaves_first(plan, cells, listed, is_planned):
    text = "Order,SKU,Qty,Priority\n" + "".join(f"A{n},PEN,1,{cell}\n" for n, cell in enumerate(cells))
    doubtful, settled = plan(text), plan(text, f"priorities={listed.lower()}", fleet={"max_totes": 1})
    assert (bool(doubtful.plan), f"priorities={listed}" in doubtful.words) == (is_planned, True)
    assert ([batch["order_ids"] for batch in settled.batches], settled.words) == ([["A1"], ["A2"], ["A0"]], "")


def test_ids_that_a_program_has_turned_into_numbers(plan):
    (pick,) = plan("Order,SKU,Qty\n12.0,540.0,1").picks
    assert (pick["order_id"], pick["bin"]) == ("12.0", "2-5-1")
    assert '"00077"' in plan("Order,SKU,Qty\nA1,77,1").words
    assert plan("Order,SKU,Qty,Aisle,Slot\nA1,PEN,1,2E+00,3").picks[0]["location"]["aisle"] == 2


def test_kept_columns_are_on_the_picks(plan):
    picks = plan("Order,SKU,Qty,Row ID,Lot\nA1,PEN,2,0010,L7\nA1,INK,1,0020,", "keep=row id&keep=Lot").picks
    assert {pick["sku"]: pick["extra"] for pick in picks} == {
        "PEN": {"Row ID": "0010", "Lot": "L7"},
        "INK": {"Row ID": "0020"},
    }


@pytest.mark.parametrize(
    ("name", "changes", "place"),
    [
        (
            "0-0-0",
            {"layout": {"aisle_names": [*"0123"], "level_names": [*"012"], "first_slot_label": 0}},
            {"aisle": 1, "slot": 1, "level": 1},
        ),
        (
            "D-4-2",
            {"layout": {"rack_names": [*"ABCDEFG", None]}, "bin_pattern": "{rack}-{slot}-{level}"},
            {"aisle": 2, "side": "right", "slot": 4, "level": 2},
        ),
        ("2-3-1", {"layout": {"reversed_aisles": [2, 4]}}, {"aisle": 2, "slot": 8, "level": 1}),
    ],
    ids=["from zero", "rack rows", "serpentine"],
)
def test_a_floors_own_numbering(plan, name, changes, place):
    (pick,) = plan(f"Order,SKU,Qty,Bin\nA1,PEN,1,{name}", **changes).picks
    assert pick["location"].items() >= place.items()


def test_a_floor_that_counts_from_zero_is_told_how_to_say_so(plan):
    words = plan("Order,SKU,Qty,Bin\nA1,PEN,1,0-0-0").words
    assert all(field in words for field in ("aisle_names", "level_names", "first_slot_label"))


def test_one_refusal_lists_every_missing_column(plan):
    words = plan("Who,What,Many\nA1,PEN,2").words
    assert all(f"column={field}:" in words for field in ("order_id", "bin", "sku", "quantity"))


@pytest.mark.parametrize(
    ("header", "cell", "start_s"),
    [
        ("Release", "46517.3125", 1800),
        ("Release", "2027-05-10T07:30+02", 1800),
        ("Release (UTC)", "2027-05-10 07:30", 9000),
        ("Release Date,Release Time", "2027/05/10,07:30", 1800),
        ("Release,Time", "2027-05-10,7:30 AM", 1800),
        ("release_utc", "2027-05-10 07:30", 9000),
    ],
)
def test_times_as_programs_write_them(plan, header, cell, start_s):
    outcome = plan(f"Order,SKU,Qty,{header}\nA1,PEN,1,{cell}", START)
    assert (outcome.batches[0]["start_s"], outcome.words) == (start_s, "")


def test_filters_that_leave_nothing_say_so(plan):
    assert "leave no row" in plan("Order,SKU,Qty\nA1,PEN,1", "skip_orders=SKU:*").words


def test_an_order_is_due_when_its_earliest_line_is(plan):
    outcome = plan("Order,SKU,Qty,Due\nA1,PEN,1,2027-05-11 09:00\nA1,INK,1,2027-05-10 07:00:01", START)
    assert (len(outcome.plan["late"]), "earliest" in outcome.words) == (1, True)


def test_an_accent_is_the_same_in_both_its_forms(plan):
    outcome = plan("Order,SKU,Qty,Group\nA1,PEN,1,Caf\u00e9\nA2,INK,1,Cafe\u0301")
    assert len(outcome.batches) == 1


@pytest.mark.parametrize(
    "items",
    [
        "SKU,Weight,Weight Unit,Bin\nPEN,20000,g,1-2-1\nINK,0.02,t,3-8-1",
        "SKU,Weight (lb),Bin\nPEN,44.09245,1-2-1\nINK,44.09245,3-8-1",
    ],
)
def test_weights_in_other_units(plan, items):
    text = "Order,SKU,Qty\nA1,PEN,2\nA2,INK,1"
    assert "weight_unit" in plan(text, lists=[("items", items, "")]).words
    settled = plan(text, lists=[("items", items, "weight_unit=kg")])
    assert sorted(batch["weight"] for batch in settled.batches) == pytest.approx([20, 40])


def test_a_lists_sum_is_no_item_but_an_item_may_have_its_name(plan):
    items, text = "SKU,Weight,Bin\nPEN,1,1-2-1\nINK,3,3-8-1\nTotal,", "Order,SKU,Qty\nA1,Total,1"
    assert "Row 4 is skipped" in plan("Order,SKU,Qty\nA1,PEN,1", lists=[("items", items + "4,", "")]).words
    assert plan(text, lists=[("items", items + "4,", "")]).plan is None
    assert plan(text, lists=[("items", items + "4,2-2-1", "")]).lines == [("A1", "Total", 1)]


@pytest.mark.parametrize("remedy", ["only_rows=Kind:Shelf", "skip_rows=Kind:Door"])
def test_a_list_of_bins_with_a_door(plan, remedy):
    bins, text = "Bin,Kind,Aisle,Slot\nS1,Shelf,2,6\nGATE,Door,,", "Order,SKU,Qty,Bin\nA1,PEN,1,S1"
    assert remedy.partition("=")[0] in plan(text, lists=[("bins", bins, "")]).words
    assert plan(text, lists=[("bins", bins, remedy)]).picks[0]["location"]["slot"] == 6


def test_a_wrongly_labelled_encoding(plan):
    text = "Order,SKU,Qty\nJürgen Müller,PEN,1"
    assert plan(text.encode(), "charset=latin-1").lines[0][0] == "Jürgen Müller"
    assert "charset=" in plan(text.encode("mac-roman")).words
    assert plan(text.encode("mac-roman"), "charset=mac-roman").lines[0][0] == "Jürgen Müller"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_the_command_prints_any_id_on_any_terminal(tmp_path, encoding):
    orders = [{"id": "订单", "lines": [line()]}, {"id": "空", "lines": []}]
    command, window = [sys.executable, "-m", "app", "solve", "-"], json.dumps(window_of(orders=orders)).encode()
    run = {"input": window, "env": os.environ | {"PYTHONIOENCODING": encoding}, "cwd": tmp_path, "check": True}
    assert json.loads(subprocess.run([*command, "--json"], **run, capture_output=True).stdout)["batches"][0][
        "order_ids"
    ] == ["订单"]
    assert b"distance" in subprocess.run(command, **run, capture_output=True).stdout.lower()


@pytest.mark.parametrize(
    ("options", "expected"), [("", [("1-3-1", 4)]), ("column=rank:Use By", [("1-3-1", 1), ("4-8-1", 3)])]
)
def test_a_stock_list_with_an_empty_bin(plan, options, expected):
    stock = "Bin;Item;On Hand;Use By\n1-1-1;;0;\n1-3-1;PEN;9;24.06.2027\n4-8-1;PEN;3;24.01.2027\n2-1-1;INK;0;"
    outcome = plan("Order,SKU,Qty\nA1,PEN,4\nA2,INK,1", lists=[("stock", stock, options)])
    assert (sorted((pick["bin"], pick["quantity"]) for pick in outcome.picks), outcome.words) == (expected, "")
    assert outcome.plan["unassigned"][0]["reason"] == "out_of_stock"
    assert "Row 3" in plan("Order,SKU\nA1,PEN", lists=[("stock", stock.replace("1-3-1", "9-9-9"), options)]).words
