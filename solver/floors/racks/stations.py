"""The depot and the drop-offs of a rack layout, and the ways that link them to the aisles."""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints
from solver.model.layout import Depot, Layout


class Station(NamedTuple):
    x: float
    y: float
    cross_aisle: int
    gate: Ints  # by aisle: the aisle of the gate that leads there soonest
    link_m: Floats  # by aisle: from the station to where the aisle meets the station's cross aisle


class DropOff(NamedTuple):
    station: Station
    back_m: float  # what is driven after unloading
    back_gate: int  # the aisle that leads to the depot's cross aisle, where `back_m` is above 0


def station_of(layout: Layout, given: Depot) -> Station:
    (at_x, at_y), x = layout.position_of(given), np.array(layout.aisle_xs)
    lines = np.hypot(x - at_x, layout.cross_aisle_ys[given.cross_aisle] - at_y)
    gate, link_m = np.zeros(layout.aisles, np.int64), np.full(layout.aisles, np.inf)
    for candidate in sorted({aisle - 1 for aisle in given.aisles}, key=lambda aisle: lines[aisle]):
        through = lines[candidate] + np.abs(x - x[candidate])
        shorter = through < link_m - 1e-9
        gate[shorter], link_m[shorter] = candidate, through[shorter]
    return Station(at_x, at_y, int(given.cross_aisle), gate, link_m)


def is_the_depot(layout: Layout, given: Depot) -> bool:
    own, depots = ((layout.position_of(s), s.cross_aisle, set(s.aisles)) for s in (given, layout.depot))
    return own == depots


def has_drop_offs(layout: Layout) -> bool:
    """Tell whether a trip may unload anywhere but at the depot."""
    return not all(is_the_depot(layout, given) for given in layout.drop_offs)


def drop_offs_of(layout: Layout, depot: Station) -> list[DropOff]:
    """Return the places to unload, with their ways back. The depot is one where the layout names no other."""
    ys = layout.cross_aisle_ys

    def drop_off(given: Depot) -> DropOff:
        if is_the_depot(layout, given):
            return DropOff(depot, 0.0, 0)
        station = station_of(layout, given)
        back_m = station.link_m + abs(ys[station.cross_aisle] - ys[depot.cross_aisle]) + depot.link_m
        return DropOff(station, float(back_m.min()), int(station.gate[back_m.argmin()]))

    return [drop_off(given) for given in layout.drop_offs or (layout.depot,)]
