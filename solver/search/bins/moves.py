"""Anneal bins, tours and batches together. A move gives an order another batch, or some demands other bins.

An order that changes its batch takes the bins that suit the new one. To find it a partner cheaply, each bin has a
signature (see `Router.signatures`): an order suits a batch if its demands have bins that add few bits to the batch's.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Flags, Ints, Keys
from solver.core.jit import hot, hot_part, inline, signed
from solver.core.rng import below, uniform
from solver.core.simd import count_bits
from solver.floors.interface import Members, Metric
from solver.instance.loads import fits, load_of, minus, plus, set_load
from solver.search.annealing.timeline import Move, Timeline, keeps_time, most_to_gain, note_move, resequence
from solver.search.annealing.totals import move_orders
from solver.search.bins.tours import FAILED, MOST_BINS_TRIED, Tours, measure, put_in, restore, save, take_out

MOST_DEMANDS_RUINED = 14  # in one move: larger steps, against fewer of them
NOISE = 0.3  # on the cost of a bin when demands are put back: more variety, against more refused moves
DRAWS_PER_PARTNER = 8  # for each partner that is compared, since most of those that are drawn do not fit

Signature = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


class Signatures(NamedTuple):
    of_bin: Keys  # by bin and word
    own: Keys  # by order: that of its present picks
    rest: Keys  # by order: that of its batch without it
    bits: Ints  # by batch: how many its picks set


class BinChain(NamedTuple):
    tours: Tours
    members: Members
    batch_of: Ints  # by order, like the next three
    first_demand: Ints
    load: Ints  # with a last row of zeros, for NONE
    group: Ints
    batch_load: Ints
    batch_key: Keys
    capacity: Ints
    signatures: Signatures
    timeline: Timeline  # empty where only the cost counts
    orders: Ints  # those that this thread may move. They fill their batches.
    is_own: Flags  # by order: whether it is one of those
    ruined: Ints  # room for the demands that are out
    knobs: np.ndarray


@hot
def anneal(metric: Metric, chain: BinChain, moves: int, temperature: float) -> None:
    stream, is_timed = chain.tours.stream, len(chain.timeline.agvs) > 0
    for _ in range(moves):
        allowance, order = -temperature * np.log(uniform(stream)), chain.orders[below(stream, len(chain.orders))]
        if is_timed and below(stream, 16) == 0:
            resequence(chain.timeline, stream, allowance)
        elif uniform(stream) < chain.knobs[0]:
            _choose_again(metric, chain, order, allowance)
        else:
            move = _promising_move(chain, order, allowance)
            if move.target != NONE:
                _exchange_orders(metric, chain, move, allowance)


@hot
def start_chain(metric: Metric, chain: BinChain) -> None:
    """Fill in what follows from the tours."""
    for batch in range(len(chain.tours.size)):
        chain.tours.cost[batch] = measure(metric, chain.tours, batch)
        _sign(chain, batch)


@hot_part
def _promising_move(chain: BinChain, order: int, allowance: float) -> Move:
    """Draw some shifts and swaps of the order that fit, and return the one that adds the fewest bits.

    Its target is NONE if none fits.
    """
    stream, signatures, source, compared = chain.tours.stream, chain.signatures, chain.batch_of[order], 0
    if len(chain.timeline.agvs) and below(stream, 8) == 0:  # Times may call for more batches.
        empty = below(stream, len(chain.batch_key))
        return Move(order, signed(NONE), source, empty if chain.batch_key[empty] == 0 else signed(NONE))
    best, fewest = Move(order, signed(NONE), source, signed(NONE)), chain.knobs[2] + allowance * chain.knobs[3]
    for _ in range(DRAWS_PER_PARTNER * int(chain.knobs[1])):
        other = chain.orders[below(stream, len(chain.orders))]
        target = chain.batch_of[other]
        has_room = fits(plus(load_of(chain.batch_load, target), load_of(chain.load, order)), chain.capacity)
        move = Move(order, signed(NONE) if has_room and below(stream, 2) else other, source, target)
        if source == target or chain.group[order] != chain.group[other] or not _fits(chain, move):
            continue
        there = _row(signatures.rest, other)
        there = _either(there, _row(signatures.own, other)) if move.partner == NONE else there
        added = _bits_with(chain, there, order) - signatures.bits[source] - signatures.bits[target]
        added += _bits_with(chain, _row(signatures.rest, order), move.partner)
        if added < fewest:
            best, fewest = move, added
        if (compared := compared + 1) == chain.knobs[1]:
            break
    return best


@inline
def _fits(chain: BinChain, move: Move) -> bool:
    moved = minus(load_of(chain.load, move.order), load_of(chain.load, move.partner))
    source, target = minus(load_of(chain.batch_load, move.source), moved), load_of(chain.batch_load, move.target)
    return fits(source, chain.capacity) and fits(plus(target, moved), chain.capacity)


@hot_part
def _exchange_orders(metric: Metric, chain: BinChain, move: Move, allowance: float) -> None:
    tours, most = chain.tours, _begin(chain, move, allowance)
    (first, end), (its_first, its_end) = _demands_of(chain, move.order), _demands_of(chain, move.partner)
    take_out(tours, move.source, first, end)
    take_out(tours, move.target, its_first, its_end)
    cost = measure(metric, tours, move.source) + measure(metric, tours, move.target)
    for step in range(end - first + its_end - its_first):
        if cost + tours.crowding[0] <= most:
            is_own = step < end - first
            demand = first + step if is_own else its_first + step - (end - first)
            cost += put_in(metric, tours, move.target if is_own else move.source, demand, 0.0)
    _settle(metric, chain, move, most, cost + tours.crowding[0] <= most)


@hot_part
def _choose_again(metric: Metric, chain: BinChain, order: int, allowance: float) -> None:
    """Take out one of the order's demands, with a rival for its bins or with others of its tour, and put them back."""
    tours, stream, (first, end) = chain.tours, chain.tours.stream, _demands_of(chain, order)
    demand = first + below(stream, end - first)
    rival = tours.demands[demand]["rival"]
    rival = rival if below(stream, 4) == 0 and chain.is_own[tours.demands[rival]["order"]] else demand
    batch, other = chain.batch_of[order], chain.batch_of[tours.demands[rival]["order"]]
    move = Move(signed(NONE), signed(NONE), batch, other)
    most = _begin(chain, move, allowance)
    chain.ruined[0], chain.ruined[1], count = demand, rival, 1 + (rival != demand)
    take_out(tours, batch, demand, demand + 1)
    take_out(tours, other, rival, rival + 1)
    place, is_a_run = below(stream, max(1, tours.size[batch])), below(stream, 4)
    for _ in range(below(stream, min(MOST_DEMANDS_RUINED, tours.size[batch] + 1)) if rival == demand else 0):
        if tours.size[batch]:
            place = min(place, tours.size[batch] - 1) if is_a_run else below(stream, tours.size[batch])
            chain.ruined[count] = taken = tours.picks[batch, place]["demand"]
            take_out(tours, batch, taken, taken + 1)
            count += 1
    cost, noise = measure(metric, tours, batch), NOISE * below(stream, 4)
    cost += measure(metric, tours, other) if other != batch else 0.0
    while count and cost < FAILED and cost + tours.crowding[0] <= most:
        drawn, count = below(stream, count), count - 1
        demand, chain.ruined[drawn] = chain.ruined[drawn], chain.ruined[count]
        cost += put_in(metric, tours, chain.batch_of[tours.demands[demand]["order"]], demand, noise)
    _settle(metric, chain, move, most, cost + tours.crowding[0] <= most)


