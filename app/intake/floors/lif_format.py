"""The parts of VDMA's Layout Interchange Format 1.0 that make a roadmap.

The standard allows further fields, and its own examples write numbers as text, so both are accepted.
"""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

from app.schemas.fields import MOST_ENTRIES, Name, Text
from app.schemas.floor import MapCoordinate

MOST_CONTROL_POINTS, HIGHEST_DEGREE = 1_000, 10


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False)


class Position(_Part):
    x: MapCoordinate
    y: MapCoordinate


class ControlPoint(Position):
    weight: float | None = Field(None, ge=0, le=1e9)


class Trajectory(_Part):
    degree: int | None = Field(None, ge=1, le=HIGHEST_DEGREE)
    knot_vector: list[float] = Field(max_length=MOST_CONTROL_POINTS + HIGHEST_DEGREE + 1)
    control_points: list[ControlPoint] = Field(max_length=MOST_CONTROL_POINTS)


class Action(_Part):
    requirement_type: str | None = None


class LoadRestriction(_Part):
    unloaded: bool
    loaded: bool
    load_set_names: list[Any] | None = None


class NodeProperties(_Part):
    vehicle_type_id: Name
    actions: list[Action] | None = Field(None, max_length=MOST_ENTRIES)


class EdgeProperties(NodeProperties):
    max_speed: float | None = Field(None, ge=0, le=1e6)
    load_restriction: LoadRestriction | None = None
    trajectory: Trajectory | None = None


class Node(_Part):
    node_id: Name
    map_id: Text | None = None
    node_position: Position
    vehicle_type_node_properties: list[NodeProperties] = Field(max_length=MOST_ENTRIES)


class Edge(_Part):
    edge_id: Name
    start_node_id: Name
    end_node_id: Name
    vehicle_type_edge_properties: list[EdgeProperties] = Field(max_length=MOST_ENTRIES)


class Station(_Part):
    station_id: Name
    interaction_node_ids: list[Name] = Field(max_length=MOST_ENTRIES)


class Layout(_Part):
    """The entries of its lists are checked one at a time."""

    layout_id: Name
    nodes: list[Any]
    edges: list[Any]
    stations: list[Any] | None = None


class File(_Part):
    layouts: list[Layout] = Field(min_length=1, max_length=MOST_ENTRIES)
