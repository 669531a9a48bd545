"""All that the rest of the solver knows of a floor.

A stop is a place where an AGV stands to pick, as a number below 2**31 whose meaning is the floor's own. A tour
lists stops in driving order, without the depot. `Floor` and `Router` serve Python, and the other two serve kernels.
"""

from typing import NamedTuple, Protocol

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged, Vectors
from solver.core.budget import Budget
from solver.core.jit import interface

DEPOT = -1
SIGNATURE_WORDS = 8


class Paths(NamedTuple):
    """The lines that AGVs drive, corner by corner, one tour after the other."""

    start: Ints  # by tour: its first corner
    x: Floats
    y: Floats
    corner_of: Ints  # by item of the tours: where that stop is reached


class Members(NamedTuple):
    """The batches of a search, as linked lists of its orders. Both are numbered from 0 within that search."""

    first: Ints  # by batch, or NONE
    following: Ints  # by order: the next of its batch, or NONE
    number: Ints  # by order: its number in the window


class Change(NamedTuple):
    """A batch without one order and with another. Either may be NONE."""

    batch: int
    leaving: int
    joining: int
    key: np.uint64  # stands for the set of orders after the change, and is never 0


@interface
class Metric(Protocol):
    def distance(self, a: int, b: int) -> float:
        """Return the metres from one stop to another. Either may be the DEPOT."""


@interface
class Evaluator(Protocol):
    """One thread's means to cost the changes that a search tries."""

    def length_after(self, change: Change) -> int:
        """Return the changed batch's length in the router's units, or NONE if it is known only after a `flush`."""

    def is_full(self) -> bool:
        """Tell whether a `flush` is due."""

    def flush(self) -> None:
        """Work out the lengths that are waiting."""


class Router(Protocol):
    """Short routes for batches of one window's orders. Lengths are whole units, of which `scale` make a metre."""

    @property
    def scale(self) -> float: ...

    @property
    def is_exact(self) -> bool:
        """Whether every length and tour is the shortest."""

    @property
    def by_nearness(self) -> Ints:
        """The orders, listed so that neighbours in the list tend to be neighbours on the floor."""

    @property
    def signatures(self) -> Vectors:
        """By order, `SIGNATURE_WORDS` words of bits. The more bits a batch's orders set, the longer its route."""

    def lengths(self, batches: Ragged, budget: Budget) -> Ints | None:
        """Return each batch's length, or None if the budget ends first."""

    def tours(self, stops: Ragged, budget: Budget) -> Ragged:
        """Return tours through as many rows of sorted stops, from the first, as the budget allows."""

    def polish(self, tours: Ragged, budget: Budget, seed: int) -> None:
        """Shorten, in place, the tours that are not exact."""

    def new_evaluator(self, members: Members, cache: Keys) -> Evaluator:
        """`cache` starts as zeros, has a power of two of entries, and may pass from one evaluator to the next."""


class Floor(Protocol):
    @property
    def metric(self) -> Metric: ...

    def baseline_tours(self, stops: Ragged) -> Ragged:
        """Visit each row's sorted stops by a fixed rule, as a WMS would. The tours may also list points to pass."""

    def stops_only(self, tours: Ragged) -> Ragged:
        """Return the tours without the points that they only pass, so that each leg takes the shortest way."""

    def metres(self, tours: Ragged) -> Floats: ...

    def paths(self, tours: Ragged) -> Paths: ...

    def router(self, order_stops: Ragged) -> Router:
        """`order_stops` holds each order's distinct stops, sorted."""
