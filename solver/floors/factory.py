"""The one place that chooses the kind of floor."""

from collections.abc import Callable, Sequence
from typing import Literal, cast

from solver.core.arrays import Ints
from solver.core.budget import never
from solver.floors.interface import Floor
from solver.floors.racks.floor import RackFloor
from solver.floors.racks.router import MOST_EXACT_BLOCKS
from solver.floors.racks.stations import has_drop_offs
from solver.model.layout import Layout, Location
from solver.model.problem import AnyLocation, Problem
from solver.model.roadmap import Roadmap

# Each has kernels of its own.
FloorKind = Literal["racks", "tall", "network"]


def kind_of(layout: Layout | Roadmap) -> FloorKind:
    """Choose the kind. The racks' own routers need two-way aisles, and the one for tall racks needs round trips too."""
    if isinstance(layout, Roadmap):
        return "network"
    if layout.closed or not {*layout.aisle_directions, *layout.cross_aisle_directions} <= {"both"}:
        return "network"
    if len(layout.blocks) <= MOST_EXACT_BLOCKS:
        return "racks"
    return "network" if has_drop_offs(layout) else "tall"


def build_floor(
    problem: Problem, locations: Sequence[AnyLocation], stop: Callable[[], bool] = never
) -> tuple[Floor, Ints]:
    """Return the problem's floor, and the stop of each location on it: NONE where no trip can pass.

    Once `stop` is true, a large network is finished quickly, with ways that are valid but longer. Its router then calls
    nothing exact.
    """
    layout, slots = problem.layout, cast(Sequence[Location], locations)
    if isinstance(layout, Layout) and kind_of(layout) != "network":
        racks = RackFloor(layout, problem.fleet.drives_back)
        return racks, racks.stops_at(slots)

    # Imported here, so that a process that plans only on racks never loads them and their libraries.
    from solver.floors.racks.as_network import rack_network
    from solver.floors.roadmaps.floor import RoadmapFloor
    from solver.floors.roadmaps.locations import network_with

    network, nodes = rack_network(layout, slots) if isinstance(layout, Layout) else network_with(layout, locations)
    roadmap = RoadmapFloor(network, nodes, problem.fleet, stop)
    return roadmap, roadmap.stops
