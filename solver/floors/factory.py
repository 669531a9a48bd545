"""The one place that chooses the kind of floor."""

from collections.abc import Sequence

from solver.core.arrays import Ints
from solver.floors.interface import Floor
from solver.floors.racks.floor import RackFloor
from solver.model.layout import Location
from solver.model.problem import Problem


def build_floor(problem: Problem, locations: Sequence[Location]) -> tuple[Floor, Ints]:
    """Return the problem's floor, and the stop of each location on it."""
    floor = RackFloor(problem.layout)
    return floor, floor.stops_at(locations)
