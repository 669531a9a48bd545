import json

import pytest

from app.errors import InvalidInputError
from testkit.offline import checked
from tests.support.windows import line, plan_of, window_of


def faults_of(window, **settings):
    with pytest.raises(InvalidInputError) as refusal:
        checked(window, **settings)
    return refusal.value.faults


@pytest.mark.parametrize(
    ("bad_line", "place", "words"),
    [
        (line(aisle=11), "location/aisle", "is 11, outside the layout: aisles run from 1 to 10"),
        (line(slot=11), "location/slot", "the slots of block 1 run from 1 to 10"),
        (line(block=3), "location/block", "blocks run from 1 to 2"),
        (line(aisle=0), "location/aisle", "must be at least 1, not 0"),
        (line(aisle=2.5), "location/aisle", "must be a whole number, not 2.5"),
        (line(block=None), "location/block", "the layout has 2 blocks"),
        (line(location={"block": 1, "aisle": 1, "slot": 1, "level": 4}), "location/level", "levels run from 1 to 3"),
        (line(location={"block": 1, "aisle": 1, "slot": 1, "side": "up"}), "location/side", "'left' or 'right'"),
        (line(location=None), "location", "Give a location or a bin"),
        (line(quantity=-1), "quantity", "must be at least 0, not -1"),
        (line(quantity=float("nan")), "quantity", "must be a finite number, not NaN"),
        (line(quantity=float("inf")), "quantity", "must be a finite number"),
        (line(quantity=True), "quantity", "must be a number, not true"),
        (line(quantity="2"), "quantity", 'must be a number, not "2"'),
        (line(quantty=2), "quantty", 'Did you mean "quantity"?'),
        (line(unit_volume=None), "unit_volume", "the fleet has a max_volume"),
        (line(sku="a\0"), "sku", "NUL"),
        (line(sku="\ud800"), "sku", "valid Unicode"),
        (line(bin="1-4-1-2-10"), "bin", "Give one of the two"),
        ({"bin": "1-3-3-2-10-1"}, "bin", "no code like"),
        ({"bin": "1-30-1-2-10-1"}, "bin", "whose aisle 30 is outside the layout"),
    ],
)
def test_a_fault_in_a_line_is_named_with_its_place_and_order(bad_line, place, words):
    (fault,) = faults_of(window_of([line()], [line(), bad_line]))
    assert (fault.pointer, fault.order_id) == (f"/orders/1/lines/1/{place}", "SO-2")
    assert words in fault.detail


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"fleet": {}}, "/fleet", "needs one of max_volume"),
        ({"fleet": {"max_totes": 0}}, "/fleet/max_totes", "For no limit, leave it out"),
        ({"fleet": {"max_volume": 0}}, "/fleet/max_volume", "For no limit, leave it out"),
        ({"fleet": {"max_totes": 1, "speed": 2}}, "/fleet/speed", 'Did you mean "speed_m_s"?'),
        ({"orders": None}, "/orders", "is missing"),
        ({"orders": {}}, "/orders", "must be a list"),
        ({"orders": [7]}, "/orders/0", "must be an object"),
        ({"orders": [{"id": " ", "lines": []}]}, "/orders/0/id", "must not be empty"),
        ({"orders": [{"id": 7, "lines": []}, {"id": "7", "lines": []}]}, "/orders/1/id", "repeats the id of orders[0]"),
        ({"layout": {"blocks": []}}, "/layout/blocks", "must not be empty"),
        ({"layout": {"depot": {"aisles": [1, 12]}}}, "/layout/depot/aisles/1", "outside the layout"),
        ({"layout": {"depot": {"cross_aisle": 3}}}, "/layout/depot/cross_aisle", "from 0 to 2"),
        ({"options": {"algorithm": "best"}}, "/options/algorithm", "cwdp-bsa-plus"),
        ({"options": {"time_limit_s": 0}}, "/options/time_limit_s", "above 0"),
        ({"a/b~": 1}, "/a~1b~0", "not a known field"),
        ({"warehouse_id": "north"}, "/warehouse_id", "no such warehouse"),
        ({"orders": [{"id": "a", "lines": [], "due_at": "2026-01-01"}]}, "/orders/0/due_at", "no timezone"),
    ],
)
def test_a_fault_elsewhere_is_named_with_its_place(fields, pointer, words):
    (fault,) = faults_of(window_of([line()]) | fields)
    assert fault.pointer == pointer
    assert words in fault.detail


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "is empty"),
        (b'{"orders": [\n}', "line 2, column 1"),
        (b"[]", "must be an object"),
        (b'{"window_id": "\xe9"}', "not UTF-8"),
        (b'{"orders": [], "orders": []}', "orders is given twice"),
        (b'{"orders": [], "fleet": {"max_totes": 1, "max_totes": 2}}', "fleet.max_totes is given twice"),
        (b"[" * 100_000, "nested"),
        (b"1" * 5000, "digits"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_json_is_named(body, words):
    assert words in faults_of(body)[0].detail


def test_all_faults_are_named_at_once():
    window = window_of([line(aisle=99), line(quantity=-1)], [line(slot=99)], options={"sed": 1})
    assert {fault.pointer for fault in faults_of(window)} == {
        "/options/sed",
        "/orders/0/lines/0/location/aisle",
        "/orders/0/lines/1/quantity",
        "/orders/1/lines/0/location/slot",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_accepted(encoding):
    window = window_of([line(sku="苹果")])
    assert checked(json.dumps(window, ensure_ascii=False).encode(encoding)) == checked(window)


def test_a_number_as_an_id_keeps_its_digits():
    ids = ["7", "1.50", "3.0", "1e3", "12345678901234567890123"]
    orders = ",".join(f'{{"id": {digits}, "lines": []}}' for digits in ids)
    window = checked(f'{{"fleet": {{"max_totes": 2.0}}, "orders": [{orders}]}}'.encode())
    assert [order.id for order in window.orders] == ids


def test_null_means_the_default():
    window = checked(window_of([line(quantity=None)], layout=None, options={"seed": None}))
    assert (window.orders[0].lines[0].quantity, window.layout.aisles, window.options.seed) == (1, 10, 0)


@pytest.mark.parametrize(
    ("fields", "volume"),
    [
        ({"bin": "1-3-1-2-10", "unit_volume": 4}, 4),
        ({"bin": "[1, 3,1,2,10,6]"}, 6),
        ({"bin": "1-3-1-2-10-6", "unit_volume": 4}, 4),
    ],
)
def test_the_papers_code_stands_for_a_location(fields, volume):
    (batch,) = plan_of(window_of([fields]))["batches"]
    assert batch["picks"][0]["location"] == {"block": 1, "aisle": 3, "side": "left", "level": 2, "slot": 10}
    assert (batch["picks"][0]["bin"], batch["volume"]) == (fields["bin"], volume)


def test_orders_may_be_both_packed_into_totes_and_split():
    window = window_of([line()], fleet={"max_totes": 2, "tote_volume": 10}, options={"oversize": "split"})
    assert checked(window).options.oversize == "split"
