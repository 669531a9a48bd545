"""After any moves, a chain's running totals equal a fresh costing."""

import random
from collections import defaultdict

import numpy as np
import pytest

import solver
from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import NONE, to_lists
from solver.core.budget import Budget
from solver.core.jit import hot
from solver.core.rng import new_stream
from solver.evaluation.batch_costs import costed
from solver.floors.tours import stops_of
from solver.instance.instance import build_instance
from solver.search.annealing.annealer import Annealer, best_seen, cool, present, screen_swaps, visited
from solver.search.annealing.moves import ACCEPTED, MUST_WAIT, REFUSED, apply_move, evaluate_move
from solver.search.annealing.swap_candidates import promising_partner
from solver.search.annealing.timeline import Move
from solver.search.context import SolveContext
from solver.search.parameters import SearchParameters
from solver.search.ranking import as_listed
from solver.search.timed.chain import TimedChain
from solver.search.timed.rounds import AFRESH
from tests.support.floors import as_roadmap
from tests.support.windows import problem_of, random_window, with_shift

PARAMETERS = SearchParameters()


def start_of(window):
    window["fleet"]["setup_time_s"] = 20
    instance = build_instance(problem_of(window))
    orders = np.arange(len(instance.orders))
    return instance, costed(instance, fcfs_batches(instance, orders), Budget()), Annealer(instance, orders, PARAMETERS)


def members_of(chain, batch):
    member = chain.batches.first[batch]
    while member != NONE:
        yield member
        member = chain.orders.following[member]


def assert_totals_are_fresh(instance, chain):
    plan = present(instance, chain)
    assert sorted(plan.batches.items) == list(range(len(instance.orders)))
    assert plan.costs.tolist() == costed(instance, plan.batches, Budget()).costs.tolist()
    assert chain.status["total"] == plan.total
    assert chain.status["overfull"] == (~instance.allows(plan.batches)).sum()
    for batch in range(len(chain.batches.first)):
        members = sorted(members_of(chain, batch))
        assert members == np.flatnonzero(chain.orders.batch == batch).tolist()
        numbers = chain.orders.number[members]
        assert chain.batches.load[batch].tolist() == instance.loads[numbers].sum(axis=0).tolist()
        assert chain.batches.key[batch] == np.bitwise_xor.reduce(instance.order_keys[numbers])


@pytest.mark.parametrize("scanning", [False, True])
@pytest.mark.parametrize("blocks", [(10,), (6, 6, 6), (4,) * 5])
def test_annealing_keeps_its_totals_its_best_plan_and_its_pool_true(blocks, scanning):
    instance, start, annealer = start_of(random_window(40, len(blocks), blocks=blocks))
    chain = annealer.new_chain(start, new_stream(1, 2), scanning=scanning, pooling=True)
    temperature = 0.02 * start.costs.mean()
    chain.status["feasible_share"], chain.status["overflow_price"] = 0.5, start.costs.mean()
    chain.status["pool_below"] = np.inf
    for _ in range(8):
        cool(chain, temperature, temperature, 15, Budget())
        assert_totals_are_fresh(instance, chain)
    best, pool = best_seen(instance, chain), visited(chain)
    assert chain.status["best_total"] == best.total < start.total
    assert instance.allows(best.batches).all()
    assert instance.allows(pool.batches).all()
    assert pool.costs.tolist() == costed(instance, pool.batches, Budget()).costs.tolist()


@pytest.mark.parametrize("blocks", [(10,), (6, 6, 6)])
def test_a_chain_that_screens_its_swaps_keeps_its_totals_true(blocks):
    instance, start, annealer = start_of(random_window(60, 1, blocks=blocks))
    chain, temperature = annealer.new_chain(start, new_stream(1, 2), scanning=True), 0.01 * start.costs.mean()
    screen_swaps(chain, 10)
    for _ in range(8):
        cool(chain, temperature, temperature, 15, Budget())
        assert_totals_are_fresh(instance, chain)
    assert chain.status["total"] < start.total


@hot
def scan(chain, order, most_bits):
    return promising_partner(chain.signatures, chain.stream, order, chain.orders.batch[order], most_bits)


