"""A LIF file as a warehouse: one vehicle type's nodes and edges are its roadmap, and the stations its bins."""

from collections import defaultdict
from typing import Any, Generic, NamedTuple, TypeVar

from app.floors.reach import Ways
from app.intake.faults import Faults, Path, refuse
from app.intake.floors import lif_format as lif
from app.intake.floors.curves import curve_length_m
from app.intake.floors.imported import Imported, imported
from app.intake.json_text import parse_json
from app.intake.shape import validate
from app.quoting import quote, some_of
from app.schemas.floor_import import LifOptions
from app.settings import Settings

Part = TypeVar("Part", lif.Node, lif.Edge, lif.Station)
Json = dict[str, Any]

# What a roadmap cannot hold, by the warning's code.
_NOTES = {
    "lif_edges_left_out": "A trip carries totes all the way, so edges for no load, or no speed, are left out: {}.",
    "lif_load_restrictions": "These edges are only for some loads, and are taken to be open to every trip: {}.",
    "lif_required_actions": "These need actions that the VDA 5050 orders will not hold: {}.",
    "lif_lifts": "These edges join two maps, and take only the time of their straight line. Set their length_m: {}.",
    "lif_several_nodes": "These stations have several nodes, and are picked from the first that a trip can pass: {}.",
    "lif_stations_left_out": "These stations have no node for this vehicle type, and get no bin: {}.",
}


class Entry(NamedTuple, Generic[Part]):
    part: Part
    path: Path
    layout_id: str


def read_lif(body: bytes, options: LifOptions, settings: Settings) -> Imported:
    faults, data = Faults(settings), parse_json(body, settings)
    if not (isinstance(data, dict) and "layouts" in data):
        refuse("The body is no LIF file, which is an object with a list of layouts.", pointer="/layouts")
    file = validate(lif.File, data, (), faults)
    faults.raise_any()
    assert file is not None
    for field, limit in (("nodes", "max_nodes"), ("edges", "max_edges"), ("stations", "max_list_entries")):
        faults.within_limit(("layouts",), sum(len(getattr(one, field) or ()) for one in file.layouts), limit, field)
    faults.raise_any()
    return imported(_Reader(file, faults).warehouse(options), faults)


