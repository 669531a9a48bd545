import numpy as np
import pytest

from solver.batching.fcfs import fcfs_batches
from solver.core.budget import Budget
from solver.floors.racks.lanes import measure_batches
from solver.floors.racks.usual_tours import like_these
from solver.instance.instance import build_instance
from tests.support.windows import problem_of, random_window


@pytest.mark.parametrize(
    "stations",
    [
        {},
        {"depot": {"aisles": [4], "cross_aisle": 1}},
        {"depot": {"x": 3, "y": -4, "aisles": [1, 5, 9]}},
        {"drop_offs": [{"aisles": [9], "cross_aisle": 2}]},
    ],
)
@pytest.mark.parametrize("blocks", [(12, 40), (8, 8, 8)])
def test_a_sweep_over_the_usual_tours_is_never_shorter_and_seldom_longer(blocks, stations):
    window = random_window(200, blocks=blocks)
    window["layout"] |= stations
    instance = build_instance(problem_of(window))
    router, batches = instance.router, fcfs_batches(instance, np.arange(200))
    router.learn_from(batches, Budget())
    unseen, lengths = like_these(batches, 3_000, 200, np.random.default_rng(1)), np.empty(3_000, np.int64)
    measure_batches(router._new_lanes(router._usual), unseen, lengths)
    excess = lengths / router.shortest_lengths(unseen, Budget()) - 1
    assert excess.min() > -1e-6
    assert (excess > 1e-6).mean() < 0.03
    assert len(router._usual.source) < 0.9 * len(router._every.source)


@pytest.mark.parametrize(("drop_offs", "is_narrowed"), [([], False), ([{"aisles": [9]}], True)])
def test_only_with_drop_offs_is_an_unfinished_sample_used(drop_offs, is_narrowed, monkeypatch):
    monkeypatch.setattr("solver.floors.racks.router.MOST_SAMPLES", 1)
    window = random_window(200, blocks=(8, 8, 8))
    window["layout"]["drop_offs"] = drop_offs
    instance = build_instance(problem_of(window))
    instance.router.learn_from(fcfs_batches(instance, np.arange(200)), Budget())
    assert (instance.router._usual is not instance.router._every) == is_narrowed
