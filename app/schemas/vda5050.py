"""An order of VDA 5050, versions 2.1.0 and 3.0.0: the fields that Pickwave fills, and what can be set."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

Version = Literal["2.1.0", "3.0.0"]
_ID = r"^[A-Za-z0-9_.:-]{1,100}$"
Metres = Annotated[float, Field(ge=-1e7, le=1e7, allow_inf_nan=False)]


class VdaOptions(BaseModel):
    """What the plan does not know of the vehicles and their map."""

    version: Version = Field("2.1.0", description="The standard's version.")
    manufacturer: str = Field("pickwave", pattern=r"^[^\x00-\x1f/+#$]{1,100}$", description="The vehicles' maker.")
    serial_number: list[Annotated[str, Field(pattern=r"^([A-Za-z0-9_.:-]|\{agv\}){1,100}$")]] = Field(
        [],
        description="One for each AGV in turn; or just one, with `{agv}` for its number. Default: `AGV-{agv}`.",
    )
    map_id: str = Field("floor", pattern=_ID, description="The id of the vehicles' map, for nodes that name none.")
    origin_x: Metres = Field(0, description="The map's x, in metres, where aisle 1 meets the front cross aisle.")
    origin_y: Metres = Field(0, description="The map's y of that point, in metres.")
    rotation_deg: float = Field(
        0, ge=-360, le=360, description="Degrees anticlockwise from the map's x axis to the floor's."
    )
    stable_ids: bool = Field(False, description="Whether a batch keeps its `orderId` along a chain of replans.")
    omit: list[Literal["speed", "length", "waits"]] = Field(
        [], description="What the vehicle does not support: a field of the edges, or the waits. May be repeated."
    )
    header_id: int = Field(0, ge=0, lt=2**32, description="The message's number on the vehicle's order topic.")


class _Message(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, validate_by_name=True)


class VdaParameter(_Message):
    """One parameter of an action."""

    key: str = Field(description="Its name.")
    value: Any = Field(description="Its value: text, a number, or a list of texts.")


class VdaAction(_Message):
    """What the vehicle does at a node."""

    action_type: str = Field(description="`pick`, `drop` or `waitForTrigger`.")
    action_id: str = Field(description="Unique among all orders.")
    blocking_type: str = Field(description="Always `HARD`: the vehicle stands, and does one action at a time.")
    action_parameters: list[VdaParameter] = Field(description="What to handle, and where.")


class VdaPosition(_Message):
    """A point on the vehicles' map."""

    x: float = Field(description="Metres along the map's x axis.")
    y: float = Field(description="Metres along the map's y axis.")
    map_id: str = Field(description="The map.")


class VdaNode(_Message):
    """A corner or a stop of the route."""

    node_id: str = Field(description="The roadmap's own, or else one that is made from its x and y.")
    sequence_id: int = Field(description="Even, from 0.")
    released: bool = Field(description="Always true.")
    node_position: VdaPosition = Field(description="Where it is.")
    actions: list[VdaAction] = Field(description="A pick for each line here; where it unloads, the drop; any wait.")


class VdaEdge(_Message):
    """A drive from one node to the next."""

    edge_id: str = Field(description="The roadmap's own, or else its nodes' ids, with a colon between them.")
    sequence_id: int = Field(description="Odd, from 1.")
    released: bool = Field(description="Always true.")
    start_node_id: str | None = Field(None, description="In 2.1.0: the node before.")
    end_node_id: str | None = Field(None, description="In 2.1.0: the node after.")
    max_speed: float | None = Field(None, description="In 2.1.0: the planned speed, in metres a second.")
    maximum_speed: float | None = Field(None, description="In 3.0.0: the planned speed, in metres a second.")
    length: float | None = Field(None, description="Metres from node to node. It is there unless `omit` names it.")
    actions: list[VdaAction] = Field(description="Always empty.")


class VdaOrder(_Message):
    """One batch, as a message for a vehicle's order topic."""

    header_id: int = Field(description="The message's number.")
    timestamp: str = Field(description="When the message was made, in UTC.")
    version: str = Field(description="The standard's version.")
    manufacturer: str = Field(description="The vehicle's maker.")
    serial_number: str = Field(description="The vehicle.")
    order_id: str = Field(description="The job's id, or that of its chain's first job, and the batch's.")
    order_update_id: int = Field(description="Always 0.")
    nodes: list[VdaNode] = Field(description="From the depot to the trip's end.")
    edges: list[VdaEdge] = Field(description="One fewer than the nodes.")
