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
from solver.search.annealing.hunches import note_change, note_cost
from solver.search.annealing.shared_charges import charges_after
from solver.search.annealing.timeline import Move, keeps_time, most_to_gain, note_move
from solver.search.annealing.totals import excess_of, keep_if_best, move_orders, set_cost

REFUSED, MUST_WAIT, ACCEPTED = range(3)


class Costs(NamedTuple):
    """What the two batches cost after a move, or a bound on that. NONE where the evaluator does not know yet."""

    source: int
    target: int


class Outcome(NamedTuple):
    verdict: int
    costs: Costs  # They hold only if the move is accepted.


@inline
def evaluate_move(chain: Chain, move: Move, allowance: float) -> Outcome:
    """Accept the move if it adds at most `allowance`.

    Its costs are found in three ever dearer steps: a bound, a guess, and the routes. Each step is taken only if the
    one before it leaves the move a chance.
    """
    ceiling, costs = _ceiling(chain, move, allowance), Costs(signed(0), signed(0))
    if ceiling < 0 or _is_barred(chain, move):
        return Outcome(REFUSED, costs)
    # The first two steps seldom refuse a swap that the signatures have let through.
    is_screened = move.partner != NONE and chain.status[0]["spare_bits"] < np.inf
    least = costs if is_screened else _what_stays(chain, move)
    costs = _guessed(chain, move, least, ceiling) if not is_screened and _is_within(least, ceiling) else least
    if _is_within(costs, ceiling):
        costs = _routed(chain, move, costs.source, ceiling, is_screened)
    if costs.target > least.target or _is_within(costs, ceiling):
        note_cost(chain.hunches, move.order, move.partner, move.target, costs.target - chain.batches.cost[move.target])

    if costs.source == NONE or costs.target == NONE:
        return Outcome(MUST_WAIT, costs)
    is_accepted = _is_within(costs, ceiling) and (not chain.timed or _keeps_time(chain, move, costs, ceiling))
    return Outcome(ACCEPTED if is_accepted else REFUSED, costs)


@hot_part
def apply_move(chain: Chain, move: Move, costs: Costs) -> None:
    sides = _commit(chain, _loses(chain, move), costs.source), _commit(chain, _gains(chain, move), costs.target)
    move_orders((chain.orders.batch, chain.batches.first, chain.orders.following), move)
    for change, cost in sides:
        moved = minus(load_of(chain.orders.load, change.joining), load_of(chain.orders.load, change.leaving))
        set_load(chain.batches.load, change.batch, plus(load_of(chain.batches.load, change.batch), moved))
        chain.status[0]["may_close"] += int(change.key != 0) - int(chain.batches.key[change.batch] != 0)
        chain.batches.key[change.batch] = change.key
        note_change(chain.hunches, change)
        set_cost(chain, change.batch, cost)
    if chain.timed:
        note_move(chain.timeline, move, (float(sides[0][1]), float(sides[1][1])))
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
    return ceiling + most_to_gain(chain.timeline, move) if chain.timed else ceiling


@inline
def _is_barred(chain: Chain, move: Move) -> bool:
    # A chain that closed a batch which the loads need would be short, and never within the limits.
    closes = move.partner == NONE and chain.batches.key[move.source] == chain.orders.key[move.order]
    if move.source == move.target or (closes and chain.status[0]["may_close"] <= 0):
        return True
    return chain.grouped and _mixes_groups(chain.batches.first, chain.orders.group, move)


@inline
def _mixes_groups(first: Ints, group: Ints, move: Move) -> bool:
    return first[move.target] != NONE and group[first[move.target]] != group[move.order]


@inline
def _is_within(costs: Costs, ceiling: float) -> bool:
    return costs.source != NONE and costs.target != NONE and costs.source + costs.target <= ceiling


@inline
def _what_stays(chain: Chain, move: Move) -> Costs:
    """A route never gets shorter with more stops, so each batch costs at least what stays in it."""
    source = _cost_without(chain, move.order)
    return Costs(
        source, chain.batches.cost[move.target] if move.partner == NONE else _cost_without(chain, move.partner)
    )


@inline
def _guessed(chain: Chain, move: Move, least: Costs, ceiling: float) -> Costs:
    costs = Costs(least.source, _guess_after(chain, _gains(chain, move), least.target, ceiling - least.source))
    if move.partner == NONE or not _is_within(costs, ceiling):
        return costs
    return Costs(_guess_after(chain, _loses(chain, move), least.source, ceiling - costs.target), costs.target)


@inline
def _routed(chain: Chain, move: Move, source_cost: int, ceiling: float, asks_for_both: bool) -> Costs:
    """The source of a shift is just what stays in it, so its cost is known already."""
    target_cost = _cost_after(chain, _gains(chain, move))
    if asks_for_both or (move.partner != NONE and _is_within(Costs(source_cost, target_cost), ceiling)):
        source_cost = _cost_after(chain, _loses(chain, move))
        if source_cost != NONE:
            added = source_cost - chain.batches.cost[move.source]
            note_cost(chain.hunches, move.partner, move.order, move.source, added)
    return Costs(source_cost, target_cost)


@inline
def _keeps_time(chain: Chain, move: Move, costs: Costs, ceiling: float) -> bool:
    before = float(chain.batches.cost[move.source]), float(chain.batches.cost[move.target])
    after = float(costs.source), float(costs.target)
    return keeps_time(chain.timeline, move, before, after, ceiling - costs.source - costs.target)


@inline
def _gains(chain: Chain, move: Move) -> Change:
    return _change(chain.batches.key, chain.orders.key, move.target, move.partner, move.order)


@inline
def _loses(chain: Chain, move: Move) -> Change:
    return _change(chain.batches.key, chain.orders.key, move.source, move.order, move.partner)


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
