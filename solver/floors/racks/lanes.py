"""Route many batches at once: orders go into vector lanes, and each lane's length comes back."""

from typing import NamedTuple, Protocol

from solver.core.arrays import Ints, Ragged, Vectors
from solver.core.jit import hot, interface
from solver.core.simd import LANES
from solver.floors.racks.pick_bitsets import PickBitsets, mark_orders


@interface
class Measurer(Protocol):
    def measure_lanes(self, words: Vectors, used: int, lengths: Vectors) -> None:
        """Write the lengths of the first `used` lanes, none of which may be empty, and clear their words."""


class Lanes(NamedTuple):
    """One thread's means to measure routes, in the router's units."""

    bitsets: PickBitsets
    measurer: Measurer
    row: Vectors
    words: Vectors
    lengths: Vectors


@hot
def measure_batches(lanes: Lanes, batches: Ragged, lengths: Ints) -> None:
    for first in range(0, len(lengths), LANES):
        used = min(LANES, len(lengths) - first)
        for lane in range(used):
            orders = batches.items[batches.start[first + lane] : batches.start[first + lane + 1]]
            mark_orders(lanes.bitsets, orders, lanes.row, lanes.words, lane)
        lanes.measurer.measure_lanes(lanes.words, used, lanes.lengths)
        for lane in range(used):
            lengths[first + lane] = lanes.lengths[lane]
