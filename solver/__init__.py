"""Batch warehouse orders, route each batch, and schedule the trips on a fleet of AGVs.

The names below are the library's whole public surface; its modules are not.
"""

from solver.core.errors import InvalidProblemError, SolverError
from solver.model.layout import Depot, Layout, Location, Piece
from solver.model.options import ALGORITHMS, Options
from solver.model.plan import (
    Baseline,
    Batch,
    Current,
    Late,
    Pick,
    Plan,
    Progress,
    Stage,
    Stay,
    Summary,
    Unassigned,
    Wait,
    Waypoint,
)
from solver.model.problem import Break, Fleet, Line, Order, PreviousBatch, Problem, Stock
from solver.model.roadmap import Edge, Node, NodeLocation, PointLocation, Roadmap
from solver.solve import available_cores, solve
from solver.warm_up import warm_up

__all__ = [
    "ALGORITHMS",
    "Baseline",
    "Batch",
    "Break",
    "Current",
    "Depot",
    "Edge",
    "Fleet",
    "InvalidProblemError",
    "Late",
    "Layout",
    "Line",
    "Location",
    "Node",
    "NodeLocation",
    "Options",
    "Order",
    "Pick",
    "Piece",
    "Plan",
    "PointLocation",
    "PreviousBatch",
    "Problem",
    "Progress",
    "Roadmap",
    "SolverError",
    "Stage",
    "Stay",
    "Stock",
    "Summary",
    "Unassigned",
    "Wait",
    "Waypoint",
    "available_cores",
    "solve",
    "warm_up",
]
