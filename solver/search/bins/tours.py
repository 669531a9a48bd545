"""Tours whose picks can change bins. A demand that is taken out is put back at the bins that suit its tour best.

Costs are lengths. A move changes one or two tours in place, and is undone from copies of them if it is refused.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Floats, Ints, Keys
from solver.core.jit import hot, hot_part, inline, signed
from solver.core.rng import below, uniform
from solver.floors.interface import DEPOT, Metric
from solver.instance.quantities import NOTHING

MOST_BINS_TRIED = 48  # for a demand: more choice, against slower moves
FAILED = 1e12


def _record(whole: str, real: str) -> np.dtype[np.void]:
    return np.dtype([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


# `leg` is the drive to it.
PICK = _record("stop demand bin", "quantity leg")
# `cost` is the time of a pick there. The bins of a SKU's highest rank share a quota, which leaves just enough demand to
# empty those of the lower ranks.
BIN = _record("stop quota zone", "left cost")
# Its bins are a range. A `rival` is another demand for the same SKU, or the demand itself.
DEMAND = _record("order first_bin end_bin rival", "quantity")
# A zone costs its `price` times the square of its picks, so that picks spread out. The last zone is the open floor.
ZONE = _record("picks", "price")


class Tours(NamedTuple):
    picks: NDArray[np.void]  # by batch, in driving order
    size: Ints  # by batch, like the next
    cost: Floats
    demands: NDArray[np.void]
    bins: NDArray[np.void]
    quotas: Floats
    zones: NDArray[np.void]
    crowding: Floats  # one number: what the zones cost together
    trip_charge: float
    stop_charge: float
    saved_picks: NDArray[np.void]  # the copies of two tours, like the next
    saved_size: Ints
    stream: Keys


@inline
def _draw_on(tours: Tours, number: int, quantity: float) -> None:
    """Make a pick of that quantity at the bin or, if it is negative, take such a pick back."""
    entry, more = tours.bins[number], 1 if quantity > 0 else -1
    entry["left"] = np.rint((entry["left"] - quantity) * 1e9) / 1e9
    tours.quotas[entry["quota"]] = np.rint((tours.quotas[entry["quota"]] - quantity) * 1e9) / 1e9
    zone = tours.zones[entry["zone"]]
    if zone["price"]:
        tours.crowding[0] += zone["price"] * (2 * zone["picks"] * more + 1)
        zone["picks"] += more


@hot_part
def take_out(tours: Tours, batch: int, first_demand: int, end_demand: int) -> None:
    """Remove the picks of that range of demands. The tour's legs are stale until it is measured."""
    kept = 0
    for place in range(tours.size[batch]):
        pick = tours.picks[batch, place]
        if first_demand <= pick["demand"] < end_demand:
            _draw_on(tours, pick["bin"], -pick["quantity"])
        else:
            tours.picks[batch, kept] = pick
            kept += 1
    tours.size[batch] = kept


@hot
def measure(metric: Metric, tours: Tours, batch: int) -> float:
    """Bring the tour's legs up to date, and return its cost. The way home stands in the place after the last pick."""
    cost, before = tours.trip_charge, signed(DEPOT)
    for place in range(tours.size[batch]):
        pick = tours.picks[batch, place]
        pick["leg"] = metric.distance(before, pick["stop"])
        cost += pick["leg"] + tours.bins[pick["bin"]]["cost"] + tours.stop_charge * (pick["stop"] != before)
        before = pick["stop"]
    home = tours.picks[batch, tours.size[batch]]
    home["stop"], home["leg"] = DEPOT, metric.distance(before, signed(DEPOT))
    return cost + home["leg"] if tours.size[batch] else 0.0


@hot_part
def put_in(metric: Metric, tours: Tours, batch: int, number: int, noise: float) -> float:
    """Meet a demand from the bins that cost least for each unit. Return what that adds to the tour, or FAILED."""
    demand, tour, added = tours.demands[number], tours.picks[batch], 0.0
    wanted, bins = demand["quantity"], demand["end_bin"] - demand["first_bin"]
    while wanted > NOTHING:
        best, best_price, best_cost, best_place, best_quantity = signed(NONE), FAILED, 0.0, signed(0), 0.0
        offset, tried = below(tours.stream, bins), 0
        for step in range(bins):
            candidate = demand["first_bin"] + (offset + step if offset + step < bins else offset + step - bins)
            entry = tours.bins[candidate]
            quantity = min(wanted, entry["left"], tours.quotas[entry["quota"]])
            if quantity > NOTHING:
                detour, place = _cheapest_place(metric, tour, tours.size[batch], entry["stop"], tours.stop_charge)
                zone, cost = tours.zones[entry["zone"]], detour + entry["cost"]
                price = (cost + zone["price"] * (2 * zone["picks"] + 1) + 1e-6) * wanted / quantity
                price *= 1 + noise * uniform(tours.stream) if noise else 1
                if price < best_price:
                    best, best_price, best_cost, best_place, best_quantity = candidate, price, cost, place, quantity
                if (tried := tried + 1) == MOST_BINS_TRIED:
                    break
        if best == NONE or tours.size[batch] + 1 == len(tour):
            return FAILED
        _insert(metric, tours, batch, best_place, number, best, best_quantity)
        wanted, added = wanted - best_quantity, added + best_cost
    return added


@inline
def _cheapest_place(metric: Metric, tour: NDArray[np.void], size: int, stop: int, charge: float) -> tuple[float, int]:
    """Return the least that the stop adds to the tour, and the place for that. `charge` is for a new stop."""
    least, best, there = np.inf, 0, metric.distance(signed(DEPOT), stop)
    for place in range(size + 1):
        after = tour[place]["stop"]
        if after == stop:
            return 0.0, place
        onwards = metric.distance(stop, after)
        detour = there + onwards - tour[place]["leg"]
        if detour < least and (place == 0 or after != tour[place - 1]["stop"]):
            least, best = detour, place
        there = onwards if metric.is_symmetric() else metric.distance(after, stop)
    return least + charge, best


@inline
def _insert(metric: Metric, tours: Tours, batch: int, place: int, demand: int, number: int, quantity: float) -> None:
    tour, stop = tours.picks[batch], tours.bins[number]["stop"]
    tours.size[batch] += 1
    for later in range(tours.size[batch], place, -1):
        tour[later] = tour[later - 1]
    pick, after = tour[place], tour[place + 1]
    pick["stop"], pick["demand"], pick["bin"], pick["quantity"] = stop, demand, number, quantity
    pick["leg"] = metric.distance(tour[place - 1]["stop"] if place else signed(DEPOT), stop)
    after["leg"] = metric.distance(stop, after["stop"])
    _draw_on(tours, number, quantity)


@hot_part
def save(tours: Tours, one: int, other: int) -> None:
    for side in range(1 + (other != one)):
        batch = other if side else one
        tours.saved_size[side] = tours.size[batch]
        for place in range(tours.size[batch] + 1):
            tours.saved_picks[side, place] = tours.picks[batch, place]


@hot_part
def restore(tours: Tours, one: int, other: int) -> None:
    """Put the tours back as they were saved."""
    for side in range(1 + (other != one)):
        batch = other if side else one
        for pick in tours.picks[batch, : tours.size[batch]]:
            _draw_on(tours, pick["bin"], -pick["quantity"])
        tours.size[batch] = tours.saved_size[side]
        for place in range(tours.size[batch] + 1):
            tours.picks[batch, place] = tours.saved_picks[side, place]
        for pick in tours.picks[batch, : tours.size[batch]]:
            _draw_on(tours, pick["bin"], pick["quantity"])
