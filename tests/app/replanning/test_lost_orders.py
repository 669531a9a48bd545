"""An order that loses its place in the plan must be named in `changes`, whatever took it."""

import pytest

from testkit.checker import check_plan
from testkit.offline import planned
from testkit.replan_checker import check_replan
from tests.support.windows import line, window_of

TEA, CUP = {"sku": "TEA", "quantity": 3}, {"sku": "CUP"}
RUSH = {"id": "RUSH", "priority": 9, "lines": [TEA]}


def shop(*orders, tea=(3,)):
    """Plan the orders, one to a trip, with plenty of cups and these amounts of tea in a bin each."""
    stock = [{"sku": "TEA", "bin": f"2-{slot}", "quantity": amount} for slot, amount in enumerate(tea, 1)]
    site = {"fleet": {"max_totes": 1}, "layout": {"aisles": 5, "blocks": [9]}, "bin_pattern": "{aisle}-{slot}"}
    return planned(
        window_of(*orders, stock=[*stock, {"sku": "CUP", "bin": "5-5"}], options={"max_iterations": 5}, **site)
    )


def replanned(parent, **request):
    child = parent.replan(request)
    check_plan(child.window, child.plan)
    check_replan(parent.plan, request, child.plan, {batch["id"] for batch in parent.plan["batches"]})
    return child


def named(stored):
    return [(change["order_id"], change["line"]) for change in stored.plan["changes"] if change["kind"] == "line_short"]


def reasons(stored):
    return {entry["order_id"]: entry["reason"] for entry in stored.plan["unassigned"]}


@pytest.mark.parametrize("news", [{"at_s": 0}, {"at_s": 1, "aborted_batches": [1]}], ids=["waiting", "aborted"])
def test_an_order_whose_stock_is_taken_is_named_once_and_comes_back_with_the_stock(news):
    child = replanned(shop([CUP, TEA]), add_orders=[RUSH], **news)
    assert (named(child), reasons(child), child.plan["short"]) == ([("SO-1", 1)], {"SO-1": "out_of_stock"}, [])
    quiet = replanned(child, at_s=news["at_s"])
    assert (quiet.plan["changes"], reasons(quiet)) == ([], reasons(child))
    back = replanned(quiet, at_s=news["at_s"], cancel_order_ids=["RUSH"])
    assert (named(back), reasons(back), back.plan["batches"][0]["order_ids"]) == ([], {}, ["SO-1"])


def test_it_comes_back_when_another_bin_is_freed():
    child = replanned(shop([TEA], [TEA], tea=(3, 3)), at_s=0, add_orders=[RUSH])
    assert named(child) == [("SO-2", 0)]
    assert reasons(replanned(child, at_s=0, cancel_order_ids=["SO-1"])) == {}


def test_a_new_order_that_finds_no_stock_has_lost_nothing():
    child = replanned(shop([TEA]), at_s=0, add_orders=[RUSH | {"priority": 1}])
    assert (named(child), reasons(child)) == ([], {"RUSH": "out_of_stock"})


def test_an_order_whose_stock_makes_good_a_stockout_is_named():
    parent = replanned(shop([CUP, TEA], tea=(3, 3)), at_s=0, add_orders=[RUSH])
    child = replanned(parent, at_s=0, stockouts=[{"order_id": "RUSH", "line": 0}])
    assert (named(child), reasons(child), child.plan["short"]) == ([("SO-1", 1)], {"SO-1": "out_of_stock"}, [])


def test_an_order_that_may_no_longer_be_split_is_named_with_each_open_line():
    parent = planned(window_of([line(unit_volume=60)] * 3, options={"oversize": "split", "max_iterations": 5}))
    child = replanned(parent, at_s=0, options={"oversize": "unassign"})
    assert (named(child), reasons(child)) == ([("SO-1", 0), ("SO-1", 1), ("SO-1", 2)], {"SO-1": "oversize"})
    assert replanned(child, at_s=0).plan["changes"] == []


def test_an_order_with_nothing_left_to_pick_is_named_once():
    parent, stockouts = shop([TEA]), [{"order_id": "SO-1", "line": 0}]
    at_once = replanned(parent, at_s=0, stockouts=stockouts)
    by_an_abort = replanned(replanned(parent, at_s=1, stockouts=stockouts), at_s=2, aborted_batches=[1])
    for child in (at_once, by_an_abort):
        assert (named(child), reasons(child)) == ([("SO-1", 0)], {"SO-1": "nothing_to_pick"})
        assert [entry["quantity"] for entry in child.plan["short"]] == [3]


def test_a_started_order_whose_failed_pick_moves_out_of_reach_is_named():
    layout = {"aisles": 4, "blocks": [10], "closed": [{"aisle": 4}]}
    moved = {"order_id": "SO-1", "line": 1, "location": {"aisle": 4, "slot": 5}}
    child = planned(window_of([line(1), line(2)], layout=layout)).replan({"at_s": 1, "stockouts": [moved]})
    assert (named(child), reasons(child)) == ([("SO-1", 1)], {"SO-1": "unreachable"})
