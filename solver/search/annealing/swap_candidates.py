"""Find an order a promising partner to swap with, by comparing signatures many orders at a time.

In a large window nearly every blind swap is hopeless, and routing it is the search's main cost.
"""

from solver.core.arrays import NONE, Ints, Keys, Vectors
from solver.core.jit import hot_part, inline, unsigned
from solver.core.rng import below, uniform
from solver.core.simd import LANES, count_bits_by_byte, exceeds, least, load, minimum, splat, sum_bytes
from solver.floors.interface import SIGNATURE_WORDS
from solver.search.annealing.chain import Signatures

# The rows of `Signatures.scalars`, for each vector of orders. SIZE is an order's load on the limit that binds,
# ROOM what its batch could take in its place, and BASE its place in the scan's score, less its batch's bits.
SIZE, ROOM, BATCH, BASE = range(4)
SCALARS = 4
SIZE_UNITS = 1 << 20
ORDER_BITS = 17
REJECTED = 1 << 29


@inline
def cell(order: int, rows: int, row: int) -> int:
    """Return where an order's value lies in vectors that come `rows` to each group of orders."""
    return (order // LANES * rows + row) * LANES + order % LANES


@inline
def _popcount(word: int) -> int:
    return least(sum_bytes(count_bits_by_byte(splat(word))))


@inline
def _or_others(first: int, following: Ints, word: int, own: Vectors, rest: Vectors) -> int:
    """Give each member the OR of the others' word, and return the bits in the OR of all."""
    once = twice = 0
    member = first
    while member != NONE:
        bits = own[cell(member, SIGNATURE_WORDS, word)]
        once, twice = once | bits, twice | (once & bits)
        member = following[member]
    member = first
    while member != NONE:
        place = cell(member, SIGNATURE_WORDS, word)
        rest[place] = twice | (once & ~own[place])
        member = following[member]
    return _popcount(once)


@hot_part
def refresh_signatures(signatures: Signatures, first: int, following: Ints, batch: int) -> None:
    """`first` is the batch's first order."""
    scalars, bits, room = signatures.scalars, 0, SIZE_UNITS
    for word in range(SIGNATURE_WORDS):
        bits += _or_others(first, following, word, signatures.own, signatures.rest)
    member = first
    while member != NONE:
        room -= scalars[cell(member, SCALARS, SIZE)]
        member = following[member]
    member = first
    while member != NONE:
        scalars[cell(member, SCALARS, ROOM)] = room + scalars[cell(member, SCALARS, SIZE)]
        scalars[cell(member, SCALARS, BATCH)] = batch
        scalars[cell(member, SCALARS, BASE)] = member - (bits << ORDER_BITS)
        member = following[member]


@inline
def promising_partner(signatures: Signatures, stream: Keys, order: int, batch: int, most_bits: float) -> int:
    """Return the order, of a run of neighbours, whose swap adds the fewest bits.

    Return NONE if none fits, or if that one adds more than `most_bits`.
    """
    own, rest, scalars, reach = signatures
    groups = len(scalars) // (SCALARS * LANES)
    # Every order of magnitude of the distance is as likely as any other.
    hop = int(groups ** uniform(stream)) - 1
    group = (order // LANES + (hop if below(stream, 2) else groups - hop) + groups - reach // 2) % groups
    size, room = splat(scalars[cell(order, SCALARS, SIZE)]), splat(scalars[cell(order, SCALARS, ROOM)])
    home, best = splat(batch), splat(REJECTED)
    mine = unsigned(cell(order, SIGNATURE_WORDS, 0))
    for _ in range(reach):
        bits = splat(0)
        for word in range(SIGNATURE_WORDS):
            theirs, place = group * SIGNATURE_WORDS + word, mine + unsigned(word * LANES)
            bits = bits + count_bits_by_byte(splat(rest[place]) | load(own, theirs))
            bits = bits + count_bits_by_byte(splat(own[place]) | load(rest, theirs))
        row = group * SCALARS
        too_big = exceeds(size, load(scalars, row + ROOM)) | exceeds(load(scalars, row + SIZE), room)
        apart = exceeds(home, load(scalars, row + BATCH)) | exceeds(load(scalars, row + BATCH), home)
        rejected = (too_big | (splat(-1) - apart)) & splat(REJECTED)
        best = minimum(best, (sum_bytes(bits) * splat(1 << ORDER_BITS) + load(scalars, row + BASE)) | rejected)
        group = group + 1 if group + 1 < groups else 0
    score = least(best)
    added = (score >> ORDER_BITS) + (scalars[cell(order, SCALARS, BASE)] >> ORDER_BITS)
    return score & ((1 << ORDER_BITS) - 1) if score < REJECTED and added <= most_bits else NONE


def batch_bits(signatures: Signatures, orders: int) -> Vectors:
    """Return, by order, how many bits its batch sets."""
    return -(signatures.scalars.reshape(-1, SCALARS, LANES)[:, BASE].ravel()[:orders] >> ORDER_BITS)
