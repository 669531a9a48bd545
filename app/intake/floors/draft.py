"""A list of bins with coordinates as a warehouse, whose roadmap is inferred from the gaps between them."""

import math
from typing import Any

import numpy as np

from app.floors.places import MapPlace, fields_of
from app.floors.roadmap import RoadmapFloor
from app.intake.faults import refuse
from app.intake.floors.aisles import Aisles, NoRowsError, infer_aisles
from app.intake.floors.imported import Imported, imported
from app.intake.tables.lists import read_bins
from app.intake.warehouse import check_bins
from app.quoting import quote
from app.schemas.floor_import import DraftOptions
from app.schemas.tables import METRES_IN
from app.settings import Settings

Json = dict[str, Any]
# Aisles outside this span, in metres from rack to rack, suggest another unit.
LIKELY_GAPS_M = (0.6, 12)
SAME_M = 0.01


def draft_floor(body: bytes, options: DraftOptions, settings: Settings) -> Imported:
    metres = METRES_IN[options.unit or "m"]
    depot = None if options.depot is None else _point(options.depot, "depot", metres)
    drop_offs = [_point(text, "drop_off", metres) for text in options.drop_off]
    locations, table = read_bins(body, RoadmapFloor, options, settings, needs_coordinates=True)
    faults = table.faults
    bins = {name: at for name, at in check_bins(locations, None, faults).entries.items() if isinstance(at, MapPlace)}
    faults.raise_any()
    faults.warnings = table.warnings(options)
    aisles = _infer(list(bins.values()))
    if not LIKELY_GAPS_M[0] <= aisles.gap_m <= LIKELY_GAPS_M[1]:
        faults.warn("unlikely_unit", f"The aisles come out {aisles.gap_m:,.3g} m wide. Check the parameter unit.")
    if not aisles.has_backs and len({aisle for aisle, _ in aisles.crossings}) > 1:
        faults.warn(
            "even_rows", "No two rows stand back to back, so each gap is taken for an aisle. Check the picture."
        )

    roadmap = _roadmap(aisles)
    if depot is None:
        faults.warn("depot_guessed", "The depot is put at an end of the first aisle. Place it with depot=X,Y.")
    roadmap["depot"] = roadmap["nodes"][0]["id"] if depot is None else _join(roadmap, "depot", depot)
    roadmap["drop_offs"] = [_join(roadmap, f"drop-off-{number}", at) for number, at in enumerate(drop_offs, 1)]
    return imported({"roadmap": roadmap, "bins": {name: fields_of(place) for name, place in bins.items()}}, faults)


def _point(text: str, parameter: str, metres: float) -> tuple[float, float]:
    try:
        x, y = (round(float(number) * metres, 9) for number in text.split(","))
    except ValueError:
        x = y = math.nan
    if not (abs(x) <= 1e7 and abs(y) <= 1e7):
        refuse(
            f"{parameter} is {quote(text)}, which is not X,Y with decimal points, like 66,-29.5.", parameter=parameter
        )
    return x, y


def _infer(places: list[MapPlace]) -> Aisles:
    if not places:
        refuse("The list has no bins, and so no floor can be drafted from it.")
    levels = np.array([place.level or 1 for place in places])
    try:
        return infer_aisles(np.array([(place.x, place.y) for place in places], float), levels == levels.min())
    except NoRowsError:
        refuse(
            "The bins do not stand in straight, parallel rows, so no aisles can be inferred. "
            "Check the parameter unit, or describe the floor as a roadmap.",
            parameter="unit",
        )


def _roadmap(aisles: Aisles) -> Json:
    name = {(aisle, cross): f"a{aisle + 1}-c{cross}" for aisle, cross in aisles.crossings}
    return {
        "nodes": [{"id": name[key], "x": x, "y": y} for key, (x, y) in aisles.crossings.items()],
        "edges": [{"from_node": name[a], "to_node": name[b]} for a, b in aisles.ways],
    }


def _join(roadmap: Json, name: str, point: tuple[float, float]) -> str:
    """Give the point a node, with a straight line to the nearest place on an edge. Return that node's id."""
    nodes, edges = roadmap["nodes"], roadmap["edges"]
    at = {node["id"]: (node["x"], node["y"]) for node in nodes}
    start, end = (np.array([at[edge[side]] for edge in edges]) for side in ("from_node", "to_node"))
    share = ((point - start) * (end - start)).sum(axis=1) / np.maximum(1e-12, ((end - start) ** 2).sum(axis=1))
    feet = start + share.clip(0, 1)[:, None] * (end - start)
    nearest = int(np.hypot(*(feet - point).T).argmin())
    edge, foot = edges[nearest], feet[nearest].round(4).tolist()
    is_on_the_edge = math.dist(foot, point) < SAME_M
    gate = next((edge[side] for side in ("from_node", "to_node") if math.dist(at[edge[side]], foot) < SAME_M), None)
    if gate is None:
        gate = name if is_on_the_edge else f"{name}-gate"
        nodes.append({"id": gate, "x": foot[0], "y": foot[1]})
        edges[nearest : nearest + 1] = [edge | {"to_node": gate}, edge | {"from_node": gate}]
    if is_on_the_edge:
        return gate
    nodes.append({"id": name, "x": point[0], "y": point[1]})
    edges.append({"from_node": name, "to_node": gate})
    return name
