"""Plans are good, also where features meet. Every solve here is bounded by iterations, so no clock decides a test."""

import random
from functools import cache

import pytest

from benchmarks.generated import generate, with_stock_in_three_bins
from benchmarks.harness import measure
from solver.search.parameters import SearchParameters
from testkit.checker import check_plan
from testkit.offline import at, planned
from testkit.shifts import tight_window
from tests.support.floors import as_roadmap
from tests.support.windows import random_window, valid_plan

A_MONTH_S = 30 * 86_400


def summary_of(window, iterations=1_500, **options):
    return valid_plan(window, max_iterations=iterations, **options)["summary"]


def with_fleet(window, **fields):
    return window | {"fleet": window["fleet"] | fields}


def all_with(window, **fields):
    return window | {"orders": [order | fields for order in window["orders"]]}


WINDOWS = {
    "tiny": lambda: random_window(7),
    "small": lambda: random_window(60),
    "large": lambda: random_window(400),
    "roadmap": lambda: as_roadmap(random_window(40), one_way=True),
    "stock": lambda: with_stock_in_three_bins(generate(50)),
}
IDLE_RULES = {
    "due in a month": lambda window, end_s: all_with(window, due_at=at(A_MONTH_S)),
    "due soon after the end": lambda window, end_s: all_with(window, due_at=at(1.5 * end_s)),
    "a break after the end": lambda window, end_s: with_fleet(
        window, breaks=[{"start_at": at(1.5 * end_s), "end_at": at(2 * end_s)}]
    ),
    "huge totes": lambda window, end_s: with_fleet(window, tote_volume=1e6, max_totes=1_000),
    "many lines": lambda window, end_s: with_fleet(window, max_lines=10_000),
    "one group": lambda window, end_s: all_with(window, group="dry", priority=3),
}


@cache
def plain_summary(name):
    return summary_of(WINDOWS[name]())


@pytest.mark.parametrize("rule", IDLE_RULES)
@pytest.mark.parametrize("name", WINDOWS)
def test_a_rule_that_binds_nothing_costs_nothing(name, rule):
    plain = plain_summary(name)
    ruled = summary_of(IDLE_RULES[rule](WINDOWS[name](), plain["makespan_s"]))
    # Such a due time could bind, so its search draws other moves.
    noise = 0.02 if rule == "due soon after the end" else 0
    assert ruled["total_time_s"] <= plain["total_time_s"] * (1 + noise)
    assert ruled["late_orders"] == 0
    assert ruled["optimal"] or not plain["optimal"]
    assert ruled["lower_bound_s"] or not plain["lower_bound_s"]


@pytest.mark.parametrize("seed", range(4))
def test_one_more_bin_for_each_item_never_makes_a_plan_longer(seed):
    three = with_stock_in_three_bins(generate(40, seed), seed)
    two = three | {"stock": [entry for number, entry in enumerate(three["stock"]) if number % 3]}
    assert summary_of(three)["total_time_s"] < summary_of(two)["total_time_s"]


@pytest.mark.parametrize("is_narrow", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_one_more_agv_never_ends_clearly_later(seed, is_narrow):
    window = random_window(24, seed)
    window["layout"]["narrow_aisles"] = is_narrow
    ends = [summary_of(with_fleet(window, agvs=n), 300, objective="makespan")["makespan_s"] for n in range(1, 7)]
    assert all(ends[n] <= 1.02 * min(ends[:n]) for n in range(1, len(ends)))


def test_the_search_alone_comes_close_to_proven_optima():
    """Fewer than 1,000 iterations pay for no proof."""
    gaps = []
    for seed in range(10):
        window = random_window(28, seed, capacity=50)
        found, best = summary_of(window, 900), summary_of(window, 100_000)
        assert (found["optimal"], best["optimal"]) == (False, True)
        gaps.append(found["distance_m"] / best["distance_m"] - 1)
    assert min(gaps) >= 0
    assert sum(gaps) / len(gaps) < 0.003


def test_stock_is_planned_as_well_by_the_searches_for_large_windows():
    window, as_large = with_stock_in_three_bins(generate(100)), SearchParameters(most_orders_small=50)
    small, large = (measure(window, 2, parameters, max_iterations=3_000).summary for parameters in (None, as_large))
    assert large.distance_m < 1.02 * small.distance_m


def test_orders_from_stock_that_a_replan_adds_are_planned_as_well():
    window = with_stock_in_three_bins(generate(60)) | {"options": {"max_iterations": 3_000}}
    first, *others = window["orders"]
    stored = planned(window | {"orders": [first]}).replan({"at_s": 0, "add_orders": others})
    check_plan(stored.window, stored.plan)
    assert stored.plan["summary"]["distance_m"] < 1.02 * planned(window).plan["summary"]["distance_m"]


@pytest.mark.parametrize("seed", range(12))
def test_a_window_with_no_slack_gets_its_plan_with_no_late_order(seed):
    assert summary_of(tight_window(seed, 17, 40, most_agvs=5), 20)["late_orders"] == 0


@pytest.mark.parametrize("is_narrow", [False, True])
def test_the_objective_makespan_never_ends_later_than_the_default(is_narrow):
    for seed in range(25):
        rng = random.Random(seed)
        window = random_window(rng.randint(2, 30), seed, aisles=rng.randint(1, 6), most_lines=2)
        window["layout"]["narrow_aisles"] = is_narrow
        window["fleet"] = {"agvs": rng.randint(2, 8), "max_totes": rng.randint(1, 5)}
        soonest, shortest = (summary_of(window, 100, objective=name) for name in ("makespan", "total_time"))
        assert soonest["makespan_s"] <= 1.01 * shortest["makespan_s"], seed