@inline
def _demands_of(chain: BinChain, order: int) -> tuple[int, int]:
    return (signed(0), signed(0)) if order == NONE else (chain.first_demand[order], chain.first_demand[order + 1])


@hot_part
def _begin(chain: BinChain, move: Move, allowance: float) -> float:
    """Save the move's tours. Return the most that they may cost after it, with the crowding and their AGVs' penalty."""
    tours = chain.tours
    save(tours, move.source, move.target)
    most = tours.cost[move.source] + tours.cost[move.target] * (move.target != move.source) + tours.crowding[0]
    most += allowance + (most_to_gain(chain.timeline, move) if len(chain.timeline.agvs) else 0.0)
    return min(most, FAILED / 2)


@hot_part
def _settle(metric: Metric, chain: BinChain, move: Move, most: float, is_whole: bool) -> None:
    """Keep the changed tours if they meet all their demands, and cost at most that. Otherwise put the copies back."""
    tours, line, source, target = chain.tours, chain.timeline, move.source, move.target
    costs = (measure(metric, tours, source), measure(metric, tours, target)) if is_whole else (FAILED, FAILED)
    spare = most - costs[0] - costs[1] * (target != source) - tours.crowding[0]
    if spare < 0 or (
        len(line.agvs) and not keeps_time(line, move, (tours.cost[source], tours.cost[target]), costs, spare)
    ):
        restore(tours, source, target)
        return
    tours.cost[source], tours.cost[target] = costs
    if move.order != NONE:
        moved = minus(load_of(chain.load, move.order), load_of(chain.load, move.partner))
        set_load(chain.batch_load, source, minus(load_of(chain.batch_load, source), moved))
        set_load(chain.batch_load, target, plus(load_of(chain.batch_load, target), moved))
        move_orders((chain.batch_of, chain.members.first, chain.members.following), move)
    for batch in (source, target):
        chain.batch_key[batch] ^= chain.members.key[move.order] ^ chain.members.key[move.partner]
        _sign(chain, batch)
    if len(line.agvs):
        note_move(line, move, costs)


