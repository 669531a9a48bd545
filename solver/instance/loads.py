"""Loads in kernels: a number for each of the `limits`, as a tuple that stays in registers."""

from solver.core.arrays import Ints
from solver.core.jit import inline

Load = tuple[int, int, int, int]


@inline
def load_of(loads: Ints, row: int) -> Load:
    return loads[row, 0], loads[row, 1], loads[row, 2], loads[row, 3]


@inline
def set_load(loads: Ints, row: int, load: Load) -> None:
    loads[row, 0], loads[row, 1], loads[row, 2], loads[row, 3] = load


@inline
def plus(a: Load, b: Load) -> Load:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@inline
def minus(a: Load, b: Load) -> Load:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


@inline
def fits(load: Load, capacity: Ints) -> bool:
    return (load[0] <= capacity[0]) & (load[1] <= capacity[1]) & (load[2] <= capacity[2]) & (load[3] <= capacity[3])
