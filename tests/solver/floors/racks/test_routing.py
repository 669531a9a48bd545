import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.core.arrays import ragged
from solver.core.budget import Budget
from solver.floors.racks.frontiers import build_automaton
from solver.instance.instance import build_instance
from testkit.checker import check_plan
from testkit.floor import Racks
from tests.support.windows import layouts, line, locations, plan_of, problem_of, random_window, window_of

# Zhang et al. (2024), section 3.2: block, aisle, side, level, slot and volume.
BATCH_FIVE = """
    1-1-1-3-2-6 2-1-1-1-6-1 2-1-2-2-2-9 2-2-2-3-5-4 2-3-1-2-6-7 2-3-1-2-9-4 2-3-1-3-5-8 2-4-2-1-4-7 2-4-2-1-4-8
    2-4-1-3-9-5 2-4-1-3-8-1 2-5-2-1-5-7 2-5-2-1-6-9 2-7-2-3-4-6 2-7-2-1-3-3 2-7-1-1-5-6 1-5-2-1-3-7 1-7-2-2-1-1
    1-7-2-2-5-8 1-6-1-1-6-5 1-5-1-3-7-7 1-5-2-2-4-6 1-5-2-2-5-8
"""


def router_of(window):
    return build_instance(problem_of(window)).router


def corners(plan):
    return [(corner["x"], corner["y"]) for corner in plan["batches"][0]["path"]]


@settings(max_examples=300)
@given(st.data())
def test_exact_routes_match_brute_force(data):
    layout = data.draw(layouts(most_blocks=4))
    places = data.draw(st.lists(locations(layout), min_size=1, max_size=8))
    window = window_of([line(**place) for place in places], layout=layout)
    shortest = Racks(layout).quickest_trip_s(places)
    plan, router = plan_of(window), router_of(window)
    check_plan(window, plan)
    assert plan["summary"]["routing"] == "exact"
    assert plan["summary"]["distance_m"] == pytest.approx(shortest, abs=1e-3)
    assert router.shortest_lengths(ragged([[0]]), Budget())[0] / router.scale == pytest.approx(shortest, abs=1e-3)


@settings(max_examples=60)
@given(st.data())
def test_a_lane_is_not_disturbed_by_its_neighbours(data):
    layout = data.draw(layouts())
    places = data.draw(st.lists(locations(layout), min_size=12, max_size=12))
    router = router_of(window_of(*([line(**place)] for place in places), layout=layout))
    batches = data.draw(st.lists(st.sets(st.integers(0, 11), min_size=1), min_size=17, max_size=40))
    alone = [router.shortest_lengths(ragged([batch]), Budget())[0] for batch in batches]
    assert router.shortest_lengths(ragged(batches), Budget()) / router.scale == pytest.approx(
        np.array(alone) / router.scale, abs=1e-3
    )


def test_the_papers_batch_five_takes_162_metres():
    plan = plan_of(window_of([{"bin": code} for code in BATCH_FIVE.split()], fleet={"max_volume": 200}))
    assert len(plan["batches"][0]["picks"]) == 23
    assert plan["summary"]["distance_m"] == 162


def test_the_tables_have_the_published_number_of_states():
    # Ratliff and Rosenthal (1983) have 7 for one block; Roodbergen and de Koster (2001) have 25 for two.
    assert [build_automaton(blocks).width for blocks in (1, 2)] == [7, 25]


@pytest.mark.parametrize("seed", range(10))
def test_a_tall_layout_gets_a_good_heuristic_route_and_says_so(seed):
    window = random_window(9, seed, aisles=6, blocks=(8,) * 6, most_lines=1, capacity=100)
    plan = plan_of(window)
    check_plan(window, plan)
    shortest = Racks(window["layout"]).quickest_trip_s([order["lines"][0]["location"] for order in window["orders"]])
    assert (plan["summary"]["routing"], plan["summary"]["optimal"]) == ("heuristic", False)
    assert plan["summary"]["distance_m"] <= 1.01 * shortest


def test_s_shape_returns_from_the_last_of_an_odd_number_of_aisles():
    window = window_of([line(2, 1), line(3, 9), line(5, 4)], layout={"blocks": [10]})
    assert corners(plan_of(window, algorithm="fcfs-s-shape")) == [
        (0, 0), (3.5, 0), (3.5, 1.5), (3.5, 12), (7, 12), (7, 9.5), (7, 0), (14, 0), (14, 4.5), (14, 0), (0, 0),
    ]  # fmt: skip


def test_s_shape_goes_up_the_left_aisle_and_comes_back_block_by_block():
    window = window_of([line(2, 5), line(3, 2, block=2), line(6, 3, block=2), line(4, 1), line(7, 8)])
    assert corners(plan_of(window, algorithm="fcfs-s-shape")) == [
        (0, 0), (3.5, 0), (3.5, 5.5), (3.5, 12), (7, 12), (7, 14.5), (7, 24), (17.5, 24), (17.5, 15.5), (17.5, 12),
        (21, 12), (21, 8.5), (21, 0), (10.5, 0), (10.5, 1.5), (10.5, 0), (0, 0),
    ]  # fmt: skip
