"""Batches with their tours: what the algorithms hand on, and end with."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, row_of_items
from solver.floors.interface import Floor
from solver.model.plan import Routing


class Schedule(NamedTuple):
    agv: Ints  # by batch, from 0, like the next
    start: Floats
    wait: Floats  # before each stay in a zone, batch by batch


@dataclass(frozen=True, slots=True)
class Solution:
    batches: Ragged  # of orders
    tours: Ragged  # of stops, by batch
    routing: Routing
    optimal: bool = False
    agv: Ints | None = None  # by batch, where the search has chosen the AGVs. The batches are then listed by start.
    schedule: Schedule | None = None  # where the algorithm has planned the traffic

    def distance_m(self, floor: Floor) -> float:
        return float(floor.metres(self.tours).sum())

    def places_in_tours(self, batch: Ints, point: Ints) -> Ints:
        """Return where in `tours.items` each batch stops at each point."""
        stops = row_of_items(self.tours) << 32 | self.tours.items
        by_stop = np.argsort(stops, kind="stable")
        return by_stop[np.searchsorted(stops[by_stop], batch << 32 | point)]
