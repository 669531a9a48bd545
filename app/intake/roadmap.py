"""Check a roadmap. Its nodes and edges are checked one at a time, like orders, and each fault names its own."""

from collections.abc import Container, Iterator
from typing import Any, TypeVar

from app.floors.roadmap import RoadmapFloor
from app.intake.faults import Faults, Path
from app.intake.shape import validate
from app.intake.site import sound
from app.quoting import quote
from app.schemas.floor import Edge, Node, Roadmap

Part = TypeVar("Part", Node, Edge)
MOST_MAPS = 1_000


def check_roadmap(data: dict[str, Any], faults: Faults) -> RoadmapFloor | None:
    """Return None if it has a fault."""
    lists = {name: data[name] for name in ("nodes", "edges") if isinstance(data.get(name), list)}
    before, roadmap = faults.count, validate(Roadmap, data | {name: [] for name in lists}, ("roadmap",), faults)
    fits = [faults.within_limit(("roadmap", name), len(lists[name]), f"max_{name}", name) for name in lists]
    if not all(fits):
        return None
    before_nodes, nodes = faults.count, [node for _, node in _sound(Node, "nodes", lists, faults)]
    # A node that is at fault must not make each of its edges a fault too.
    known = {node.id for node in nodes} if faults.count == before_nodes and "nodes" in lists else None
    edges = []
    for path, edge in _sound(Edge, "edges", lists, faults):
        edges.append(edge)
        if known is not None and not (edge.from_node in known and edge.to_node in known):
            for end in ("from_node", "to_node"):
                _check_reference(getattr(edge, end), (*path, end), known, faults)
    if roadmap is None or known is None:
        return None
    _check_reference(roadmap.depot, ("roadmap", "depot"), known, faults)
    for index, key in enumerate(roadmap.drop_offs):
        _check_reference(key, ("roadmap", "drop_offs", index), known, faults)
    if len({node.map_id for node in nodes}) > MOST_MAPS:
        faults.add(("roadmap", "nodes"), f"lie on more maps than the limit of {MOST_MAPS:,}.")
    roadmap.nodes, roadmap.edges = nodes, edges
    return RoadmapFloor(roadmap) if faults.count == before else None


def _sound(model: type[Part], field: str, lists: dict[str, Any], faults: Faults) -> Iterator[tuple[Path, Part]]:
    first_use = dict[str, int]()
    for index, entry in enumerate(lists.get(field, ())):
        path: Path = ("roadmap", field, index)
        if (part := sound(model, entry, faults)) is None:
            with faults.about(_named(entry)):
                validate(model, entry, path, faults)
            continue
        if part.id is not None and first_use.setdefault(part.id, index) != index:
            faults.add(
                (*path, "id"), f"is {quote(part.id)}, like that of {field}[{first_use[part.id]}]. Ids must be unique."
            )
        yield path, part


def _named(entry: Any) -> str:
    if not isinstance(entry, dict):
        return ""
    if "from_node" in entry and "to_node" in entry:
        own = f" {quote(entry['id'])}" if entry.get("id") else ""
        return f"edge{own} from {quote(entry['from_node'])} to {quote(entry['to_node'])}"
    return f"id {quote(entry['id'])}" if "id" in entry else ""


def _check_reference(key: str, path: Path, known: Container[str], faults: Faults) -> None:
    if key not in known:
        faults.add(path, f"is {quote(key)}, which is not in roadmap.nodes.")
