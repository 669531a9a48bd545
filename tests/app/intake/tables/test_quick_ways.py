"""Checking a column at a time must give what checking each row gives: the same window, or the same faults."""

import random
from collections import Counter

import pytest

from app.errors import InvalidInputError
from app.intake import warehouse as warehouse_checks
from app.intake.faults import Faults
from app.intake.tables.lines import read_lines
from app.intake.tables.rows import orders
from app.intake.warehouse import check_warehouse
from app.jobs.documents import pack_window
from app.schemas.fields import WrittenInt
from app.schemas.tables import LineOptions
from app.settings import Settings
from testkit.offline import unpack

SETTINGS = Settings()
SITE = {"layout": {"aisles": 4, "blocks": [9], "levels": 2}, "bin_pattern": "{aisle}-{slot}", "fleet": {"max_totes": 4}}
EXTRAS = [
    {},
    {"items": {"pen": {"bin": "1-2", "unit_weight": 2}, "540": {"bin": "2-2", "unit_weight": 1}}},
    {"stock": [{"sku": "ink", "bin": "4-4"}]},
    {"fleet": {"max_weight": 50}},
]
# By header: sound cells, and cells that may be at fault.
CELLS = {
    "sku": (["pen", "PEN", "ink", "540.0", ""], ["x" * 300, "1.2E+11"]),
    "quantity": (["1", "2.5", "0"], ["-1", "2e12", "", "some"]),
    "bin": (["1-2", "3-9", "1-1-2-1-4-7"], ["9-9", "", "nowhere"]),
    "aisle": (["1", "02"], ["5", ""]),
    "slot": (["3", "9"], ["10", ""]),
    "unit_weight": (["1", "0.25"], ["", "-3"]),
    "note": (["fragile", ""], ["y" * 300]),
}


def outcome(read):
    try:
        return read()
    except InvalidInputError as error:
        return str(vars(error))


def random_table(dice):
    headers = [
        "quantity",
        "note",
        *dice.choice([["bin"], ["aisle", "slot"]]),
        *dice.sample(["sku", "unit_weight"], dice.randint(0, 2)),
    ]
    risk = dice.choice([0, 0, 0.01, 0.2])
    rows = [
        [f"SO-{dice.randrange(6)}", *(dice.choice(CELLS[name][dice.random() < risk]) for name in headers)]
        for _ in range(30)
    ]
    return "\n".join(map(",".join, [["order_id", *headers], *rows])).encode()


def test_lines_by_columns_are_the_lines_by_rows(monkeypatch):
    dice, kinds = random.Random(0), Counter()
    for _ in range(200):
        body, site = random_table(dice), check_warehouse(SITE | dice.choice(EXTRAS), None, None, Faults(SETTINGS))
        options = LineOptions(keep=["note"] * dice.randint(0, 1))
        head = {"options": {"unknown_bins": dice.choice(["refuse", "unassign"])}}

        def read(body=body, head=head, site=site, options=options):
            return unpack(pack_window(read_lines(body, head, site, options, SETTINGS).window))

        quick = outcome(read)
        with monkeypatch.context() as patch:
            patch.setattr(orders, "sound_lines", lambda *_: None)
            assert repr(quick) == repr(outcome(read)), body
        kinds[type(quick)] += 1
    assert min(kinds[dict], kinds[str]) > 50


def test_changing_a_copy_of_one_line_leaves_the_others():
    site = check_warehouse(SITE, None, None, Faults(SETTINGS))
    window = read_lines(b"order_id,quantity,bin\nA,1,1-2\nA,2,1-2", {}, site, LineOptions(), SETTINGS).window
    first, second = window.orders[0].lines
    assert first.model_copy(update={"sku": "pen"}).sku == "pen"
    assert (first.quantity, second.quantity, second.model_fields_set) == (1, 2, {"quantity", "bin", "location"})


NODES = [{"id": "dock", "x": 0, "y": 0}, {"id": "1", "x": 5, "y": 0}]
ROADMAP = {"roadmap": {"depot": "dock", "nodes": NODES, "edges": [{"from_node": "dock", "to_node": "1"}]}}
ONE = WrittenInt(1)
ONE.digits = "1.0"


@pytest.mark.parametrize(
    ("floor", "usual"),
    [
        (SITE, {"aisle": 1, "slot": 1, "side": " Left"}),
        ({"layout": {"blocks": [3, 9], "aisles": 2, "aisle_names": ["A", "B"]}}, {"block": 2, "aisle": "B", "slot": 9}),
        (ROADMAP, {"node": "1", "level": 1}),
        (ROADMAP, {"x": 1, "y": 0.5}),
    ],
)
def test_bins_by_columns_are_the_bins_by_rows(floor, usual, monkeypatch):
    values = [None, True, 0, 1, ONE, 1.0, 1.5, 99, "1", "A", "right", "", [], {}]
    odd = [usual | {field: value} for field in (*usual, "block", "node", "colour") for value in values]
    odd += [{field: value for field, value in usual.items() if field != lacking} for lacking in usual]
    lists = [{"b": location, "a": usual} for location in (*odd, None, [])]
    lists += [{name: usual} for name in ("", " ", "\0", "n" * 300, "sound")]

    def check_all():
        return [
            repr(
                outcome(
                    lambda bins=bins: check_warehouse(floor | {"bins": bins}, None, None, Faults(SETTINGS)).bins.entries
                )
            )
            for bins in lists
        ]

    quick = check_all()
    monkeypatch.setattr(warehouse_checks, "_sound_places", lambda *_: None)
    assert quick == check_all()
    assert "Place(" in quick[-1]


@pytest.mark.parametrize("beyond", [{"aisle": 3}, {"level": 3}, {"block": 3}, {"slot": 4}])
def test_one_bin_outside_the_layout_is_found_among_others_that_share_its_fields(beyond):
    layout = {"blocks": [3, 9], "aisles": 2, "levels": 2}
    inside = [{"block": b, "aisle": a, "level": n, "slot": 2 + b} for b in (1, 2) for a in (1, 2) for n in (1, 2)]
    bins = {"odd": inside[0] | beyond} | {str(number): location for number, location in enumerate(inside)}
    with pytest.raises(InvalidInputError, match=rf"odd.*{next(iter(beyond))}.*outside the layout"):
        check_warehouse({"layout": layout, "bins": bins}, None, None, Faults(SETTINGS))
