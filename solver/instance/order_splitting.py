"""Cut an order that fits no AGV into parts that do: by lines and, where it must be, by units.

The lines are packed by first fit in a few sequences, by size and by place, and the quickest result is kept. An order
that is packed into totes is cut between its totes. No two parts fit one AGV together, so no batch holds an order twice.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Ints, Ragged, ragged
from solver.floors.interface import Floor
from solver.instance.quantities import DIGITS, FULL, in_full_loads
from solver.instance.totes import Tote, pack, whole_line
from solver.model.plan import UnassignedReason
from solver.model.problem import Fleet, Order

MOST_PARTS = 2_000
# By previous batch: the lines and quantities that it had of the order.
Earlier = Mapping[int, Sequence[tuple[int, float]]]


class CannotPlanError(Exception):
    """The order must stay unassigned. The message is for the user."""

    def __init__(self, reason: UnassignedReason, detail: str) -> None:
        super().__init__(detail)
        self.reason: UnassignedReason = reason


class Part(NamedTuple):
    """What one AGV carries of an order. Unless the order is packed into totes, they all count as its first tote."""

    contents: Sequence[Tote]
    previous_batch: int
    lines: int  # as they count against `max_lines`


class Splitter:
    def __init__(self, order: Order, fleet: Fleet, most_parts: int, *, is_packed: bool) -> None:
        self._order, self._fleet, self._most, self._is_packed = order, fleet, min(most_parts, MOST_PARTS), is_packed
        limits = [fleet.max_volume or np.inf, fleet.max_weight or np.inf, 1, 1]
        # As shares of an AGV's volume, weight, lines and totes.
        self._unit = np.array([(line.unit_volume or 0, line.unit_weight or 0, 0, 0) for line in order.lines]) / limits
        self._one_line = np.array([0, 0, 1 / (fleet.max_lines or np.inf), 0])
        self._one_tote = np.array([0, 0, 0, is_packed / (fleet.max_totes or np.inf)])
        self._whole = [whole_line(order.lines, number) for number in range(len(order.lines))]
        self._parts, self._filled = list[Part](), np.zeros((self._most + 1, 4))

    def parts(self, earlier: Earlier, floor: Floor, stop_of: Mapping[int, int]) -> list[Part]:
        """Return the order's parts. What a previous batch had of it stays together. `stop_of` is by line."""
        left = {number: line.quantity for number, line in enumerate(self._order.lines) if line.quantity}
        for line, quantity in left.items():
            if min(1, quantity) * self._unit[line].max() > FULL:
                raise CannotPlanError("oversize_unit", f"A single unit of line {line} is too big for an AGV.")
        for batch, picks in earlier.items():
            kept = dict[int, float]()
            for line, quantity in picks:
                if (taken := min(quantity, left.get(line, 0) - kept.get(line, 0))) > 0:
                    kept[line] = kept.get(line, 0) + taken
            if kept and self._add(self._in_totes(kept) if self._is_packed else [kept], batch):
                left |= {line: round(left[line] - quantity, DIGITS) for line, quantity in kept.items()}
        if self._is_packed:
            return list(map(self._as_if_kept, self._with(self._in_totes(left))))
        pieces = [(line, piece) for line, quantity in left.items() for piece in self._pieces(line, quantity)]
        pieces.sort(key=lambda piece: -piece[1] * self._unit[piece[0]].max())
        found = [self._with({line: piece} for line, piece in pieces)]
        for rank in _ranks_by_place(floor, np.unique([stop_of[line] for line, _ in pieces])):
            with suppress(CannotPlanError):
                in_turn = sorted(pieces, key=lambda piece: rank[stop_of[piece[0]]])
                found.append(self._with({line: piece} for line, piece in in_turn))
        return min(found, key=lambda parts: _seconds(parts, self._fleet, floor, stop_of)) if found[1:] else found[0]

    def check_count(self, parts: float) -> None:
        if parts > self._most:
            raise CannotPlanError("oversize", f"The order fits no AGV, and would need more than {self._most:,} trips.")

    def _in_totes(self, quantities: Mapping[int, float]) -> list[Tote]:
        """No tote is filled with more than an AGV can carry."""
        fleet = self._fleet
        volume = min(filter(None, (fleet.tote_volume, fleet.max_volume)), default=None)
        weight = min(filter(None, (fleet.tote_weight, fleet.max_weight)), default=None)
        totes = pack(self._order.lines, quantities, replace(fleet, tote_volume=volume, tote_weight=weight))
        return [own for tote in totes for own in self._within_max_lines(tote)]

    def _as_if_kept(self, part: Part) -> Part:
        """Pack a part as a replan will pack it, so that its batch does not seem to change then."""
        totes = self._in_totes({line: round(quantity, DIGITS) for line, quantity in _merged(part).items()})
        return part._replace(contents=totes) if len(totes) == len(part.contents) else part

    def _within_max_lines(self, tote: Tote) -> Iterator[Tote]:
        wholes, most = sorted({self._whole[line] for line in tote}), self._fleet.max_lines or len(tote)
        for some in (set(wholes[first : first + most]) for first in range(0, len(wholes), most)):
            yield {line: quantity for line, quantity in tote.items() if self._whole[line] in some}

    def _pieces(self, line: int, quantity: float) -> list[float]:
        self.check_count(quantity * self._unit[line].max() / FULL)
        return in_full_loads(quantity, self._unit[line].max())

    def _with(self, totes: Iterable[Tote]) -> list[Part]:
        """Return the parts as they would be with these added one by one."""
        trial = copy(self)
        trial._parts, trial._filled = self._parts.copy(), self._filled.copy()
        for tote in totes:
            trial._add([tote], NONE)
        return trial._parts if self._is_packed else [part._replace(contents=[_merged(part)]) for part in trial._parts]

    def _add(self, totes: Sequence[Tote], previous_batch: int) -> bool:
        """Put the totes into the first part with room for all of them. Return False if not even a new one has."""
        lines = len({self._whole[line] for tote in totes for line in tote})
        load = sum(quantity * self._unit[line] for tote in totes for line, quantity in tote.items())
        load += lines * self._one_line + len(totes) * self._one_tote
        room = (self._filled[: len(self._parts) + 1] + load <= FULL).all(axis=1)
        if not room.any():
            return False
        number = int(room.argmax())
        if number == len(self._parts):
            self.check_count(number + 1)
            self._parts.append(Part([], previous_batch, 0))
        self._filled[number] += load
        part = self._parts[number]
        self._parts[number] = Part([*part.contents, *totes], part.previous_batch, part.lines + lines)
        return True