class _Reader:
    def __init__(self, file: lif.File, faults: Faults) -> None:
        self._file, self._faults, self._noted = file, faults, defaultdict[str, list[str]](list)
        self._nodes = self._by_id(lif.Node, "node")
        self._edges = self._by_id(lif.Edge, "edge")
        self._stations = self._by_id(lif.Station, "station")
        faults.raise_any()
        self._check_references()
        faults.raise_any()

    def warehouse(self, options: LifOptions) -> Json:
        vehicle = self._vehicle_type(options.vehicle_type)
        nodes = {key: node for key, entry in self._nodes.items() if (node := self._node(entry, vehicle))}
        edges = [edge for entry in self._edges.values() if (edge := self._edge(entry, vehicle, nodes))]
        depot = self._node_named(options.depot, "depot", nodes)
        drop_offs = [self._node_named(name, "drop_off", nodes) for name in options.drop_off]
        passed = Ways(((edge["from_node"], edge["to_node"]) for edge in edges), depot, drop_offs).on_a_trip(False)
        bins = {key: {"node": at} for key in self._stations if (at := self._node_of_station(key, nodes, passed))}
        for code, names in self._noted.items():
            self._faults.warn(code, _NOTES[code].format(some_of(list(map(quote, names)))))
        roadmap = {"nodes": list(nodes.values()), "edges": edges, "depot": depot, "drop_offs": drop_offs}
        return {"roadmap": roadmap, "bins": bins}

    def _by_id(self, model: type[Part], kind: str) -> dict[str, Entry[Part]]:
        found: dict[str, Entry[Part]] = {}
        for number, layout in enumerate(self._file.layouts):
            for index, data in enumerate(getattr(layout, f"{kind}s") or ()):
                path: Path = ("layouts", number, f"{kind}s", index)
                with self._faults.about(f"id {quote(data.get(f'{kind}Id'))}" if isinstance(data, dict) else ""):
                    part = validate(model, data, path, self._faults)
                if part and (key := getattr(part, f"{kind}_id")) in found:
                    self._faults.add((*path, f"{kind}Id"), f"is {quote(key)}, which another {kind} has too.")
                elif part:
                    found[key] = Entry(part, path, layout.layout_id)
        return found

    def _check_references(self) -> None:
        def check(key: str, path: Path, owner: str) -> None:
            if key not in self._nodes:
                self._faults.add(path, f"of {quote(owner)} is {quote(key)}, and the file has no such node.")

        for key, (edge, path, _) in self._edges.items():
            check(edge.start_node_id, (*path, "startNodeId"), key)
            check(edge.end_node_id, (*path, "endNodeId"), key)
        for key, (station, path, _) in self._stations.items():
            for index, node in enumerate(station.interaction_node_ids):
                check(node, (*path, "interactionNodeIds", index), key)

    def _vehicle_type(self, wanted: str | None) -> str:
        types = {
            one.vehicle_type_id for entry in self._nodes.values() for one in entry.part.vehicle_type_node_properties
        }
        if not types:
            refuse("The file has no node for any vehicle type.", pointer="/layouts")
        if wanted not in types and (wanted is not None or len(types) > 1):
            given, names = "missing" if wanted is None else quote(wanted), some_of(list(map(quote, sorted(types))))
            refuse(f"vehicle_type is {given}. Name one of {names}.", parameter="vehicle_type")
        return wanted or types.pop()

    def _node(self, entry: Entry[lif.Node], vehicle: str) -> Json | None:
        node = entry.part
        own = next((one for one in node.vehicle_type_node_properties if one.vehicle_type_id == vehicle), None)
        if own is None:
            return None
        self._note_actions(own, node.node_id)
        position, map_id = node.node_position, node.map_id if (node.map_id or "").strip() else entry.layout_id
        return {"id": node.node_id, "x": position.x, "y": position.y, "map_id": map_id}

    def _edge(self, entry: Entry[lif.Edge], vehicle: str, nodes: dict[str, Json]) -> Json | None:
        edge, key = entry.part, entry.part.edge_id
        own = next((one for one in edge.vehicle_type_edge_properties if one.vehicle_type_id == vehicle), None)
        if own is None or not (edge.start_node_id in nodes and edge.end_node_id in nodes):
            return None
        if own.max_speed == 0 or (own.load_restriction and not own.load_restriction.loaded):
            self._noted["lif_edges_left_out"].append(key)
            return None
        if own.load_restriction and (own.load_restriction.load_set_names or not own.load_restriction.unloaded):
            self._noted["lif_load_restrictions"].append(key)
        if nodes[edge.start_node_id]["map_id"] != nodes[edge.end_node_id]["map_id"]:
            self._noted["lif_lifts"].append(key)
        self._note_actions(own, key)
        made: Json = {"id": key, "from_node": edge.start_node_id, "to_node": edge.end_node_id, "one_way": True}
        if own.trajectory:
            made["length_m"] = curve_length_m(own.trajectory)
            if made["length_m"] is None:
                complaint = (
                    "has a trajectory that is no curve. Its knots must rise, and number its points + degree + 1."
                )
                self._faults.add(entry.path, f"(id {quote(key)}) {complaint}")
        return made if own.max_speed is None else made | {"max_speed_m_s": own.max_speed}

    def _note_actions(self, properties: lif.NodeProperties, key: str) -> None:
        if any(action.requirement_type == "REQUIRED" for action in properties.actions or ()):
            self._noted["lif_required_actions"].append(key)

    def _node_named(self, name: str | None, parameter: str, nodes: dict[str, Json]) -> str:
        station = self._stations.get(name or "")
        found = [key for key in (*(station.part.interaction_node_ids if station else ()), name or "") if key in nodes]
        if not found:
            given = "missing" if name is None else f"{quote(name)}, which this vehicle type has no node for"
            examples = some_of([quote(key) for key in self._stations or nodes])
            refuse(f"{parameter} is {given}. Name a station or a node, such as {examples}.", parameter=parameter)
        return found[0]

    def _node_of_station(self, key: str, nodes: dict[str, Json], passed: set[str]) -> str | None:
        own = [node for node in self._stations[key].part.interaction_node_ids if node in nodes]
        if len(own) != 1:
            self._noted["lif_several_nodes" if own else "lif_stations_left_out"].append(key)
        return next((node for node in own if node in passed), own[0] if own else None)
