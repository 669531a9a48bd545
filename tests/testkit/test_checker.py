"""The checker must be able to fail."""

from copy import deepcopy

import pytest

from testkit.checker import check_plan
from tests.support.windows import plan_of, random_window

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
    "an overload": lambda window, plan: window["fleet"].update(max_totes=1),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_damage_is_found(name):
    window, plan = deepcopy(WINDOW), plan_of(WINDOW)
    check_plan(window, plan)
    DAMAGE[name](window, plan)
    with pytest.raises(AssertionError):
        check_plan(window, plan)
