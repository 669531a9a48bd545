"""A stop while the quickest ways are being found."""

import random
from functools import partial
from itertools import count, product

import pytest

import solver
from solver.core.arrays import ragged
from solver.core.budget import Budget
from solver.floors.factory import build_floor
from solver.floors.roadmaps import quickest_ways
from solver.instance.instance import build_instance
from solver.instance.pick_table import pick_locations
from tests.support.floors import at_node, random_racks, random_roadmap, roadmap_of, window_on, with_zones
from tests.support.windows import problem_of, valid_plan, window_of, with_shift, with_stock


def grid_window(side, orders):
    rng, nodes = random.Random(0), {f"{x}_{y}": (x, y) for x, y in product(range(side), repeat=2)}
    edges = [f"{x}_{y}-{x + 1}_{y}" for x, y in nodes.values() if x + 1 < side]
    edges += [f"{x}_{y}-{x}_{y + 1}" for x, y in nodes.values() if y + 1 < side]
    lines = (list(map(at_node, rng.sample(list(nodes), 2))) for _ in range(orders))
    return window_of(*lines, roadmap=roadmap_of(nodes, *edges), fleet={"max_totes": 4})


def stop_floors(monkeypatch, stop=lambda: True):
    """Only the floors see the stop, so that every later stage runs on what it leaves."""
    monkeypatch.setattr("solver.instance.instance.build_floor", lambda *given: build_floor(*given[:2], stop))


@pytest.fixture
def trees_grown(monkeypatch):
    """By call of Dijkstra's algorithm."""
    counts, dijkstra = [], quickest_ways.dijkstra

    def counting(graph, indices, **options):
        counts.append(len(indices) if options == {"return_predecessors": True} else 0)
        return dijkstra(graph, indices=indices, **options)

    monkeypatch.setattr(quickest_ways, "dijkstra", counting)
    monkeypatch.setattr("solver.core.budget.SLICE_S", 0)  # Every slice is then the smallest, on any machine.
    return counts


def test_the_stop_is_polled_between_trees_and_ends_their_growth(trees_grown):
    problem = problem_of(grid_window(60, 600))
    build_floor(problem, pick_locations(problem), lambda: sum(trees_grown) >= 400)
    assert sum(trees_grown) == 400


def test_a_stop_at_any_poll_leaves_the_lengths_of_the_paths_and_none_too_short(trees_grown, monkeypatch):
    monkeypatch.setattr(quickest_ways, "FEWEST_TREE_ENTRIES", 0)
    problem, polls = problem_of(grid_window(7, 20)), count()
    stop_floors(monkeypatch, lambda: next(polls) < 0)
    whole = build_instance(problem)
    least, exact = whole.floor.lengths(whole.stops), []
    for last in range(next(polls)):
        stop_floors(monkeypatch, partial(lambda polls, last: next(polls) >= last, count(), last))
        instance = build_instance(problem)
        lengths = instance.floor.lengths(instance.stops)
        exact.append(instance.router.is_exact_for(instance.stops))
        assert instance.floor.metres(instance.stops) == pytest.approx(lengths, abs=1e-4)
        assert (lengths - least).min() > -1e-4
        assert not exact[-1] or lengths == pytest.approx(least, abs=1e-4)
    assert exact == sorted(exact)
    assert (exact[0], exact[-1]) == (False, True)


@pytest.mark.parametrize("make_floor", [random_roadmap, random_racks])
@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_the_fewest_trees_give_a_valid_plan_of_the_same_orders(make_floor, algorithm, trees_grown, monkeypatch):
    for seed in range(60):
        window, rng = window_on(make_floor, seed, orders=1 + seed % 20), random.Random(seed)
        window = (window, with_zones(window, rng), with_shift(window, rng))[seed % 3]
        whole = valid_plan(window, algorithm="fcfs-s-shape")
        with monkeypatch.context() as patch:
            patch.setattr(quickest_ways, "FEWEST_TREE_ENTRIES", 0)
            stop_floors(patch)
            plan = valid_plan(window, algorithm=algorithm, max_iterations=5)
        assert plan["unassigned"] == whole["unassigned"], seed


@pytest.mark.parametrize("orders", [1, 6, 20])
def test_nothing_is_called_exact_on_longer_ways(orders, trees_grown, monkeypatch):
    window = grid_window(12, orders)
    stop_floors(monkeypatch)
    assert valid_plan(window)["summary"]["routing"] == "exact", "a small floor is finished all the same"
    monkeypatch.setattr(quickest_ways, "FEWEST_TREE_ENTRIES", 0)
    summary, instance = valid_plan(window)["summary"], build_instance(problem_of(window))
    assert (summary["routing"], summary["optimal"], summary.get("lower_bound_s")) == ("heuristic", False, None)
    valid_plan(with_stock(window, random.Random(0)))
    assert instance.router.shortest_lengths(ragged([[0]]), Budget()) is None
