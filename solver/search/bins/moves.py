"""Anneal bins, tours and batches together. A move gives an order another batch, or some demands other bins.

An order that changes its batch takes the bins that suit the new one. To find it a partner cheaply, each bin has a
signature (see `Router.signatures`): an order suits a batch if its demands have bins that add few bits to the batch's.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, Keys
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
BIN_MOVE_SHARE = 0.08  # the other moves are of orders, and most of those end at the signatures
PARTNERS, MOST_DRAWS = 4, 32  # that fit are compared for one move: better moves, against more of them
SPARE_BITS = -2  # that a move may add beyond its allowance: fewer drop more moves, and more good ones
MOVES_PER_BLIND_ONE = 32  # Signatures are coarse, and know nothing of times and zones, so some moves pass regardless.

Signature = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


class BinSignatures(NamedTuple):
    of_bin: Keys  # by bin and word
    own: Keys  # by order: that of its present picks
    rest: Keys  # by order: that of its batch without it
    bits: Ints  # by batch: how many its picks set
    bits_per_length: float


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
    signatures: BinSignatures
    timeline: Timeline  # empty where only the cost counts
    ruined: Ints  # room for the demands that are out


@hot
def anneal(metric: Metric, chain: BinChain, moves: int, temperature: float) -> None:
    stream, is_timed = chain.tours.stream, len(chain.timeline.agvs) > 0
    for _ in range(moves):
        allowance, order = -temperature * np.log(uniform(stream)), below(stream, len(chain.batch_of))
        move, added_bits = Move(order, signed(NONE), chain.batch_of[order], signed(NONE)), signed(0)
        if is_timed and below(stream, 32) == 0:
            resequence(chain.timeline, stream, allowance)
            move = _to_an_empty_batch(chain, move)
        elif uniform(stream) > BIN_MOVE_SHARE:
            move, added_bits = _promising_move(chain, move)
        most_bits = SPARE_BITS + allowance * chain.signatures.bits_per_length
        if move.target == NONE:
            _choose_again(metric, chain, order, allowance)
        elif added_bits < most_bits or below(stream, MOVES_PER_BLIND_ONE) == 0:
            _exchange_orders(metric, chain, move, allowance)


@hot
def start_chain(metric: Metric, chain: BinChain) -> None:
    """Fill in what follows from the tours."""
    for batch in range(len(chain.tours.size)):
        chain.tours.cost[batch] = measure(metric, chain.tours, batch)
        _sign(chain, batch)


@inline
def _to_an_empty_batch(chain: BinChain, no_move: Move) -> Move:
    """Times may call for more batches. Return the shift to a random batch, if that is empty."""
    batch = below(chain.tours.stream, len(chain.batch_key))
    return Move(no_move.order, no_move.partner, no_move.source, batch) if chain.batch_key[batch] == 0 else no_move


@hot_part
def _promising_move(chain: BinChain, no_move: Move) -> tuple[Move, int]:
    """Draw a few shifts and swaps of an order that fit, and return the one that adds the fewest bits, with those."""
    stream, signatures, order, source = chain.tours.stream, chain.signatures, no_move.order, no_move.source
    best, fewest, compared, is_alone = no_move, signed(1 << 30), 0, chain.batch_key[source] == chain.members.key[order]
    for _ in range(MOST_DRAWS):
        other = below(stream, len(chain.batch_of))
        target = chain.batch_of[other]
        has_room = fits(plus(load_of(chain.batch_load, target), load_of(chain.load, order)), chain.capacity)
        move = Move(order, signed(NONE) if has_room and below(stream, 2) else other, source, target)
        changes_nothing = source == target or (is_alone and chain.batch_key[target] == chain.members.key[move.partner])
        if changes_nothing or chain.group[order] != chain.group[other] or not _fits(chain, move):
            continue
        there = _row(signatures.rest, other)
        there = _either(there, _row(signatures.own, other)) if move.partner == NONE else there
        added = _bits_with(chain, there, order) - signatures.bits[source] - signatures.bits[target]
        added += _bits_with(chain, _row(signatures.rest, order), move.partner)
        if added < fewest:
            best, fewest = move, added
        compared += 1
        if compared == PARTNERS:
            break
    return best, fewest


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
    rival = tours.demands[demand]["rival"] if below(stream, 4) == 0 else demand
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
