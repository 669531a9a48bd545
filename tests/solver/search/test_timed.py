"""Release and due times, priorities, groups, and the makespan."""

import random
from functools import cache
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core import event

import solver
from solver.warm_up import warm_up_for
from testkit.checker import check_plan, fits, instant
from testkit.floor import Racks
from testkit.offline import STARTS_AT, at
from tests.support.windows import line, plan_of, problem_of, random_window, valid_plan, window_of, windows, with_shift


def weighted_lateness(window, plan):
    priority = {order["id"]: order.get("priority", 1) for order in window["orders"]}
    return sum(priority[entry["order_id"]] * entry["lateness_s"] for entry in plan["late"])


@pytest.mark.parametrize(
    ("algorithm", "objective"), [*((a, "total_time") for a in solver.ALGORITHMS), ("cwdp-bsa-plus", "makespan")]
)
@settings(max_examples=60)
@given(window=windows(), rng=st.randoms(use_true_random=True))
def test_every_plan_keeps_every_rule(algorithm, objective, window, rng):
    valid_plan(with_shift(window, rng), algorithm=algorithm, objective=objective, max_iterations=8)


@pytest.mark.parametrize("seed", range(6))
def test_large_shifts_get_valid_plans_that_no_core_count_changes_and_compile_nothing(seed):
    window = with_shift(random_window(450, seed, capacity=45, max_iterations=20), random.Random(seed), 6000)
    window["options"]["objective"] = ("total_time", "makespan")[seed % 2]
    warm_up_for(problem_of(window), solver.Options())
    with event.install_recorder("numba:compile") as compilations:
        plan = plan_of(window)
    check_plan(window, plan)
    assert not compilations.buffer
    assert plan_of(window, cores=3)["batches"] == plan["batches"]
    check_plan(window, plan_of(window, time_limit_s=1e-6))


def best_by_brute_force(window, objective):
    """Give each AGV in turn every sequence of batches. Return the least lateness, and the least objective with it."""
    floor, fleet, orders, zero = Racks(window["layout"]), window["fleet"], window["orders"], instant(STARTS_AT, window)

    def seconds(moment, default):
        return instant(moment, window) - zero if moment else default

    @cache
    def duration(batch):
        members = [orders[n] for n in batch]
        if fits(members, fleet) and len({order.get("group") for order in members}) == 1:
            places = [entry["location"] for order in members for entry in order["lines"]]
            return floor.quickest_trip_s(places) + 3 * len(places) + fleet["setup_time_s"]
        return None

    def free_at(agv):
        return max(0, seconds(fleet.get("available_at", [None] * 9)[agv], 0))

    def breaks_of(agv):
        own = (pause for pause in fleet.get("breaks", ()) if pause["agv"] in (None, agv + 1))
        return sorted((seconds(pause["start_at"], 0), seconds(pause["end_at"], 0)) for pause in own)

    @cache
    def outcomes(left, agv, clock):
        if not left:
            return [(0, 0)]
        found = list(outcomes(left, agv + 1, free_at(agv + 1))) if agv + 1 < fleet["agvs"] else []
        for batch in (
            batch for size in range(1, len(left) + 1) for batch in combinations(left, size) if duration(batch)
        ):
            end = max(clock, *(seconds(orders[n].get("release_at"), 0) for n in batch)) + duration(batch)
            for start_s, end_s in breaks_of(agv):
                end = end_s + duration(batch) if end > start_s + 1e-6 and end - duration(batch) < end_s else end
            late = sum(
                orders[n].get("priority", 1) * max(0, end - seconds(orders[n].get("due_at"), end)) for n in batch
            )
            for more_late, value in outcomes(tuple(n for n in left if n not in batch), agv, end):
                found.append(
                    (late + more_late, max(end, value) if objective == "makespan" else duration(batch) + value)
                )
        return [min(found)] if found else []

    return outcomes(tuple(range(len(orders))), 0, free_at(0))[0]


@pytest.mark.parametrize("objective", ["total_time", "makespan"])
@pytest.mark.parametrize("has_breaks", [False, True])
@pytest.mark.parametrize("seed", range(21))
def test_tiny_windows_match_exhaustive_search(seed, has_breaks, objective):
    rng = random.Random(seed)
    window = random_window(1 + seed % 7, seed, most_lines=2, capacity=20)
    window["fleet"] |= {"agvs": 1 + seed % 3, "setup_time_s": 10 * (seed % 2)}
    window = with_shift(window, random.Random(seed), 250, floor_times=False)
    starts = [(rng.randrange(200), rng.choice([None, *range(1, 2 + seed % 3)])) for _ in range(3 * has_breaks)]
    window["fleet"]["breaks"] = [{"start_at": at(s), "end_at": at(s + 40), "agv": agv} for s, agv in starts]
    plan = valid_plan(window, objective=objective)
    found = weighted_lateness(window, plan), plan["summary"][f"{objective}_s"]
    assert found == pytest.approx(best_by_brute_force(window, objective), abs=0.01)
    assert plan["summary"]["optimal"]


@pytest.mark.parametrize("orders", [12, 60, 400])
def test_the_search_rebatches_to_meet_a_cut_off(orders):
    window = random_window(orders)
    window["fleet"]["agvs"] = 1
    loose = valid_plan(window)
    urgent = [batch["order_ids"][0] for batch in loose["batches"][:3]]
    alone = valid_plan(window | {"orders": [order for order in window["orders"] if order["id"] in urgent]})
    for order in window["orders"]:
        order["due_at"] = at(alone["summary"]["makespan_s"]) if order["id"] in urgent else None
    plan = valid_plan(window, max_iterations=2000)
    assert sum(batch["end_s"] - batch["start_s"] for batch in loose["batches"][:3]) > alone["summary"]["makespan_s"]
    assert plan["late"] == []
    assert plan["summary"]["distance_m"] < loose["summary"]["distance_m"] + alone["summary"]["distance_m"]


def test_idle_agvs_get_smaller_batches_for_the_makespan():
    window = random_window(30, capacity=400)
    window["fleet"]["agvs"] = 10
    shortest, soonest = (valid_plan(window, objective=name)["summary"] for name in ("total_time", "makespan"))
    assert (shortest["batches"], soonest["batches"]) == (2, 10)
    assert soonest["makespan_s"] < 0.6 * shortest["makespan_s"]


def test_the_default_is_never_later_than_arrival_order():
    window = random_window(400)
    for batch in valid_plan(window, algorithm="fcfs-s-shape")["batches"]:
        for key in batch["order_ids"]:
            window["orders"][int(key[3:]) - 1] |= {"release_at": at(batch["start_s"]), "due_at": at(batch["end_s"] + 1)}
    assert valid_plan(window, max_iterations=10)["late"] == []


def test_urgent_orders_share_the_first_batch_where_that_costs_nothing():
    window = window_of(*[[line()]] * 4, fleet={"max_totes": 2})
    window["orders"][0]["priority"] = window["orders"][1]["priority"] = 9
    assert valid_plan(window)["batches"][0]["order_ids"] == ["SO-1", "SO-2"]