def test_the_scan_finds_the_swap_that_adds_the_fewest_bits_unless_those_are_too_many():
    window = random_window(50)
    window["fleet"] = {"max_totes": 5}
    instance, start, annealer = start_of(window)
    chain = annealer.new_chain(start, new_stream(1, 2), scanning=True)
    own, batch = (
        np.unpackbits(instance.router.signatures[chain.orders.number].view(np.uint8), axis=1),
        chain.orders.batch,
    )

    def added(leaving, joining):
        members = np.flatnonzero(batch == batch[leaving])
        return int(own[np.where(members == leaving, joining, members)].any(0).sum() - own[members].any(0).sum())

    for order in range(50):
        fewest, partner = min((added(order, o) + added(o, order), o) for o in range(50) if batch[o] != batch[order])
        assert [scan(chain, order, float(fewest + slack)) for slack in (-1, 0)] == [NONE, partner]


@pytest.mark.parametrize("seed", range(6))
def test_the_timeline_equals_a_fresh_drive(seed):
    window = with_shift(random_window(30, seed), random.Random(seed), floor_times=False)
    instance, start, annealer = start_of(window)
    context = SolveContext(instance, solver.Options(objective="makespan"), Budget(), lambda: 1, print, PARAMETERS)
    times = instance.times
    timed = TimedChain(context, start.total / 30, times.due, AFRESH, AFRESH.recipes[0], new_stream(seed, 1))
    timed.start(as_listed(context, start), annealer)
    for segment in range(4):
        timed.cool(segment, 20, Budget(), annealer)
        chain, driven = timed.chain, defaultdict(int)
        assert_totals_are_fresh(instance, chain)
        for agv in chain.timeline.agvs:
            clock, lateness, batch = agv["available"], 0, agv["first"]
            while batch != NONE:
                orders = chain.orders.number[list(members_of(chain, batch))]
                clock = max([clock, *times.release[orders]]) + times.pick_s[orders].sum()
                clock += chain.batches.cost[batch] * instance.seconds_per_unit
                lateness += (times.weight[orders] * np.maximum(0, clock - times.due[orders])).sum()
                driven[batch] += 1
                batch = chain.timeline.batches[batch]["following"]
            assert (agv["lateness"], agv["end"]) == pytest.approx((lateness, clock * (clock > agv["available"])))
        assert driven == dict.fromkeys(range(len(chain.batches.first)), 1)


@hot
def evaluate(chain, move, allowance):
    while True:
        outcome = evaluate_move(chain, move, allowance)
        if outcome.verdict != MUST_WAIT:
            return outcome
        chain.evaluator.flush()


@hot
def apply(chain, move, outcome):
    apply_move(chain, move, outcome.costs)


@pytest.mark.parametrize("swaps", [False, True], ids=["shift", "swap"])
def test_a_move_costs_what_it_was_said_to_and_changes_nothing_before_it_is_applied(swaps):
    instance, start, annealer = start_of(random_window(25, capacity=70))
    chain, rng, made = annealer.new_chain(start, new_stream(0, 0)), random.Random(0), 0
    for _ in range(300):
        order, other = rng.sample(range(25), 2)
        move = Move(order, other if swaps else NONE, *map(int, chain.orders.batch[[order, other]]))
        before, outcome = present(instance, chain), evaluate(chain, move, 1e15)
        assert to_lists(present(instance, chain).batches) == to_lists(before.batches)
        if outcome.verdict == ACCEPTED:
            added = sum(outcome.costs) - chain.batches.cost[[move.source, move.target]].sum()
            assert [evaluate(chain, move, added + slack).verdict for slack in (-1.0, 0.0)] == [REFUSED, ACCEPTED]
            apply(chain, move, outcome)
            assert costed(instance, present(instance, chain).batches, Budget()).total == before.total + added
            made += 1
    assert made > 20


@pytest.mark.parametrize("one_way", [False, True])
def test_on_a_roadmap_each_batch_keeps_a_tour_of_its_own_stops_and_cost(one_way):
    instance, start, _ = start_of(as_roadmap(random_window(40), one_way))
    # So small a cache loses tours between a move's evaluation and its commit.
    annealer = Annealer(instance, np.arange(40), SearchParameters(cache_entries=8))
    chain, temperature = annealer.new_chain(start, new_stream(3, 4), scanning=one_way), 0.03 * start.costs.mean()
    for _ in range(8):
        cool(chain, temperature, temperature, 100, Budget())
        for plan, total in ((present(instance, chain), "total"), (best_seen(instance, chain), "best_total")):
            assert list(map(sorted, to_lists(plan.tours))) == to_lists(stops_of(instance.stops, plan.batches))
            lengths = instance.floor.lengths(plan.tours) * instance.router.scale
            assert plan.costs == pytest.approx(lengths + instance.trip_charge, abs=0.1)
            assert chain.status[total] == plan.total
