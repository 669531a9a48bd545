"""Two-way racks with drop-offs, where a tour is a path with two ends."""

import random

import numpy as np
import pytest
from numba.core import event

import solver
from solver.core.arrays import ragged
from solver.core.budget import Budget
from solver.floors.factory import kind_of
from solver.floors.interface import DEPOT
from solver.floors.tours import distance_matrix, stops_of
from solver.instance.instance import build_instance
from testkit.floor import floor_of
from tests.support.floors import window_on, with_zones
from tests.support.windows import line, problem_of, random_window, valid_plan, window_of, with_shift, with_stock

# One block of 12 m, with a packing station 4 m behind the last of its five aisles, which are 3.5 m apart.
THROUGH = {"aisles": 5, "blocks": [10], "drop_offs": [{"cross_aisle": 1, "aisles": [5], "y": 16}]}


def racks_with_drop_offs(rng):
    """Four blocks are rare, since their tables take a second for each choice of cross aisles."""
    count = rng.choices([1, 2, 3, 4], [10, 10, 6, 1])[0]
    aisles, blocks = rng.randint(1, 7), rng.choices([1, 4, 40], k=count)

    def station():
        gates = rng.sample(range(1, aisles + 1), rng.randint(1, min(3, aisles)))
        off_its_gate = rng.choice([{}, {"x": rng.uniform(-9, 30), "y": rng.uniform(-9, 60)}])
        return {"cross_aisle": rng.randint(0, len(blocks)), "aisles": gates} | off_its_gate

    def place():
        block = rng.randrange(len(blocks))
        return line(rng.randint(1, aisles), rng.randint(1, blocks[block]), block + 1)["location"]

    layout = {"blocks": blocks, "aisle_xs_m": [0, *sorted(rng.sample(range(2, 40), aisles - 1))], "aisles": aisles}
    layout |= {"depot": station(), "drop_offs": [station() for _ in range(rng.choice([1, 1, 2, 4]))]}
    return {"layout": layout}, rng.random() < 0.5, place


def through_window(*orders, drives_back):
    return window_of(*orders, layout=THROUGH, fleet={"max_totes": 9, "drives_back": drives_back})


def corners(batch):
    return [(corner["x"], corner["y"]) for corner in batch["path"]]


def test_routes_match_brute_force():
    for seed in range(300):
        window = window_on(racks_with_drop_offs, seed, orders=1, most_lines=8, max_volume=99, speed_m_s=1)
        places = [entry["location"] for entry in window["orders"][0]["lines"]]
        shortest = pytest.approx(floor_of(window).quickest_trip_s(places, 1, window["fleet"]["drives_back"]), abs=2e-3)
        summary, router = valid_plan(window)["summary"], build_instance(problem_of(window)).router
        assert (summary["distance_m"], summary["routing"], summary["optimal"]) == (shortest, "exact", True), seed
        assert router.shortest_lengths(ragged([[0]]), Budget())[0] / router.scale == shortest, seed


def test_lanes_tours_and_paths_agree_on_long_routes():
    for seed in range(40):
        instance, rng = build_instance(problem_of(window_on(racks_with_drop_offs, seed, 30))), random.Random(seed)
        orders, floor, router = range(len(instance.orders)), instance.floor, instance.router
        batches = ragged([rng.sample(orders, rng.randint(1, 20)) for _ in range(20)])
        tours = router.tours(stops_of(instance.stops, batches), Budget())
        expected, paths = pytest.approx(floor.lengths(tours), abs=2e-3), floor.paths(tours)
        assert router.shortest_lengths(batches, Budget()) / router.scale == expected, seed
        assert np.add.reduceat(paths.metres, paths.start[:-1]) == expected, seed


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_every_algorithm_keeps_every_rule(algorithm):
    for seed in range(40):
        window, rng = window_on(racks_with_drop_offs, seed, orders=1 + seed), random.Random(seed)
        window = (window, with_zones(window, rng), with_stock(window, rng))[seed % 3]
        plan = valid_plan(with_shift(window, rng) if seed % 2 else window, algorithm=algorithm, max_iterations=5)
        if algorithm == "cwdp-bsa-plus" and seed % 3 != 1:
            assert plan["summary"]["routing"] == "exact", seed
        if algorithm == "fcfs-s-shape":
            assert plan["baseline"]["distance_m"] == pytest.approx(plan["summary"]["distance_m"], abs=0.05), seed


@pytest.mark.parametrize("drives_back", [True, False])
@pytest.mark.parametrize("narrow_aisles", [True, False])
def test_large_batches_are_exact_with_no_kernels_of_their_own(drives_back, narrow_aisles):
    window = random_window(60, capacity=300)
    window["layout"]["narrow_aisles"] = narrow_aisles
    window["fleet"] |= {"drives_back": drives_back, "agvs": 1}  # Several may choose longer tours, to wait less.
    valid_plan(window)
    window["layout"]["drop_offs"] = [{"cross_aisle": 2, "aisles": [7, 10], "y": 30}, {"aisles": [10]}]
    with event.install_recorder("numba:compile") as compilations:
        plan = valid_plan(window)
    assert not compilations.buffer
    assert max(len({pick["path_index"] for pick in batch["picks"]}) for batch in plan["batches"]) > 30
    assert plan["summary"]["routing"] == "exact"


@pytest.mark.parametrize(("drives_back", "back_m"), [(True, 30), (False, 0)])
def test_the_way_home_is_by_the_drop_off(drives_back, back_m):
    window = through_window([line(2, 3)], drives_back=drives_back)
    (batch,), instance = valid_plan(window)["batches"], build_instance(problem_of(window))
    there, back = [(0, 0), (3.5, 0), (3.5, 3.5), (3.5, 12), (14, 12), (14, 16)], [(14, 12), (14, 0), (0, 0)]
    assert (corners(batch), batch.get("unload_index", 5)) == (there + back * drives_back, 5)
    assert instance.floor.way_home == (drives_back, back_m, back_m)
    matrix = distance_matrix(instance.floor.metric, np.append(DEPOT, instance.stops.items))
    assert matrix.tolist() == [[0, 7], [23 + back_m, 0]]


def test_the_s_shape_goes_from_its_last_pick_straight_to_the_drop_off():
    plan = valid_plan(through_window([line(2, 3), line(3, 3), line(5, 3)], drives_back=False), algorithm="fcfs-s-shape")
    assert corners(plan["batches"][0])[-3:] == [(14, 3.5), (14, 12), (14, 16)]
    assert plan["baseline"]["distance_m"] == 14 + 3 * 12 + 4


def test_two_trips_can_beat_one_where_agvs_do_not_drive_back():
    layout = {"aisles": 21, "blocks": [10], "depot": {"aisles": [11]}, "drop_offs": [{"aisles": [1]}, {"aisles": [21]}]}
    window = through_window([line(1, 1)], [line(21, 1)], drives_back=False) | {"layout": layout}
    assert [valid_plan(window)["summary"][name] for name in ("batches", "distance_m", "optimal")] == [2, 76, True]


def test_only_tall_racks_and_limited_ways_send_drop_offs_to_the_network():
    away = {"drop_offs": [solver.Depot(aisles=(2,))]}
    layouts = {
        "racks": solver.Layout(blocks=(5,) * 4, **away),
        "tall": solver.Layout(blocks=(5,) * 5, drop_offs=[solver.Depot()]),
        "network": solver.Layout(blocks=(5,) * 5, **away),
    }
    assert list(map(kind_of, layouts.values())) == list(layouts)
    assert kind_of(solver.Layout(closed=[solver.Piece(3)], **away)) == "network"
