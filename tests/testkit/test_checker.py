"""The checker must be able to fail."""

from copy import deepcopy

import pytest

from testkit.checker import check_plan
from testkit.offline import planned
from tests.support.floors import RING
from tests.support.windows import line, plan_of, random_window, window_of

WINDOW = random_window(12, max_iterations=1)
DAMAGE = {
    "a lost batch": lambda window, plan: plan["batches"].pop(),
    "a lost pick": lambda window, plan: plan["batches"][0]["picks"].pop(),
    "picks out of order": lambda window, plan: plan["batches"][0]["picks"].reverse(),
    "a wrong tote": lambda window, plan: plan["batches"][0]["picks"][0].update(tote=99),
    "a wrong time": lambda window, plan: plan["batches"][0]["picks"][0].update(start_s=-1),
    "a drive through a rack": lambda window, plan: plan["batches"][0]["path"].insert(-1, {"x": 1, "y": 5}),
    "a wrong distance": lambda window, plan: plan["batches"][0].update(distance_m=1),
    "a wrong total": lambda window, plan: plan["summary"].update(total_time_s=1),
    "one AGV for two trips": lambda window, plan: plan["batches"][1].update(agv=plan["batches"][0]["agv"]),
    "a bound above the plan": lambda window, plan: plan["summary"].update(lower_bound_s=1e9),
    "an overload": lambda window, plan: window["fleet"].update(max_totes=1),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_damage_is_found(name):
    window, plan = deepcopy(WINDOW), plan_of(WINDOW)
    check_plan(window, plan)
    DAMAGE[name](window, plan)
    with pytest.raises(AssertionError):
        check_plan(window, plan)


def test_a_replan_that_picks_at_another_place_is_found():
    stored = planned(window_of([line(3, 5)])).replan({"at_s": 0})
    window = stored.window
    window["orders"][0]["lines"][0]["location"]["aisle"] = 4
    with pytest.raises(AssertionError, match="wrong location"):
        check_plan(window, stored.plan)


def test_a_replan_that_skips_a_lower_rank_is_found():
    stock = [{"sku": "A", "location": line(aisle)["location"], "quantity": 5, "rank": aisle} for aisle in (1, 2)]
    parent = planned(window_of([line()], stock=stock))
    stored = parent.replan({"at_s": 0, "add_orders": [{"id": "new", "lines": [{"sku": "A", "unit_volume": 1}]}]})
    window = stored.window
    check_plan(window, stored.plan)
    window["stock"][1]["rank"] = 0
    with pytest.raises(AssertionError, match="lower rank"):
        check_plan(window, stored.plan)


def test_an_order_from_stock_is_unreachable_only_if_it_is():
    lines = [{"sku": "A", "unit_volume": 1}, {"location": {"node": "trap"}, "unit_volume": 1}]
    stored = planned(window_of(lines, roadmap=RING, stock=[{"sku": "A", "location": {"node": "a"}}]))
    window = stored.window
    check_plan(window, stored.plan)
    window["orders"][0]["lines"][1]["location"]["node"] = "b"
    with pytest.raises(AssertionError, match="can be reached"):
        check_plan(window, stored.plan)
