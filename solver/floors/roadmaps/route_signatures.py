"""Signatures of routes on a roadmap: bit sets in which a bit stands for a stretch of driving that the picks force.

The stretches lie end to end on one line, which is cut into equal parts. Each link with a stop has one as long as
itself: a stop covers twice its distance to the nearer end, or all of a one-way link. The way to that end is its branch
of a tree, in which each portal hangs from the nearest one that is closer to the depot.
"""

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, Vectors
from solver.floors.interface import SIGNATURE_BITS
from solver.floors.roadmaps.travel_table import NO_WAY, TravelTable


def order_signatures(table: TravelTable, order_stops: Ragged) -> Vectors:
    """Return the signatures by order and word."""
    passages = np.sort(table.passages[: table.start], axis=1, order="link")
    passage, is_one_way = passages[:, 0], passages["link"][:, 0] == passages["link"][:, 1]
    span = passage["since"].astype(np.float64) + passage["until"]
    from_entry = is_one_way | (passage["since"] <= passage["until"])
    low = np.where(from_entry, 0, span - 2.0 * passage["until"])
    high = np.where(from_entry & ~is_one_way, 2.0 * passage["since"], span)

    link_offset, on_links = _end_to_end(passage["link"], span)
    portal = np.where(from_entry, passage["entry"], passage["exit"])
    nearest_first, parent, branch = _tree(table, np.unique(portal))
    portal_offset, on_branches = _end_to_end(portal, branch[portal])
    bits_per_unit = SIGNATURE_BITS / max(1.0, on_links + on_branches)

    branch_start = np.zeros(len(parent))
    branch_start[portal] = on_links + portal_offset
    way_there = _bits(branch_start * bits_per_unit, (branch_start + branch) * bits_per_unit, branch > 0)
    for child in nearest_first.tolist():
        way_there[child] |= way_there[parent[child]]
    own = _bits((link_offset + low) * bits_per_unit, (link_offset + high) * bits_per_unit, span > 0)
    return np.bitwise_or.reduceat((own | way_there[portal])[order_stops.items], order_stops.start[:-1]).view(np.int32)


def _end_to_end(owner: Ints, length: Floats) -> tuple[Floats, float]:
    """Lay out each stop's owner once, in the order of their first stops. Return the stops' offsets, and the sum."""
    _, first, which = np.unique(owner, return_index=True, return_inverse=True)
    once = np.zeros(len(owner))
    once[first] = length[first]
    return (np.cumsum(once) - once)[first][which], float(once.sum())


def _tree(table: TravelTable, portals: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the portals from the depot outwards and, by portal, its parent and the drive from there and back."""
    between, depot = table.between_portals, table.passages[table.start, 0]["exit"]
    outwards = np.append(depot, portals[np.argsort(between[depot, portals], kind="stable")])
    parent, branch = np.full(len(between), depot), np.zeros(len(between))
    for place, child in enumerate(outwards.tolist()[1:], 1):
        there, back = between[outwards[:place], child], between[child, outwards[:place]]
        nearest = np.minimum(there, back).argmin()
        parent[child], branch[child] = outwards[nearest], 2 * (min(there[nearest], back[nearest]) % NO_WAY)
    return outwards, parent, branch


def _bits(low: Floats, high: Floats, is_needed: np.ndarray) -> np.ndarray:
    """Return a row of words for each stretch. One that `is_needed` gets a bit, however short it is."""
    first = np.minimum(np.rint(low), SIGNATURE_BITS - 1)
    end, bit = np.maximum(np.rint(high), first + is_needed), np.arange(SIGNATURE_BITS)
    return np.packbits((bit >= first[:, None]) & (bit < end[:, None]), axis=1).view(np.uint32)
