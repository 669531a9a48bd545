"""A batch as a VDA 5050 order. Of users' text, only a roadmap's own ids become ids."""

import math
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any

from app.intake.faults import refuse
from app.plans import Batch, Pick, Point, Wait
from app.schemas.vda5050 import VdaAction, VdaEdge, VdaNode, VdaOptions, VdaOrder, VdaParameter, VdaPosition


def vda_order(job_id: str, batch: Batch, speed_m_s: float, options: VdaOptions) -> VdaOrder:
    order_id, path = f"{job_id}.{batch.id}", batch.path
    actions = defaultdict(list)
    for number, pick in enumerate(batch.picks, 1):
        actions[pick.path_index].append(_action("pick", f"{order_id}.pick-{number}", _pick_parameters(pick)))
    station = "depot" if _node_id(path[batch.drop_index]) == _node_id(path[0]) else "dropOff"
    drop = {"stationType": station, "loadType": "tote", "totes": batch.totes}
    actions[batch.drop_index].append(_action("drop", f"{order_id}.drop", drop))
    for number, wait in enumerate(() if "waits" in options.omit else batch.waits, 1):
        actions[wait.path_index].append(
            _action("waitForTrigger", f"{order_id}.wait-{number}", _wait_parameters(wait, batch, options))
        )
    nodes = [
        VdaNode(
            node_id=_node_id(corner),
            sequence_id=2 * index,
            released=True,
            node_position=_on_map(corner, options),
            actions=actions[index],
        )
        for index, corner in enumerate(path)
    ]
    return VdaOrder(
        header_id=options.header_id,
        timestamp=_in_utc(datetime.now(UTC)),
        version=options.version,
        manufacturer=options.manufacturer,
        serial_number=_serial_number(options.serial_number or ["AGV-{agv}"], batch.agv),
        order_id=order_id,
        order_update_id=0,
        nodes=nodes,
        edges=[
            _edge(*ends, corner.edge, leg, options)
            for ends, corner, leg in zip(pairwise(nodes), path[1:], batch.legs(speed_m_s), strict=True)
        ],
    )


def _serial_number(given: list[str], agv: int) -> str:
    if 1 < len(given) < agv:
        refuse(f"serial_number is given {len(given)} times, and this batch is on AGV {agv}.", parameter="serial_number")
    return given[min(agv, len(given)) - 1].replace("{agv}", str(agv))


def _node_id(corner: Point) -> str:
    return corner.node or f"x{corner.x + 0.0:.10g}_y{corner.y + 0.0:.10g}"


def _on_map(corner: Point, options: VdaOptions) -> VdaPosition:
    x, y = corner.x, corner.y
    cos, sin = (turn(math.radians(options.rotation_deg)) for turn in (math.cos, math.sin))
    map_x, map_y = options.origin_x + x * cos - y * sin, options.origin_y + x * sin + y * cos
    return VdaPosition(x=round(map_x, 6) + 0.0, y=round(map_y, 6) + 0.0, map_id=corner.map_id or options.map_id)


def _edge(start: VdaNode, end: VdaNode, own_id: str | None, leg: tuple[float, float], options: VdaOptions) -> VdaEdge:
    edge_id = own_id or f"{start.node_id}:{end.node_id}"
    edge = VdaEdge(edge_id=edge_id, sequence_id=start.sequence_id + 1, released=True, actions=[])
    edge.length = None if "length" in options.omit else round(leg[0], 6)
    speed_m_s = None if "speed" in options.omit else leg[1]
    if options.version == "2.1.0":
        edge.start_node_id, edge.end_node_id, edge.max_speed = start.node_id, end.node_id, speed_m_s
    else:
        edge.maximum_speed = speed_m_s
    return edge


def _pick_parameters(pick: Pick) -> dict[str, Any]:
    standard = {"stationType": "rack", "loadType": "item", "stationName": pick.bin}
    own = {"wmsOrderId": pick.order_id, "line": pick.line, "sku": pick.sku, "quantity": pick.quantity}
    # The standard's `side` is the vehicle's, and ours is the aisle's.
    return standard | own | {"tote": pick.tote, "rackSide": pick.location.side, "level": pick.location.level}


def _wait_parameters(wait: Wait, batch: Batch, options: VdaOptions) -> dict[str, Any]:
    zone = next(stay.zone for stay in batch.stays if stay.path_index == wait.path_index)
    until = datetime.fromisoformat(batch.start_at) + timedelta(seconds=wait.end_s - batch.start_s)
    trigger = "FLEET_CONTROL" if options.version == "2.1.0" else ["FLEET_CONTROL"]
    planned = {"plannedDuration": round(wait.end_s - wait.start_s, 3), "plannedEnd": _in_utc(until)}
    return {"triggerType": trigger, "zone": zone} | planned


def _in_utc(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _action(kind: str, action_id: str, values: dict[str, Any]) -> VdaAction:
    parameters = [VdaParameter(key=key, value=value) for key, value in values.items() if value is not None]
    return VdaAction(action_type=kind, action_id=action_id, blocking_type="HARD", action_parameters=parameters)