def _merged(part: Part) -> Tote:
    quantities: Counter[int] = Counter()
    for tote in part.contents:
        quantities.update(tote)
    return dict(quantities)


def _ranks_by_place(floor: Floor, stops: Ints) -> Iterator[dict[int, int]]:
    """Yield ways to number the stops: along a sweep of the floor, back along it, and from the farthest in."""
    if len(stops) > 1 and NONE not in stops:
        sweep = _quick_tours(floor, ragged([stops])).items
        farthest_first = stops[np.argsort(-floor.lengths(Ragged(np.arange(len(stops) + 1), stops)), kind="stable")]
        for sequence in (sweep, sweep[::-1], farthest_first):
            yield {stop: number for number, stop in enumerate(sequence.tolist())}


def _quick_tours(floor: Floor, stops: Ragged) -> Ragged:
    return floor.stops_only(floor.baseline_tours(stops))


def _seconds(parts: list[Part], fleet: Fleet, floor: Floor, stop_of: Mapping[int, int]) -> float:
    stops = ragged([sorted({stop_of[line] for line in part.contents[0]}) for part in parts])
    driving_s = float(floor.lengths(_quick_tours(floor, stops)).sum()) / fleet.speed_m_s
    return round(driving_s + fleet.depot_time_s * len(parts) + fleet.stop_time_s * len(stops.items), 6)
