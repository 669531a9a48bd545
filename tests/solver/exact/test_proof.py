"""Bounds and proofs from the list of every batch."""

import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

from solver.core.arrays import ragged, to_lists
from solver.core.budget import Budget
from solver.evaluation.batch_costs import costed_alone
from solver.exact.partition import shortest_plan
from solver.exact.proof.every_batch import every_batch
from solver.exact.proof.listing import ProofParameters, list_and_bound, settle
from solver.instance.instance import build_instance
from testkit.offline import at
from testkit.shifts import tight_window
from tests.support.brute_force import least_total_time
from tests.support.floors import as_roadmap
from tests.support.windows import line, problem_of, random_window, valid_plan, windows, with_shift, with_stock


def bound_and_verdict(instance):
    """The proof starts from the worst plan, and so must find the best itself."""
    alone = costed_alone(instance, np.arange(len(instance.orders)), Budget())
    listing = list_and_bound(instance, 10**5, ProofParameters(), Budget())
    return listing.bound, settle(instance, listing, lambda: alone, None, Budget())


@settings(max_examples=60)
@given(windows(most_orders=9))
def test_every_batch_that_fits_is_listed_once(window):
    if not (instance := build_instance(problem_of(with_shift(window, random.Random(0))))).orders:
        return
    orders = range(len(instance.orders))
    every = [list(batch) for size in orders for batch in combinations(orders, size + 1)]
    fitting = sorted(batch for batch, fits in zip(every, instance.allows(ragged(every)), strict=True) if fits)
    assert sorted(map(sorted, to_lists(every_batch(instance, len(fitting))))) == fitting
    assert every_batch(instance, len(fitting) - 1) is None


@settings(max_examples=80)
@given(windows(most_orders=7, most_lines=2, most_blocks=3))
def test_a_proof_and_its_bound_hold_to_brute_force(window):
    if not (instance := build_instance(problem_of(window))).orders:
        return
    (bound, verdict), least_s = bound_and_verdict(instance), least_total_time(window)
    bound_s, proven_s = (
        units / instance.router.scale / window["fleet"]["speed_m_s"] + instance.pick_duration.sum()
        for units in (bound, verdict.best.total)
    )
    assert verdict.is_proven
    assert proven_s == pytest.approx(least_s, abs=0.01)
    assert bound_s <= least_s + 0.01


def test_cuts_and_branches_lose_no_plan():
    gaps = 0
    for seed in range(40):
        instance = build_instance(
            problem_of(random_window(15, seed, capacity=55 + seed, blocks=(10,) * (1 + seed % 2)))
        )
        bound, verdict = bound_and_verdict(instance)
        least = shortest_plan(instance, Budget()).total
        assert verdict.is_proven
        assert bound - 100 <= least == pytest.approx(verdict.best.total, rel=1e-6)
        gaps += bound < 0.995 * least
    assert gaps > 10


@pytest.mark.parametrize("is_roadmap", [False, True])
def test_a_window_with_few_batches_ends_proven(is_roadmap):
    window = random_window(24, most_lines=2) | {"fleet": {"max_totes": 3, "stop_time_s": 2}}
    summary = valid_plan(as_roadmap(window) if is_roadmap else window, max_iterations=50_000)["summary"]
    assert (summary["optimal"], summary["lower_bound_s"]) == (True, summary["total_time_s"])


def test_due_times_leave_a_bound_that_the_shortest_plan_keeps():
    window = random_window(24)
    least_s = valid_plan(window, max_iterations=50_000)["summary"]["lower_bound_s"]
    window["orders"][0]["due_at"] = at(1)
    summary = valid_plan(window, max_iterations=2_000)["summary"]
    assert 0.95 * least_s < summary["lower_bound_s"] <= least_s <= summary["total_time_s"]
    assert not summary["optimal"]


@pytest.mark.parametrize(
    "window",
    [
        random_window(60, capacity=300),
        random_window(20, blocks=(4,) * 5),
        with_stock(random_window(20), random.Random(0)),
        random_window(20, oversize="split")
        | {"orders": [{"id": "big", "lines": [line(quantity=99), line(9, quantity=9)]}]},
        random_window(20, algorithm="cwdp-bsa"),
    ],
    ids=["too many batches", "heuristic routes", "a choice of bins", "a split order", "the paper's algorithm"],
)
def test_there_is_no_bound_where_none_is_proven(window):
    summary = valid_plan(window, max_iterations=2_000)["summary"]
    assert (summary["lower_bound_s"], summary["optimal"]) == (None, False)


@pytest.mark.parametrize("orders", [7, 12, 24])
def test_tight_due_times_leave_a_bound_too(orders):
    window = tight_window(orders, orders, orders)
    loose = window | {"orders": [order | {"due_at": None} for order in window["orders"]]}
    least_s, summary = (valid_plan(own, max_iterations=n)["summary"] for own, n in ((loose, 50_000), (window, 1_000)))
    assert 0.9 * least_s["total_time_s"] < summary["lower_bound_s"] <= least_s["total_time_s"]
