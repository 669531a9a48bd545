import numpy as np
import pytest

import solver
from solver.scheduling.load_balancing import assign_agvs
from tests.support.windows import (
    plan_of,
    random_window,
    valid_plan,
)


def test_the_schedule_beats_longest_first_where_that_rule_is_weak():
    durations = np.array([3.0, 3, 2, 2, 2])
    assert np.bincount(assign_agvs(durations, 2), durations).tolist() == [6, 6]


def test_more_agvs_end_the_window_sooner():
    window = random_window(60, max_iterations=10)
    for agvs in (1, 2, 4):
        summary = plan_of(window | {"fleet": {"max_volume": 60, "agvs": agvs}})["summary"]
        assert summary["makespan_s"] <= 1.02 * summary["total_time_s"] / agvs


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_priority_sends_orders_out_sooner(algorithm):
    window = random_window(20) | {"fleet": {"agvs": 2, "max_totes": 1}}
    for order, priority in zip(window["orders"][-4:], (2, 3, 9, 9), strict=True):
        order["priority"] = priority
    first = [batch["order_ids"][0] for batch in valid_plan(window, algorithm=algorithm)["batches"][:4]]
    assert (set(first[:2]), first[2:]) == ({"SO-19", "SO-20"}, ["SO-18", "SO-17"])
