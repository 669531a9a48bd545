"""All that the rest of the solver knows of a floor.

A stop is a place where an AGV stands to pick, as a number below 2**31 whose meaning is the floor's own. A tour lists
stops in driving order, without the depot.

A length is what routes are compared by: a driving time, given as the metres that an AGV drives in that time at full
speed. `metres` are the true distance, which is less where a way has a speed limit. A `Router` and its `Evaluator` give
lengths in whole units, of which `Router.scale` make one. Where a name could mean either, it ends in `_m` or `_units`.

`Floor` and `Router` serve Python. `Metric` and `Evaluator` serve kernels: a floor implements each as a named tuple of
arrays, whose methods are compiled into their callers.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from solver.core.arrays import Flags, Floats, Ints, Keys, Ragged, Vectors
from solver.core.budget import Budget
from solver.core.jit import interface
from solver.model.plan import Waypoint

DEPOT = -1
NO_WAY_M = 1e15  # the length of a drive that one-way edges rule out
SIGNATURE_WORDS = 8  # at most 15, since the scan for partners adds two signatures' bits up in bytes
SIGNATURE_BITS = 32 * SIGNATURE_WORDS


class Zoning(NamedTuple):
    """By corner of a path, which has one wherever it enters or leaves a zone."""

    zone: Ints  # of the way from the corner before, or NONE
    is_wide: Flags  # whether AGVs can pass and wait here


class Paths(NamedTuple):
    """The lines that AGVs drive, corner by corner, one tour after the other."""

    start: Ints  # by tour: its first corner
    x: Floats
    y: Floats
    metres: Floats  # from the corner before, like the next; 0 at a tour's first
    length: Floats
    corner_of: Ints  # by item of the tours: where that stop is reached
    unload_at: Ints  # by tour: a corner
    zoning: Zoning | None = None  # where the floor has zones
    waypoints: Callable[[], Sequence[Waypoint]] = tuple  # by corner, where the floor has nodes of its own


class WayHome(NamedTuple):
    """What follows a trip's last pick."""

    ends_at_depot: bool
    least_after_unloading: float  # lengths
    most_after_unloading: float


class Routes(NamedTuple):
    lengths: Ints  # in the router's units
    tours: Ragged | None  # None where the router finds the same route again whenever it is asked


class Members(NamedTuple):
    """The batches of a search, as linked lists of its orders. Both are numbered from 0 within that search."""

    first: Ints  # by batch, or NONE
    following: Ints  # by order: the next of its batch, or NONE
    number: Ints  # by order: its number in the window
    key: Keys  # by order: a set of orders has the XOR of their keys


class Change(NamedTuple):
    """A batch without one order and with another. Either may be NONE."""

    batch: int
    leaving: int
    joining: int
    key: np.uint64  # after the change; 0 if that empties the batch


@interface
class Metric(Protocol):
    def distance(self, a: int, b: int) -> float:
        """Return the length from one stop to another. From the DEPOT is a trip's start, and to it the way home."""

    def is_symmetric(self) -> bool: ...


@interface
class Evaluator(Protocol):
    """One thread's means to cost the changes that a search tries. Lengths are in the router's units."""

    def guess_after(self, change: Change, at_least: int, enough: float) -> int:
        """Return a cheap and hopeful length, or NONE as below. It need not be worked out beyond `enough`."""

    def length_after(self, change: Change) -> int:
        """Return the changed batch's length, or NONE if it is known only after a `flush`."""

    def is_full(self) -> bool:
        """Tell whether a `flush` is due."""

    def most_flushes(self) -> int:
        """Return how many a move may wait for. One that needs more has routes that evict each other from the cache."""

    def flush(self) -> None:
        """Work out the lengths that are waiting."""

    def commit(self, change: Change, length: int) -> int:
        """Make the change, before the members change. Return its true length, which may not be the one given."""

    def keep_best(self) -> None:
        """Note the present routes as the best."""


class Router(Protocol):
    """Short routes for batches of one window's orders. Lengths are in its units."""

    @property
    def scale(self) -> float: ...

    @property
    def is_exact(self) -> bool:
        """Whether every route is the shortest at once, with no need to `polish` it."""

    @property
    def by_nearness(self) -> Ints:
        """The orders, listed so that neighbours in the list tend to be neighbours on the floor."""

    @property
    def signatures(self) -> Vectors:
        """By order, `SIGNATURE_WORDS` words of bits. The more bits a batch's orders set, the longer its route."""

    def is_exact_for(self, stops: Ragged) -> bool:
        """Tell whether `tours` gives the shortest for every row."""

    def routes(self, batches: Ragged, budget: Budget, goals: Ints | None = None) -> Routes | None:
        """Return None if the budget ends first. `goals` are lengths that the batches are known to have reached."""

    def shortest_lengths(self, batches: Ragged, budget: Budget) -> Ints | None:
        """Return lengths that no search would improve on, or None if they cannot be had in the budget."""

    def tours(self, stops: Ragged, budget: Budget) -> Ragged:
        """Return tours through as many rows of sorted stops, from the first, as the budget allows."""

    def polish(self, tours: Ragged, budget: Budget, seed: int) -> bool:
        """Shorten the tours in place, and tell whether that has made all of them the shortest."""

    def learn_from(self, batches: Ragged, budget: Budget) -> None:
        """Make later evaluators quicker for batches like these. They may then overstate a rare length."""

    def new_cache(self, entries: int) -> Any:
        """Return room for a power of two of routes, which may pass from one evaluator to the next."""

    def new_evaluator(self, members: Members, cache: Any, tours: Ragged | None) -> Evaluator:
        """`tours` are those of the first batches. The others are empty."""

    def routes_in(self, evaluator: Evaluator, *, best: bool) -> Routes | None:
        """Return the present or the best routes of the batches that have an order, if the evaluator keeps any."""


class Floor(Protocol):
    @property
    def metric(self) -> Metric: ...

    @property
    def way_home(self) -> WayHome: ...

    def trip_groups(self, stops: Ragged) -> Ints:
        """Label the rows, so that one trip can visit any with the same label. NONE: no trip visits all of that row."""

    def baseline_tours(self, stops: Ragged) -> Ragged:
        """Visit each row's sorted stops by a fixed rule, as a WMS would. The tours may also list points to pass."""

    def stops_only(self, tours: Ragged) -> Ragged:
        """Return a copy of the tours without the points that they only pass, so that each leg is the shortest."""

    def lengths(self, tours: Ragged) -> Floats: ...

    def metres(self, tours: Ragged) -> Floats: ...

    def paths(self, tours: Ragged) -> Paths: ...

    def zone_name(self, zone: int) -> str: ...

    def drawing_s(self, metres: float) -> float:
        """Estimate how long paths of that many metres take to write, beyond the time for their picks."""

    def router(self, order_stops: Ragged) -> Router:
        """`order_stops` holds each order's distinct stops, sorted."""
