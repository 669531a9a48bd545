"""A large window's equal lines become one object. Nothing else may differ."""

import json

import pytest

from app.errors import InvalidInputError
from app.intake import json_text
from app.jobs.documents import pack_window, unpack_window
from testkit.offline import checked, planned, unpack
from tests.support.windows import line, window_of

KINDS = [line(sku="a:b"), line(4, sku=7, quantity=2.0), {"bin": "1-3-1-2-10-4"}, line(5, sku="苹果", extra={"k:": "v"})]
WINDOW = window_of(*([KINDS[n % 4], KINDS[n % 3], KINDS[n % 4]] for n in range(400)), window_id="10:30")
BODY = json.dumps(WINDOW).encode()


def outcome(body):
    try:
        return unpack(pack_window(checked(body)))
    except InvalidInputError as error:
        return str(vars(error))


def test_equal_lines_are_shared_when_posted_and_when_stored():
    window = checked(BODY)
    for each in (window, unpack_window(pack_window(window))):
        assert len({id(entry) for order in each.orders[4:] for entry in order.lines}) <= 2 * len(KINDS)
    assert unpack_window(pack_window(window)) == window


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"", b""),
        (b'"sku": 7', b'"sku": 7.10'),
        (b'"id": "SO-300"', b'"id": 1e3'),
        (b'"id": "SO-300"', b'"id": "SO-300", "id": "again"'),
        (b'"id": "SO-300"', b'"id": "SO-300", "lines": []'),
        (b'"id": "SO-300", "lines": [', b'"id": "SO-300", "lines": [null, 3, '),
        (b'"id": "SO-300"', b'"id": "SO-3"'),
        (b'"id": "SO-300"', b'"totes": 0'),
        (b'"window_id"', b'"fleet": {}, "window_id"'),
        (b'"sku": 7', b'"sku": 7, "sku": 8'),
        (b'"aisle": 5', b'"aisle": 55'),
        (b'"quantity": 2.0', b'"quantity": NaN'),
        (b'"quantity": 2.0', b'"quantity": true'),
        (b'"a:b"', b'"\\ud800"'),
        (b'"a:b"', b'"a:b",'),
    ],
)
def test_the_window_or_its_faults_are_those_of_the_plain_parser(old, new, monkeypatch):
    body = BODY.replace(old, new)
    assert len(body) > json_text.LARGE_BYTES
    shared = outcome(body)
    monkeypatch.setattr(json_text, "LARGE_BYTES", len(body))
    assert shared == outcome(body)


def test_a_stock_out_changes_no_other_order_that_has_the_same_line():
    lost = {"sku": "S", "quantity": 2, "bin": "nowhere"}
    window = window_of([lost], [lost], [line()], options={"unknown_bins": "unassign", "max_iterations": 1})
    child = planned(window).replan(
        {"at_s": 0, "stockouts": [{"order_id": "SO-1", "line": 0, "quantity": 1, "bin": "1-3-1-2-10-4"}]}
    )
    assert [order["lines"][0].get("unit_volume") for order in child.window["orders"][:2]] == [4, None]
