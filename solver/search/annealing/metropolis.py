"""The annealing loop.

A move's allowance is drawn before it is costed, so that bounds can refuse it early. A move whose routes the
evaluator cannot give at once is parked until its next flush. Every number lives in the chain, so
the result does not depend on how the steps are cut into calls.
"""

import numpy as np

from solver.core.arrays import NONE
from solver.core.jit import hot, inline, signed
from solver.core.rng import below, random_bits
from solver.core.simd import LANES
from solver.search.annealing.chain import FORBIDDEN, Chain
from solver.search.annealing.constants import (
    MOVES_PER_STEP,
    OVERFLOW_PRICE_STEP,
    SEQUENCE_MOVES_PER_STEP,
    SHIFTS_IN_SIXTEEN_MOVES,
)
from solver.search.annealing.hunches import ALLOWANCES, Draw, draw_hopeful
from solver.search.annealing.moves import ACCEPTED, MUST_WAIT, apply_move, evaluate_move
from solver.search.annealing.swap_candidates import promising_partner
from solver.search.annealing.timeline import Move, adapt_price, resequence
from solver.search.annealing.totals import keep_if_best

MOST_PARKED = 2 * LANES


@hot
def anneal(chain: Chain, steps: int) -> None:
    status = chain.status[0]
    for _ in range(steps):
        drawn = signed(0)
        while drawn < MOVES_PER_STEP:
            if len(chain.hunches.saves):
                heat, price, left = status["temperature"], status["overflow_price"], MOVES_PER_STEP - drawn
                draw = draw_hopeful(
                    chain.hunches, chain.orders.batch, chain.batches.excess, chain.stream, heat, price, left
                )
            else:
                draw = _draw_move(chain)
            drawn += draw.dropped + 1
            if drawn > MOVES_PER_STEP:
                break
            first, end = status["parked"], status["parked"] + 1
            parked = chain.parked[first]
            parked["order"], parked["partner"], parked["target"] = draw.order, draw.partner, draw.target
            parked["allowance"], parked["tries"] = draw.allowance, 0
            while True:
                status["parked"] = _settle_moves(chain, first, end)
                if not chain.evaluator.is_full() and status["parked"] < MOST_PARKED:
                    break
                chain.evaluator.flush()
                first, end = 0, status["parked"]
        if chain.timed:
            _reschedule(chain)
        status["temperature"] *= status["cooling"]
        if status["feasible_share"] < 1:
            # The price settles where the chain keeps every limit for that share of its time.
            factor = 1 + OVERFLOW_PRICE_STEP * (status["feasible_share"] - (status["overfull"] == 0))
            status["overflow_price"] = min(FORBIDDEN, max(1.0, status["overflow_price"] * factor))


@inline
def _reschedule(chain: Chain) -> None:
    temperature = chain.status[0]["temperature"]
    for _ in range(SEQUENCE_MOVES_PER_STEP):
        if resequence(chain.timeline, chain.stream, temperature * ALLOWANCES[below(chain.stream, len(ALLOWANCES))]):
            keep_if_best(chain)
    # A plan that is on time only by overflowing says nothing of the price that a valid one needs.
    if not chain.status[0]["overfull"]:
        adapt_price(chain.timeline, temperature)


@inline
def _draw_move(chain: Chain) -> Draw:
    """Draw a shift or a swap, and its allowance."""
    first, count = chain.status[0]["focus_first"], chain.status[0]["focus_count"]
    bits = signed(random_bits(chain.stream) >> np.uint64(2))
    order, partner = first + ((bits & 0xFFFFFF) * count >> 24), first + ((bits >> 24 & 0xFFFFFF) * count >> 24)
    allowance = chain.status[0]["temperature"] * ALLOWANCES[bits >> 52]
    if bits >> 48 & 15 < SHIFTS_IN_SIXTEEN_MOVES:
        stays_in_focus = count < len(chain.orders.batch) and below(chain.stream, 2) == 1
        target = chain.orders.batch[partner] if stays_in_focus else below(chain.stream, len(chain.batches.first))
        partner = NONE
    else:
        if chain.signatures.reach and (count == len(chain.orders.batch) or below(chain.stream, 4) == 0):
            most_bits = chain.status[0]["spare_bits"] + allowance * chain.status[0]["bits_per_unit"]
            partner = promising_partner(chain.signatures, chain.stream, order, chain.orders.batch[order], most_bits)
        target = chain.orders.batch[order if partner == NONE else partner]
    return Draw(order, signed(partner), target, allowance, signed(0))


@inline
def _settle_moves(chain: Chain, first: int, end: int) -> int:
    """Settle the moves from `first` to `end`, keep those that must wait from `first` on, and return their end."""
    kept = first
    for place in range(first, end):
        parked = chain.parked[place]
        move = Move(parked["order"], parked["partner"], chain.orders.batch[parked["order"]], parked["target"])
        is_stale = move.partner != NONE and chain.orders.batch[move.partner] != move.target
        if is_stale or parked["tries"] == chain.evaluator.most_flushes():
            continue
        outcome = evaluate_move(chain, move, parked["allowance"])
        if outcome.verdict == ACCEPTED:
            apply_move(chain, move, outcome.costs)
        elif outcome.verdict == MUST_WAIT:
            parked["tries"] += 1
            chain.parked[kept] = parked
            kept += 1
    return kept
