"""The parts of the search for small windows, and the threads that run them."""

import random
from itertools import cycle

import numpy as np
import pytest

import solver
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import ragged, to_lists
from solver.core.budget import Budget
from solver.evaluation.batch_costs import costed, costed_alone
from solver.exact.proof.listing import ProofParameters, list_and_bound
from solver.instance.instance import build_instance
from solver.search.parameters import PopulationParameters
from solver.search.population.fractions import KnownBatches, rounded
from solver.search.population.restart import Restart
from tests.support.windows import problem_of, random_window


def random_plan(orders, rng):
    shuffled = rng.sample(range(orders), orders)
    return [shuffled[first : first + 4] for first in range(0, orders, 4)]


@pytest.mark.parametrize("seed", range(5))
def test_a_child_holds_each_order_once_in_parts_of_its_parents_batches(seed):
    rng, numpy_rng = random.Random(seed), np.random.default_rng(seed)
    one, other = random_plan(30, rng), random_plan(30, rng)
    shares = np.array([rng.choice([0, 0.1, 0.25]) for _ in range(30)])
    child = rounded(ragged(one + other), numpy_rng.uniform(0.1, 1, 2 * len(one)), shares)
    assert sorted(child.items) == list(range(30))
    assert all(any(set(batch) <= set(parent) for parent in one + other) for batch in to_lists(child))


def test_rounding_prefers_the_heavier_batch_and_then_the_one_that_is_still_whole():
    batches = ragged([[0, 1], [1, 2], [2, 3], [3, 0]])
    assert to_lists(rounded(batches, np.array([0.9, 1, 0.9, 0.6]), np.full(4, 0.5))) == [[1, 2], [3, 0]]


def test_the_fractions_cover_every_order_and_reach_the_bound_once_all_batches_are_known():
    instance = build_instance(problem_of(random_window(18, 3, capacity=80)))
    orders, listing = np.arange(18), list_and_bound(instance, 10**5, ProofParameters(), Budget())
    arrival = costed(instance, fcfs_batches(instance, orders), Budget())
    pool = KnownBatches(instance, costed_alone(instance, orders, Budget()), PopulationParameters())
    totals = []
    for known in (None, listing):
        batches, shares = pool.best_fractions([arrival], known, Budget())
        assert np.bincount(batches.items, np.repeat(shares, np.diff(batches.start))).min() > 0.999
        totals.append(costed(instance, batches, Budget()).costs @ shares)
    assert totals == pytest.approx([arrival.total, listing.bound], rel=1e-3)


def test_a_solve_goes_on_while_its_share_of_the_cores_changes():
    problem, cores = problem_of(random_window(70, 1, capacity=200)), cycle([1] * 40 + [3] * 40 + [2] * 40)
    plan = solver.solve(problem, solver.Options(), cores=lambda: next(cores))
    assert sorted(order for batch in plan.batches for order in batch.order_ids) == sorted(o.id for o in problem.orders)
    assert plan.summary.distance_m < min(stage.distance_m for stage in plan.stages[:-1])


def test_a_fault_in_one_thread_ends_the_others(monkeypatch):
    problem, calls, anneal = problem_of(random_window(70, 1, capacity=200)), [], Restart.__call__
    solver.solve(problem, solver.Options(max_iterations=1))

    def fails_once(restart, annealer):
        calls.append(restart)
        if len(calls) == 3:
            raise MemoryError
        return anneal(restart, annealer)

    monkeypatch.setattr(Restart, "__call__", fails_once)
    with pytest.raises(MemoryError):
        solver.solve(problem, solver.Options(time_limit_s=60), cores=lambda: 2)
    assert len(calls) < 20


@pytest.mark.parametrize("window", [0, 1, 4])
def test_a_search_too_short_for_all_its_founders_still_tries_for_a_proof(window):
    """The iterations pay for ten nodes of branch and bound, which is enough for these windows with any seed."""
    problem = problem_of(random_window(40, window, capacity=45))
    assert all(solver.solve(problem, solver.Options(max_iterations=1000, seed=n)).summary.optimal for n in range(3))
