"""The quickest drive between any two stops, in whole units.

A table of all stops may not fit in memory, but one of their links' ends, the portals, does. A drive leaves a stop by
one of its links, crosses from portal to portal, and arrives by one of the other stop's links.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import Indices, Ints, Vectors
from solver.core.jit import hot, hot_part, inline, signed, unsigned
from solver.floors.interface import DEPOT, NO_WAY_M

# No drive is longer than a quarter of NO_WAY, so no change to three legs gains by taking a way that does not exist.
NO_WAY = 1 << 29
LONGEST_DRIVE = NO_WAY // 4

# One of the two ways to pass a stop. At a junction, or on a one-way link, both are the same.
PASSAGE = np.dtype(
    [
        ("link", np.int32),  # negative at a junction
        ("next_arc", np.int32),
        ("entry", np.int32),  # the portal behind it
        ("since", np.int32),  # the units from there
        ("exit", np.int32),  # the portal ahead or, if that has no tree, the nearest that has
        ("until", np.int32),
    ]
)


class TravelTable(NamedTuple):
    """The stops are numbered by the pick sequence. After them come `start`, `end`, and the drop-offs.

    A drive to `end` is the way home: to the best drop-off and, where AGVs drive back, on to the depot.
    """

    start: int
    end: int
    scale: float
    passages: NDArray[np.void]  # by stop, two each
    between_portals: Vectors
    leaving: Vectors  # from each stop to each other; empty where they are too many
    arriving: Vectors  # the same, transposed
    is_two_way: bool  # whether `leaving` is its own transpose
    has_one_order: bool  # whether one-way edges leave any stops just one order: the rising one

    def distance(self, a: int, b: int) -> float:
        if a == b:
            return 0.0
        units = drive_units(self, self.start if a == DEPOT else a, self.end if b == DEPOT else b)
        return NO_WAY_M if units == NO_WAY else units / self.scale

    def is_symmetric(self) -> bool:
        return False


@inline
def drive_units(table: TravelTable, a: int, b: int) -> int:
    if len(table.leaving):
        return signed(table.leaving[unsigned(a), unsigned(b)])
    return by_portals(table.passages, table.between_portals, signed(a), signed(b))


@inline
def drives_from(table: TravelTable, a: int, stops: Indices, first: int, end: int, units: Vectors) -> None:
    """Write to `units[first:end]` the drive from `a` to each of `stops[first:end]`."""
    if len(table.leaving):
        row = table.leaving[unsigned(a)]
        for index in range(unsigned(first), unsigned(end)):
            units[index] = row[stops[index]]
    else:
        _many_by_portals(
            table.passages, table.between_portals, signed(a), stops[first:end], signed(1), units[first:end]
        )


@inline
def drives_to(table: TravelTable, b: int, stops: Indices, first: int, end: int, units: Vectors) -> None:
    """As `drives_from`, the other way."""
    if len(table.arriving):
        row = table.arriving[unsigned(b)]
        for index in range(unsigned(first), unsigned(end)):
            units[index] = row[stops[index]]
    else:
        _many_by_portals(
            table.passages, table.between_portals, signed(b), stops[first:end], signed(0), units[first:end]
        )


@inline
def is_straight_on(leave: np.void, arrive: np.void) -> bool:
    return (leave["link"] == arrive["link"]) & (leave["next_arc"] <= arrive["next_arc"])


@inline
def by_passages(between_portals: Vectors, leave: np.void, arrive: np.void) -> int:
    around = leave["until"] + between_portals[unsigned(leave["exit"]), unsigned(arrive["entry"])] + arrive["since"]
    return arrive["since"] - leave["since"] if is_straight_on(leave, arrive) else around


@hot_part
def by_portals(passages: NDArray[np.void], between_portals: Vectors, a: int, b: int) -> int:
    units = NO_WAY
    for leave in range(2):
        for arrive in range(2):
            units = min(
                units, by_passages(between_portals, passages[unsigned(a), leave], passages[unsigned(b), arrive])
            )
    return units


@hot_part
def _many_by_portals(
    passages: NDArray[np.void], between_portals: Vectors, stop: int, others: Indices, leaves: int, units: Vectors
) -> None:
    for index in range(len(others)):
        a, b = (stop, signed(others[index])) if leaves else (signed(others[index]), stop)
        units[index] = by_portals(passages, between_portals, a, b)


@hot
def fill_drives(table: TravelTable, sources: Ints, targets: Ints, units: Ints) -> None:
    for index in range(len(units)):
        units[index] = by_portals(table.passages, table.between_portals, sources[index], targets[index])


@hot
def fill_square(table: TravelTable, first: int, units: Vectors) -> None:
    """Write the square's rows from `first` on."""
    for row in range(len(units)):
        for b in range(units.shape[1]):
            units[row, b] = by_portals(table.passages, table.between_portals, first + row, b)


def drives(table: TravelTable, sources: Ints | int, targets: Ints | int) -> Ints:
    """Return the drive from each source to its target."""
    sources, targets = (np.array(stops, np.int64) for stops in np.broadcast_arrays(sources, targets))
    units = np.empty(len(sources), np.int64)
    fill_drives(table, sources, targets, units)
    return units
