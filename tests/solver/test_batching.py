from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.batching.knapsack import knapsack
from solver.scheduling.load_balancing import assign_agvs
from tests.support.checker import FLEET, Floor, fits, quantity
from tests.support.windows import line, plan_of, random_window, window_of, windows

loads = st.tuples(st.integers(0, 12), st.integers(0, 6), st.integers(0, 2))


def orders_in(plan):
    return sorted(batch["order_ids"] for batch in plan["batches"])


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 20), loads), max_size=9), st.tuples(*[st.integers(0, 30)] * 3))
def test_the_knapsack_matches_enumeration(items, capacity):
    values = np.array([value for value, _ in items], float)
    sizes = np.array([load for _, load in items], np.int64).reshape(-1, 3)
    choices = [np.array(choice, bool) for choice in product((False, True), repeat=len(items))]
    best = max(values[choice].sum() for choice in choices if (sizes[choice].sum(axis=0) <= capacity).all())
    taken = knapsack(values, sizes, np.array(capacity), 512)
    assert (sizes[taken].sum(axis=0) <= capacity).all()
    assert values[taken].sum() == best


def test_a_thinned_knapsack_still_fits():
    rng = np.random.default_rng(0)
    sizes, capacity = rng.integers(1, 1000, (60, 3)), np.array([9000, 8000, 7000])
    taken = knapsack(sizes[:, 0] + rng.random(60), sizes, capacity, 8)
    assert taken.sum() > 5
    assert (sizes[taken].sum(axis=0) <= capacity).all()


def test_fcfs_closes_a_batch_when_the_next_order_does_not_fit():
    window = window_of(*([line(unit_volume=volume)] for volume in (60, 50, 40, 10, 1)))
    assert orders_in(plan_of(window, algorithm="fcfs-s-shape")) == [["SO-1"], ["SO-2", "SO-3", "SO-4"], ["SO-5"]]


def test_cwdp_opens_with_the_largest_saving_and_fills_by_knapsack():
    # Beside the two farthest orders, two small near ones save more together than the third farthest.
    places = [(10, 30), (10, 30), (9, 35), (7, 20), (7, 20), (1, 60)]
    window = window_of(*([line(aisle, unit_volume=volume)] for aisle, volume in places))
    assert orders_in(plan_of(window, algorithm="cwdp-s-shape")) == [["SO-1", "SO-2", "SO-4", "SO-5"], ["SO-3", "SO-6"]]


def test_each_of_the_papers_stages_gains():
    plan = plan_of(random_window(80), algorithm="cwdp-bsa")
    assert [stage["name"] for stage in plan["stages"]] == ["cwdp", "bsa", "collaborate"]
    cwdp, bsa, collaborate = (stage["distance_m"] for stage in plan["stages"])
    assert plan["baseline"]["distance_m"] > cwdp > bsa > collaborate == plan["summary"]["distance_m"]


def least_total_time(window):
    floor, fleet = Floor(window["layout"]), FLEET | window["fleet"]
    orders = [order for order in window["orders"] if any(map(quantity, order["lines"])) and fits([order], fleet)]

    def duration(batch):
        lines = [line for number in batch for line in orders[number]["lines"] if quantity(line)]
        picking = sum(fleet["line_time_s"] + fleet["unit_time_s"] * quantity(line) for line in lines)
        driving = floor.shortest_tour([line["location"] for line in lines]) / fleet["speed_m_s"]
        return fleet["setup_time_s"] + driving + picking + fleet["unload_time_s"]

    def best(left):
        batches = [(left[0], *mates) for size in range(len(left)) for mates in combinations(left[1:], size)]
        fitting = [batch for batch in batches if fits([orders[number] for number in batch], fleet)]
        return min((duration(batch) + best([n for n in left if n not in batch]) for batch in fitting), default=0)

    return best(list(range(len(orders))))


@settings(max_examples=80)
@given(windows(most_orders=7, most_lines=2, most_blocks=3))
def test_a_small_window_is_proven_optimal(window):
    summary = plan_of(window)["summary"]
    assert summary["optimal"]
    assert summary["total_time_s"] == pytest.approx(least_total_time(window), abs=0.01)


def test_the_schedule_beats_longest_first_where_that_rule_is_weak():
    durations = np.array([3.0, 3, 2, 2, 2])
    assert np.bincount(assign_agvs(durations, 2), durations).tolist() == [6, 6]


def test_more_agvs_end_the_window_sooner():
    window = random_window(60, max_iterations=10)
    for agvs in (1, 2, 4):
        summary = plan_of(window | {"fleet": {"max_volume": 60, "agvs": agvs}})["summary"]
        assert summary["makespan_s"] <= 1.02 * summary["total_time_s"] / agvs
