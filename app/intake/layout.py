"""Check a rack layout."""

from itertools import pairwise
from typing import Any

from app.floors.labels import label_key
from app.floors.racks import RackFloor
from app.intake.faults import Faults, Path
from app.intake.site import sound
from app.quoting import quote
from app.schemas.floor import Depot, Layout

NARROWEST_PITCH_M = 0.001


def check_layout(data: Any, faults: Faults) -> RackFloor | None:
    """From here on, `faults` reads a location's aisle by this layout's labels."""
    layout, before = sound(Layout, data or {}, faults), faults.count
    if layout is None:
        return None
    faults.within_limit(("layout", "aisles"), layout.aisles, "max_aisles", "aisles")
    faults.within_limit(("layout", "blocks"), len(layout.blocks), "max_blocks", "blocks")
    for index, slots in enumerate(layout.blocks):
        faults.within_limit(("layout", "blocks", index), slots, "max_slots", "slots")
    _check_station(layout.depot, ("layout", "depot"), layout, faults)
    for index, station in enumerate(layout.drop_offs):
        _check_station(station, ("layout", "drop_offs", index), layout, faults)
    _check_lists(layout, faults)
    _check_labels(layout, faults)
    _check_closed(layout, faults)
    floor = RackFloor(layout)
    if layout.narrow_aisles and faults.count == before:
        _check_room_at_stations(floor, faults)
    faults.read_aisles_by(floor.labels)
    return floor


def _check_room_at_stations(floor: RackFloor, faults: Faults) -> None:
    layout, ys = floor.layout, floor.cross_aisle_ys
    stations: dict[Path, Depot] = {("layout", "drop_offs", n): station for n, station in enumerate(layout.drop_offs)}
    for path, station in ({("layout", "depot"): layout.depot} | stations).items():
        x, y = floor.position_of(station)
        off_an_aisle, off_a_cross_aisle = (
            min(abs(x - line) for line in floor.aisle_xs),
            min(abs(y - line) for line in ys),
        )
        if 0 < y < ys[-1] and off_an_aisle < NARROWEST_PITCH_M < off_a_cross_aisle:
            faults.add(path, "stands inside a narrow aisle. Put it on a cross aisle, or outside the racks.")


def _check_station(station: Depot, path: Path, layout: Layout, faults: Faults) -> None:
    if station.cross_aisle > len(layout.blocks):
        faults.add((*path, "cross_aisle"), f"is outside the layout: cross aisles run from 0 to {len(layout.blocks)}.")
    for index, aisle in enumerate(station.aisles):
        _check_aisle(aisle, (*path, "aisles", index), layout, faults)


def _check_aisle(aisle: int, path: Path, layout: Layout, faults: Faults) -> None:
    if aisle > layout.aisles:
        faults.add(path, f"is {aisle}, outside the layout: aisles run from 1 to {layout.aisles}.")


def _check_lists(layout: Layout, faults: Faults) -> None:
    for name, entries in (("aisle_names", "names"), ("aisle_xs_m", "entries"), ("aisle_directions", "entries")):
        if (given := getattr(layout, name)) is not None and len(given) != layout.aisles:
            faults.add(("layout", name), f"has {len(given)} {entries}, and layout.aisles is {layout.aisles}.")
    ways, cross_aisles = layout.cross_aisle_directions, len(layout.blocks) + 1
    if ways is not None and len(ways) != cross_aisles:
        complaint = f"has {len(ways)} entries, and needs one for each of the {cross_aisles} cross aisles."
        faults.add(("layout", "cross_aisle_directions"), complaint)
    if layout.aisle_xs_m and layout.aisle_xs_m[0]:
        faults.add(("layout", "aisle_xs_m", 0), f"is {layout.aisle_xs_m[0]:.15g}, and the first aisle lies at 0.")
    for index, (before, x) in enumerate(pairwise(layout.aisle_xs_m or ()), 1):
        if x - before < NARROWEST_PITCH_M:
            faults.add(("layout", "aisle_xs_m", index), f"is {x:.15g}, and must be above the one before it.")


def _check_labels(layout: Layout, faults: Faults) -> None:
    if layout.level_names and len(layout.level_names) != layout.levels:
        faults.add(
            ("layout", "level_names"), f"has {len(layout.level_names)} names, and layout.levels is {layout.levels}."
        )
    if layout.rack_names is not None and len(layout.rack_names) != 2 * layout.aisles:
        complaint = f"has {len(layout.rack_names)} entries, and needs two for each of the {layout.aisles} aisles."
        faults.add(("layout", "rack_names"), f"{complaint} Write null where there is no rack.")
    for index, aisle in enumerate(layout.reversed_aisles):
        _check_aisle(aisle, ("layout", "reversed_aisles", index), layout, faults)
    for kind in ("aisle", "level", "rack"):
        first_use = dict[str, int]()
        for index, name in enumerate(getattr(layout, f"{kind}_names") or ()):
            if name is not None and first_use.setdefault(label_key(name), index) != index:
                faults.add(("layout", f"{kind}_names", index), f"is {quote(name)}, which names another {kind} too.")


def _check_closed(layout: Layout, faults: Faults) -> None:
    blocks = len(layout.blocks)
    for index, piece in enumerate(layout.closed):
        path = ("layout", "closed", index)
        _check_aisle(piece.aisle, (*path, "aisle"), layout, faults)
        if piece.block is None and blocks > 1:
            faults.add((*path, "block"), f"is missing, and the layout has {blocks} blocks.")
        elif (piece.block or 1) > blocks:
            faults.add((*path, "block"), f"is {piece.block}, outside the layout: blocks run from 1 to {blocks}.")
