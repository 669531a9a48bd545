"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014), with its state in an array.

Numba's own generator is hidden in the thread, so a result would depend on which thread ran the kernel.
"""

import numpy as np

from solver.core.arrays import Ints, Keys
from solver.core.jit import inline, kernel, signed


@kernel
def new_stream(seed: int, number: int) -> Keys:
    """Return the state of one of the seed's independent streams."""
    stream = np.full(1, seed, np.uint64)
    stream[0] = random_bits(stream) ^ np.uint64(number)
    stream[0] = random_bits(stream)
    return stream


@inline
def random_bits(stream: Keys) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def below(stream: Keys, end: int) -> int:
    """Draw from 0 to `end` - 1."""
    return signed(((random_bits(stream) >> np.uint64(32)) * np.uint64(end)) >> np.uint64(32))


@inline
def uniform(stream: Keys) -> float:
    """Draw from (0, 1], so that the logarithm is finite."""
    return float(signed(random_bits(stream) >> np.uint64(11)) + 1) * 2.0**-53


@inline
def normal(stream: Keys) -> float:
    return float(np.sqrt(-2 * np.log(uniform(stream))) * np.cos(2 * np.pi * uniform(stream)))


@inline
def shuffle(stream: Keys, values: Ints) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(stream, last + 1)
        values[last], values[other] = values[other], values[last]
