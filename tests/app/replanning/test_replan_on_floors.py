import random

import pytest

from testkit.checker import check_plan
from testkit.offline import planned
from testkit.replan_checker import check_replan
from tests.support.floors import random_racks, random_roadmap, window_on
from tests.support.windows import with_shift


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])
@pytest.mark.parametrize("seed", range(20))
def test_a_chain_of_replans_keeps_every_rule_on_every_floor(make_floor, seed):
    window = window_on(make_floor, seed, 24) | {"options": {"max_iterations": 10}}
    window = with_shift(window, random.Random(seed)) if seed % 2 else window
    waiting, window["orders"] = window["orders"][20:], window["orders"][:20]
    stored, used_ids = planned(window), set()
    for step in (1, 2):
        request = {"at_s": 40 * step, "add_orders": waiting[2 * step - 2 : 2 * step]}
        used_ids |= {batch["id"] for batch in stored.plan["batches"]}
        parent, stored = stored, stored.replan(request)
        check_plan(stored.window, stored.plan)
        check_replan(parent.plan, request, stored.plan, used_ids)
