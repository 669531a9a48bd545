"""Draw moves, and drop the hopeless ones before they are costed, by what like moves have cost before.

Say that adding order 7 to batch 3 would have cost 40 m. The chain keeps a part of that as its hunch for the pair, and
while the hunch is more than a move could gain, it drops that move unseen. This works because a batch keeps to its part
of the floor over many moves. Each drop lowers the hunch a little, so that every move is tried again in the end.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Keys
from solver.core.jit import hot_part, inline, signed, unsigned
from solver.core.rng import random_bits
from solver.floors.interface import Change
from solver.search.annealing.constants import SHIFTS_IN_SIXTEEN_MOVES

# The quantiles of the exponential distribution: the Metropolis rule without a logarithm for each move.
ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024)


class Hunches(NamedTuple):
    """The arrays by order have a last row of zeros, for no order. They are empty in a chain that has no hunches."""

    adds: Floats  # by order and batch
    saves: Floats  # by order: what its batch would cost less without it
    size: Floats  # by order: its share of an AGV, on the limit that binds
    beyond: Floats  # by batch: the sum of those shares, less one
    trust: float
    fading: float
    overlap: float


class Draw(NamedTuple):
    order: int
    partner: int  # NONE for a shift
    target: int
    allowance: float
    dropped: int  # the moves that were drawn before it


@hot_part
def draw_hopeful(
    hunches: Hunches, batch_of: Ints, excess: Floats, stream: Keys, temperature: float, price: float, most: int
) -> Draw:
    """Draw moves until one has a chance, or `most` have been dropped. `price` is for a whole AGV of excess."""
    adds, saves, size, beyond, count = hunches.adds, hunches.saves, hunches.size, hunches.beyond, len(batch_of)
    for dropped in range(most):
        bits = signed(random_bits(stream) >> np.uint64(2))
        is_shift, order = bits >> 48 & 15 < SHIFTS_IN_SIXTEEN_MOVES, unsigned((bits & 0xFFFFFF) * count >> 24)
        other = unsigned((bits >> 24 & 0xFFFFFF) * (len(beyond) if is_shift else count) >> 24)
        partner, of_partner = (
            unsigned(count) if is_shift else other,
            unsigned(batch_of[min(other, unsigned(count - 1))]),
        )
        source, target = unsigned(batch_of[order]), other if is_shift else of_partner
        moved, there, here = size[order] - size[partner], adds[order, target], adds[partner, source]
        overflow = max(0.0, beyond[source] - moved) + max(0.0, beyond[target] + moved) - excess[source] - excess[target]
        allowance = temperature * ALLOWANCES[unsigned(bits >> 52)]
        if (there + here - saves[order] - saves[partner] + price * overflow <= allowance) & (source != target):
            return Draw(signed(order), signed(-1 if is_shift else signed(partner)), signed(target), allowance, dropped)
        # They never fade to 0, near which arithmetic is slow.
        adds[order, target], adds[partner, source] = there * hunches.fading + 1e-9, here * hunches.fading + 1e-9
    return Draw(signed(0), signed(0), signed(0), 0.0, most)


@inline
def note_cost(hunches: Hunches, joining: int, leaving: int, batch: int, added: int) -> None:
    if len(hunches.saves):
        hunches.adds[joining, batch] = hunches.trust * max(0.0, added + hunches.overlap * hunches.saves[leaving])


@inline
def note_change(hunches: Hunches, change: Change) -> None:
    if len(hunches.saves):
        hunches.beyond[change.batch] += hunches.size[change.joining] - hunches.size[change.leaving]
        hunches.adds[change.leaving, change.batch] = 0
