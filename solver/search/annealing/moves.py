"""The moves: an order shifts to another batch, or swaps with a partner there.

`evaluate_move` says what a move would cost, and changes no batch. `apply_move` then makes it.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, Keys
from solver.core.jit import hot_part, inline, signed
from solver.floors.interface import Change
from solver.instance.loads import load_of, minus, plus, set_load
from solver.search.annealing.chain import Chain
from solver.search.annealing.hunches import note_cost
from solver.search.annealing.shared_charges import charges_after
from solver.search.annealing.timeline import Timeline, describe, penalty_of, retime, stays_within
from solver.search.annealing.totals import excess_of, keep_if_best, link, set_cost, unlink

REFUSED, MUST_WAIT, ACCEPTED = range(3)


class Move(NamedTuple):
    order: int
    partner: int  # NONE for a shift
    source: int  # the order's batch
    target: int


class Outcome(NamedTuple):
    """The costs are those of the two batches after the move. They hold only if it is accepted."""

    verdict: int
    source_cost: int
    target_cost: int


@inline
def evaluate_move(chain: Chain, move: Move, allowance: float) -> Outcome:
    """Accept the move if it adds at most `allowance`. Each cost is asked for only while the move still has a chance."""
    ceiling = _ceiling(chain, move, allowance)
    # A chain that closed a batch which the loads need would be short, and never within the limits.
    closes = move.partner == NONE and chain.batches.key[move.source] == chain.orders.key[move.order]
    is_barred = move.source == move.target or (closes and chain.status[0]["may_close"] <= 0)
    if ceiling < 0 or is_barred or (chain.grouped and _mixes_groups(chain.batches.first, chain.orders.group, move)):
        return Outcome(REFUSED, NONE, NONE)
    # A route never gets shorter with more stops, so each batch costs at least what stays in it.
    # That seldom refuses a swap that has passed the screening, so there it is not worth two more routes.
    is_screened = move.partner != NONE and chain.status[0]["spare_bits"] < np.inf
    source_cost = target_cost = signed(0)
    if not is_screened:
        source_cost = _cost_without(chain, move.order)
        target_cost = chain.batches.cost[move.target] if move.partner == NONE else _cost_without(chain, move.partner)
    costs, least_target_cost = chain.batches.cost, target_cost
    gains, loses = (
        _change(chain.batches.key, chain.orders.key, move.target, move.partner, move.order),
        _change(chain.batches.key, chain.orders.key, move.source, move.order, move.partner),
    )
    if not is_screened and _verdict(source_cost, target_cost, ceiling) == ACCEPTED:
        target_cost = _guess_after(chain, gains, target_cost, ceiling - source_cost)
        if move.partner != NONE and _verdict(source_cost, target_cost, ceiling) == ACCEPTED:
            source_cost = _guess_after(chain, loses, source_cost, ceiling - target_cost)
    if _verdict(source_cost, target_cost, ceiling) == ACCEPTED:
        target_cost = _cost_after(chain, gains)
        if is_screened or (move.partner != NONE and _verdict(source_cost, target_cost, ceiling) == ACCEPTED):
            source_cost = _cost_after(chain, loses)
            if source_cost != NONE:
                note_cost(chain.hunches, move.partner, move.order, move.source, source_cost - costs[move.source])
    if target_cost > least_target_cost or _verdict(source_cost, target_cost, ceiling) == ACCEPTED:
        note_cost(chain.hunches, move.order, move.partner, move.target, target_cost - costs[move.target])
    outcome = Outcome(_verdict(source_cost, target_cost, ceiling), source_cost, target_cost)
    if (
        outcome.verdict == ACCEPTED
        and chain.timed
        and not _keeps_time(chain.timeline, chain.batches.cost, move, outcome, ceiling)
    ):
        return Outcome(REFUSED, NONE, NONE)
    return outcome


@hot_part
def apply_move(chain: Chain, move: Move, outcome: Outcome) -> None:
    if chain.timed:
        chain.timeline.terms[0]["changed"] += _newly_changed(chain.timeline, chain.batches.key, chain.orders.key, move)
    sides = (
        _commit(
            chain,
            _change(chain.batches.key, chain.orders.key, move.source, move.order, move.partner),
            outcome.source_cost,
        ),
        _commit(
            chain,
            _change(chain.batches.key, chain.orders.key, move.target, move.partner, move.order),
            outcome.target_cost,
        ),
    )
    lists = chain.orders.batch, chain.batches.first, chain.orders.following
    unlink(lists, move.order)
    link(lists, move.order, move.target)
    if move.partner != NONE:
        unlink(lists, move.partner)
        link(lists, move.partner, move.source)
    for change, cost in sides:
        moved = minus(load_of(chain.orders.load, change.joining), load_of(chain.orders.load, change.leaving))
        set_load(chain.batches.load, change.batch, plus(load_of(chain.batches.load, change.batch), moved))
        chain.status[0]["may_close"] += int(change.key != 0) - int(chain.batches.key[change.batch] != 0)
        chain.batches.key[change.batch] = change.key
        if len(chain.hunches.saves):
            chain.hunches.beyond[change.batch] += (
                chain.hunches.size[change.joining] - chain.hunches.size[change.leaving]
            )
            chain.hunches.adds[change.leaving, change.batch] = 0
        set_cost(chain, change.batch, cost)
        if chain.timed:
            describe(chain.timeline, change.batch, cost, signed(NONE), signed(NONE))
    if chain.timed:
        retime(chain.timeline, _agv_of(chain.timeline, move.source), _agv_of(chain.timeline, move.target))
    keep_if_best(chain)


@inline
def _ceiling(chain: Chain, move: Move, allowance: float) -> float:
    """Return the most that the two batches may cost after the move, with any penalty of their AGVs."""
    batches, source, target = chain.batches, move.source, move.target
    moved = minus(load_of(chain.orders.load, move.order), load_of(chain.orders.load, move.partner))
    excess = excess_of(chain.capacity, chain.per_capacity, minus(load_of(batches.load, source), moved))
    excess += excess_of(chain.capacity, chain.per_capacity, plus(load_of(batches.load, target), moved))
    added = excess - batches.excess[source] - batches.excess[target]
    ceiling = batches.cost[source] + batches.cost[target] + allowance - added * chain.status[0]["overflow_price"]
    if chain.timed:
        penalty = penalty_of(chain.timeline, _agv_of(chain.timeline, source), _agv_of(chain.timeline, target))
        ceiling += penalty - chain.timeline.terms[0]["fee"] * _newly_changed(
            chain.timeline, chain.batches.key, chain.orders.key, move
        )
    return ceiling


@inline
def _verdict(source_cost: int, target_cost: int, ceiling: float) -> int:
    if source_cost == NONE or target_cost == NONE:
        return MUST_WAIT
    return REFUSED if source_cost + target_cost > ceiling else ACCEPTED


@inline
def _mixes_groups(first: Ints, group: Ints, move: Move) -> bool:
    return first[move.target] != NONE and group[first[move.target]] != group[move.order]


@inline
def _change(batch_key: Keys, order_key: Keys, batch: int, leaving: int, joining: int) -> Change:
    return Change(batch, leaving, joining, batch_key[batch] ^ order_key[leaving] ^ order_key[joining])


@inline
def _charges(chain: Chain, change: Change) -> int:
    """Return what the changed batch costs beside its route."""
    if len(chain.shared.charge) == 0:
        return chain.trip_charge
    return chain.trip_charge + charges_after(chain.shared, chain.batches.first, chain.orders.following, change)


@inline
def _guess_after(chain: Chain, change: Change, at_least: int, enough: float) -> int:
    """`at_least` is the cost of what stays in the batch."""
    charges, of_what_stays = (
        _charges(chain, change),
        _charges(chain, _change(chain.batches.key, chain.orders.key, change.batch, change.leaving, signed(NONE))),
    )
    length = chain.evaluator.guess_after(change, at_least - of_what_stays, enough - charges)
    return NONE if length == NONE else length + charges


@inline
def _commit(chain: Chain, change: Change, cost: int) -> tuple[Change, int]:
    charges = _charges(chain, change)
    length = chain.evaluator.commit(change, cost - charges)
    return change, length + charges if change.key else 0


@inline
def _cost_after(chain: Chain, change: Change) -> int:
    """Return NONE where the evaluator does not know yet."""
    if change.key == 0:
        return 0
    length = chain.evaluator.length_after(change)
    return NONE if length == NONE else length + _charges(chain, change)


@inline
def _cost_without(chain: Chain, order: int) -> int:
    if chain.orders.cost_without[order] == NONE:
        chain.orders.cost_without[order] = _cost_after(
            chain, _change(chain.batches.key, chain.orders.key, chain.orders.batch[order], order, signed(NONE))
        )
        if len(chain.hunches.saves) and chain.orders.cost_without[order] != NONE:
            chain.hunches.saves[order] = (
                chain.batches.cost[chain.orders.batch[order]] - chain.orders.cost_without[order]
            )
    return chain.orders.cost_without[order]


@inline
def _agv_of(line: Timeline, batch: int) -> int:
    return line.batches[batch]["agv"]


@inline
def _newly_changed(line: Timeline, batch_key: Keys, order_key: Keys, move: Move) -> int:
    """Return how many more of the previous plan's batches the move leaves changed."""
    more, moved = 0, order_key[move.order] ^ order_key[move.partner]
    for batch in (move.source, move.target):
        key, home_key = batch_key[batch], line.batches[batch]["home_key"]
        if home_key:
            more += int(key == home_key) - int(key ^ moved == home_key)
    return more


@hot_part
def _keeps_time(line: Timeline, costs: Ints, move: Move, outcome: Outcome, ceiling: float) -> bool:
    """Try the move on the timeline, and tell whether its costs and its AGVs' penalty stay under the ceiling."""
    for batch, cost, leaving, joining in (
        (move.source, outcome.source_cost, move.order, move.partner),
        (move.target, outcome.target_cost, move.partner, move.order),
    ):
        describe(line, batch, cost, leaving, joining)
    most_penalty = ceiling - outcome.source_cost - outcome.target_cost
    keeps_time = stays_within(line, _agv_of(line, move.source), _agv_of(line, move.target), most_penalty)
    for batch in (move.source, move.target):
        describe(line, batch, costs[batch], signed(NONE), signed(NONE))
    return keeps_time
