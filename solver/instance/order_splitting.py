"""Cut an order that fits no AGV into short trips: by lines and, where it must be, by units.

The lines are packed by first fit in a few sequences, by size and by place, and the quickest result is kept.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, ragged
from solver.floors.interface import Floor
from solver.model.problem import Fleet, Order

MOST_PARTS = 2_000
# Less than the tolerance of the loads, so that a part that fits here also fits there.
FULL = 1 + 5e-11
DIGITS = 9


class CannotSplitError(Exception):
    def __init__(self, detail: str, single_unit: bool = False) -> None:
        super().__init__(detail)
        self.single_unit = single_unit


@dataclass
class Part:
    previous_batch: int = -1
    quantities: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))  # by line


def split(
    order: Order,
    fleet: Fleet,
    floor: Floor,
    stop_of: Mapping[int, int],
    earlier: Mapping[int, Sequence[tuple[int, float]]],
    most: int,
) -> list[Part]:
    """`stop_of` is by line. `earlier` holds, by previous batch, the lines and quantities that should stay together.

    No two parts fit one AGV together, so a batch never holds an order twice.
    """
    limits = np.array([fleet.max_volume or np.inf, fleet.max_weight or np.inf])
    shares = np.array([(line.unit_volume or 0, line.unit_weight or 0, 0) for line in order.lines]) / [*limits, 1]
    left = [line.quantity for line in order.lines]
    packing = _Packing(min(most, MOST_PARTS), shares, fleet.max_lines or np.inf)
    for batch, picks in earlier.items():
        kept: dict[int, float] = {}
        for line, quantity in picks:
            if 0 <= line < len(left) and (taken := min(quantity, left[line] - kept.get(line, 0))) > 0:
                kept[line] = kept.get(line, 0) + taken
        if kept and packing.add(kept, batch):
            for line, quantity in kept.items():
                left[line] = round(left[line] - quantity, DIGITS)
    pieces = [
        (line, piece)
        for line, amount in enumerate(left)
        for piece in _pieces(line, amount, shares[line].max(), packing)
    ]
    pieces.sort(key=lambda piece: -piece[1] * shares[piece[0]].max())
    found = [packing.with_pieces(pieces)]
    for rank in _ranks_by_place(floor, np.unique([stop_of[line] for line, _ in pieces])):
        with suppress(CannotSplitError):
            found.append(packing.with_pieces(sorted(pieces, key=lambda piece: rank[stop_of[piece[0]]])))
    return min(found, key=lambda parts: round(_seconds(parts, fleet, floor, stop_of), 6)) if found[1:] else found[0]


def _ranks_by_place(floor: Floor, stops: Ints) -> Iterator[dict[int, int]]:
    """Yield ways to number the stops: along a sweep of the floor, back along it, and from the farthest in."""
    if len(stops) > 1:
        sweep = _quick_tours(floor, ragged([stops])).items
        farthest_first = stops[np.argsort(-floor.lengths(Ragged(np.arange(len(stops) + 1), stops)), kind="stable")]
        for sequence in (sweep, sweep[::-1], farthest_first):
            yield {stop: number for number, stop in enumerate(sequence.tolist())}


def _quick_tours(floor: Floor, stops: Ragged) -> Ragged:
    return floor.stops_only(floor.baseline_tours(stops))


def _seconds(parts: list[Part], fleet: Fleet, floor: Floor, stop_of: Mapping[int, int]) -> float:
    stops = ragged([sorted({stop_of[line] for line in part.quantities}) for part in parts])
    driving_s = float(floor.lengths(_quick_tours(floor, stops)).sum()) / fleet.speed_m_s
    return driving_s + fleet.depot_time_s * len(parts) + fleet.stop_time_s * len(stops.items)


class _Packing:
    def __init__(self, most: int, shares: Floats, max_lines: float) -> None:
        self.parts: list[Part] = []
        self._most, self._shares, self._filled = most, shares, np.zeros((most + 1, 3))
        self._one_line = np.array([0, 0, 1 / max_lines])

    def add(self, quantities: Mapping[int, float], previous_batch: int = -1) -> bool:
        """Put the quantities into the first part with room for all of them. False if not even a new one has."""
        load = sum(quantity * self._shares[line] + self._one_line for line, quantity in quantities.items())
        room = (self._filled[: len(self.parts) + 1] + load <= FULL).all(axis=1)
        if not room.any():
            return False
        number = int(room.argmax())
        if number == len(self.parts):
            self.check_count(number + 1)
            self.parts.append(Part(previous_batch))
        self._filled[number] += load
        for line, quantity in quantities.items():
            self.parts[number].quantities[line] += quantity
        return True

    def with_pieces(self, pieces: Sequence[tuple[int, float]]) -> list[Part]:
        """Return the parts as they would be with these lines and quantities too."""
        trial = copy(self)
        trial.parts = [Part(part.previous_batch, part.quantities.copy()) for part in self.parts]
        trial._filled = self._filled.copy()
        for line, quantity in pieces:
            trial.add({line: quantity})
        return trial.parts

    def check_count(self, parts: float) -> None:
        if parts > self._most:
            raise CannotSplitError(f"The order fits no AGV, and would need more than {self._most:,} trips.")


def _pieces(line: int, quantity: float, unit_share: float, packing: _Packing) -> Iterator[float]:
    if quantity * unit_share > FULL:
        if unit_share > FULL:
            raise CannotSplitError(f"A single unit of line {line} is too big for an AGV.", single_unit=True)
        most_units = math.floor(FULL / unit_share)
        packing.check_count(quantity / (most_units + 1))
        while quantity * unit_share > FULL:
            yield most_units
            quantity = round(quantity - most_units, DIGITS)
    if quantity > 0:
        yield quantity
