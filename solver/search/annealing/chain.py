"""The arrays of one annealing chain. A chain numbers its own orders and batches from 0."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import Floats, Ints, Keys, Vectors
from solver.floors.interface import Evaluator
from solver.search.annealing.hunches import Hunches
from solver.search.annealing.shared_charges import SharedCharges
from solver.search.annealing.timeline import Timeline

# An overflow price that no gain can pay.
FORBIDDEN = 1e30

# One record for the chain's changing numbers, so that kernels can name them.
STATUS = np.dtype(
    [
        ("temperature", np.float64),
        ("cooling", np.float64),  # the factor for each step
        ("overflow_price", np.float64),  # for a whole AGV's worth of excess
        ("feasible_share", np.float64),  # of its time that the chain should keep every limit; 1 fixes the price
        ("pool_below", np.float64),  # the temperature from which batches are worth keeping
        ("spare_bits", np.float64),  # a swap may add these to the signatures, beyond its allowance; inf: no screening
        ("bits_per_unit", np.float64),  # turns an allowance into bits
        ("focus_first", np.int64),  # moves are drawn among this range of the orders
        ("focus_count", np.int64),
        ("total", np.int64),
        ("best_total", np.int64),
        ("overfull", np.int64),
        ("may_close", np.int64),  # how many more batches there are than the loads need
        ("parked", np.int64),
        ("pooled", np.int64),
    ],
    align=True,
)
PARKED_MOVE = np.dtype(
    [("order", np.int64), ("partner", np.int64), ("target", np.int64), ("allowance", np.float64), ("tries", np.int64)],
    align=True,
)


class Orders(NamedTuple):
    number: Ints  # in the window
    key: Keys  # random; a batch's key is the XOR of its orders' keys
    load: Ints
    group: Ints
    batch: Ints
    following: Ints  # the next order of its batch, or NONE
    cost_without: Ints  # of its batch without it, or NONE until that is needed


class Batches(NamedTuple):
    first: Ints
    key: Keys
    load: Ints
    cost: Ints
    excess: Floats


class Pool(NamedTuple):
    """The batches within the limits that the chain has visited, by the orders' numbers in the window."""

    seen: Keys
    cost: Ints
    start: Ints
    orders: Ints


class Signatures(NamedTuple):
    """What the scan for partners reads, as vectors of neighbouring orders (see `swap_candidates`)."""

    own: Vectors
    rest: Vectors  # of the order's batch without it
    scalars: Vectors
    reach: int  # vectors scanned for one move; 0 draws partners blindly


class Chain(NamedTuple):
    status: NDArray[np.void]
    orders: Orders
    batches: Batches
    capacity: Ints
    per_capacity: Floats
    trip_charge: int
    shared: SharedCharges
    best_batch: Ints  # by order
    stream: Keys
    evaluator: Evaluator
    parked: NDArray[np.void]  # moves that wait for the evaluator
    pool: Pool
    signatures: Signatures
    hunches: Hunches
    grouped: bool
    timed: bool
    timeline: Timeline  # empty unless `timed`
