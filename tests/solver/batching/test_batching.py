from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.batching.knapsack import knapsack
from tests.support.windows import line, plan_of, window_of

loads = st.tuples(st.integers(0, 12), st.integers(0, 6), st.integers(0, 2), st.integers(0, 9))


def orders_in(plan):
    return sorted(batch["order_ids"] for batch in plan["batches"])


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 20), loads), max_size=9), st.tuples(*[st.integers(0, 30)] * 4))
def test_the_knapsack_matches_enumeration(items, capacity):
    values = np.array([value for value, _ in items], float)
    sizes = np.array([load for _, load in items], np.int64).reshape(-1, 4)
    choices = [np.array(choice, bool) for choice in product((False, True), repeat=len(items))]
    best = max(values[choice].sum() for choice in choices if (sizes[choice].sum(axis=0) <= capacity).all())
    taken = knapsack(values, sizes, np.array(capacity), 512)
    assert (sizes[taken].sum(axis=0) <= capacity).all()
    assert values[taken].sum() == best


def test_a_thinned_knapsack_still_fits():
    rng = np.random.default_rng(0)
    sizes, capacity = rng.integers(1, 1000, (60, 4)), np.array([9000, 8000, 7000, 9000])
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