@hot_part
def _sign(chain: BinChain, batch: int) -> None:
    """Work out the signatures of the batch, and of its orders."""
    signatures, members, picks = chain.signatures, chain.members, chain.tours.picks[batch, : chain.tours.size[batch]]
    signatures.bits[batch] = 0
    for word in range(signatures.own.shape[1]):
        member = members.first[batch]
        while member != NONE:
            signatures.own[member, word], member = 0, members.following[member]
        once = twice = np.uint64(0)
        for pick in picks:
            order, bits = chain.tours.demands[pick["demand"]]["order"], signatures.of_bin[pick["bin"], word]
            twice |= once & bits & ~signatures.own[order, word]
            once |= bits
            signatures.own[order, word] |= bits
        member = members.first[batch]
        while member != NONE:
            signatures.rest[member, word] = twice | (once & ~signatures.own[member, word])
            member = members.following[member]
        signatures.bits[batch] += count_bits(once)


@hot_part
def _bits_with(chain: BinChain, signature: Signature, order: int) -> int:
    """Count the signature's bits once each of the order's demands has added the bin that adds the fewest."""
    first, end = _demands_of(chain, order)
    for demand in chain.tours.demands[first:end]:
        best, fewest = signature, 1 << 30
        for number in range(demand["first_bin"], min(demand["end_bin"], demand["first_bin"] + MOST_BINS_TRIED)):
            joined = _either(signature, _row(chain.signatures.of_bin, number))
            bits = _bits(joined)
            if bits < fewest:
                best, fewest = joined, bits
        signature = best
    return _bits(signature)


@inline
def _row(table: Keys, row: int) -> Signature:
    return table[row, 0], table[row, 1], table[row, 2], table[row, 3]


@inline
def _either(a: Signature, b: Signature) -> Signature:
    return a[0] | b[0], a[1] | b[1], a[2] | b[2], a[3] | b[3]


@inline
def _bits(signature: Signature) -> int:
    return count_bits(signature[0]) + count_bits(signature[1]) + count_bits(signature[2]) + count_bits(signature[3])
