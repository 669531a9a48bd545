"""The paper's third stage: orders move into the routes that pass them.

It works on tours of visits. A visit is one order's call at one point, packed as `order << 32 | point`.
"""

from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged
from solver.core.jit import hot_part, inline, kernel, kernel_part, signed
from solver.core.rng import below, new_stream
from solver.floors.interface import DEPOT, Metric
from solver.instance.limits import LIMITS
from solver.instance.loads import fits, load_of, minus, plus, set_load

# These bound the work of one call. Longer tours are left as they are.
MOST_VISITS = 400
ROUTES_TRIED = 3
EXCHANGES_TRIED = 6
GAIN_M = 1e-6


class Visits(NamedTuple):
    visits: Ints  # by route, with two spare rows for the trial routes
    size: Ints
    cost: Floats
    load: Ints


class OrderArrays(NamedTuple):
    stops: Ragged
    loads: Ints
    groups: Ints
    capacity: Ints
    trip_charge_m: float


@kernel
def collaborate(metric: Metric, orders: OrderArrays, tours: Ragged, seed: int) -> Ragged:
    """Offer each order to the routes that pass it most closely. A tour may come back empty."""
    routes, rows = _unpack(metric, orders, tours), len(tours.start) - 1
    stream, detours = new_stream(seed, tours.items[0]), np.empty(rows)
    for home in range(rows):
        for visit in routes.visits[home, : routes.size[home]].copy():
            order = visit >> 32
            if _point(visit) == orders.stops.items[orders.stops.start[order]] and _holds(routes, home, order):
                _offer(metric, orders, routes, home, order, detours, stream)
    start, visits = np.zeros(rows + 1, np.int64), np.empty_like(tours.items)
    for route in range(rows):
        start[route + 1] = start[route] + routes.size[route]
        for place in range(routes.size[route]):
            visits[start[route] + place] = routes.visits[route, place]
    return Ragged(start, visits)


@inline
def _point(visit: int) -> int:
    return visit & 0xFFFFFFFF


@kernel_part
def _unpack(metric: Metric, orders: OrderArrays, tours: Ragged) -> Visits:
    rows = len(tours.start) + 1
    visits = np.empty((rows, 2 * MOST_VISITS), np.int64)
    routes = Visits(visits, np.zeros(rows, np.int64), np.zeros(rows), np.zeros((rows, LIMITS), np.int64))
    for route in range(rows - 2):
        for visit in tours.items[tours.start[route] : tours.start[route + 1]]:
            order = visit >> 32
            visits[route, routes.size[route]] = visit
            routes.size[route] += 1
            if _point(visit) == orders.stops.items[orders.stops.start[order]]:
                set_load(routes.load, route, plus(load_of(routes.load, route), load_of(orders.loads, order)))
        _draft(metric, orders, routes, route, signed(-1), signed(-1), route)
    return routes


@hot_part
def _holds(routes: Visits, route: int, order: int) -> bool:
    found = False
    for place in range(routes.size[route]):
        found |= routes.visits[route, place] >> 32 == order
    return found


@inline
def _cheapest_place(metric: Metric, routes: Visits, route: int, point: int) -> tuple[float, int]:
    cheapest, best, previous = np.inf, 0, DEPOT
    for place in range(routes.size[route] + 1):
        following = _point(routes.visits[route, place]) if place < routes.size[route] else DEPOT
        detour = (
            metric.distance(previous, point) + metric.distance(point, following) - metric.distance(previous, following)
        )
        if detour < cheapest:
            cheapest, best = detour, place
        previous = following
    return cheapest, best


@hot_part
def _draft(
    metric: Metric, orders: OrderArrays, routes: Visits, route: int, leaving: int, joining: int, draft: int
) -> None:
    """Write to row `draft` the route without one order and with another. Either may be -1, for none."""
    visits, count = routes.visits[draft], 0
    for visit in routes.visits[route, : routes.size[route]]:
        if visit >> 32 != leaving:
            visits[count], count = visit, count + 1
    routes.size[draft] = count
    if joining >= 0:
        for point in orders.stops.items[orders.stops.start[joining] : orders.stops.start[joining + 1]]:
            place = _cheapest_place(metric, routes, draft, point)[1]
            for later in range(routes.size[draft], place, -1):
                visits[later] = visits[later - 1]
            visits[place] = joining << 32 | point
            routes.size[draft] += 1
    length, previous = 0.0, DEPOT
    for visit in visits[: routes.size[draft]]:
        length, previous = length + metric.distance(previous, _point(visit)), _point(visit)
    routes.cost[draft] = length + metric.distance(previous, DEPOT) + orders.trip_charge_m * (previous != DEPOT)


@hot_part
def _offer(
    metric: Metric, orders: OrderArrays, routes: Visits, home: int, order: int, detours: Floats, stream: Keys
) -> None:
    for route in range(len(detours)):
        is_open = routes.size[route] > 0 and orders.groups[routes.visits[route, 0] >> 32] == orders.groups[order]
        detours[route] = 0.0 if is_open and route != home else np.inf
        for point in orders.stops.items[orders.stops.start[order] : orders.stops.start[order + 1]]:
            detours[route] += _cheapest_place(metric, routes, route, point)[0]
    for _ in range(ROUTES_TRIED):
        host = signed(0)
        for route in range(len(detours)):
            host = route if detours[route] < detours[host] else host
        if detours[host] == np.inf:
            return
        detours[host] = np.inf
        for attempt in range(EXCHANGES_TRIED + 1):
            partner = routes.visits[host, below(stream, routes.size[host])] >> 32 if attempt else -1
            if _exchange(metric, orders, routes, home, order, host, partner):
                return


@hot_part
def _exchange(
    metric: Metric, orders: OrderArrays, routes: Visits, home: int, order: int, host: int, partner: int
) -> bool:
    """Move the order to the host, and its partner (or -1) the other way, if that fits and gains."""
    moved = load_of(orders.loads, order)
    moved = minus(moved, load_of(orders.loads, partner)) if partner >= 0 else moved
    home_load, host_load = minus(load_of(routes.load, home), moved), plus(load_of(routes.load, host), moved)
    if not (fits(home_load, orders.capacity) and fits(host_load, orders.capacity)):
        return False
    draft = len(routes.size) - 2
    _draft(metric, orders, routes, home, order, partner, draft)
    _draft(metric, orders, routes, host, partner, order, draft + 1)
    gain = routes.cost[home] + routes.cost[host] - routes.cost[draft] - routes.cost[draft + 1]
    if gain < GAIN_M or max(routes.size[draft], routes.size[draft + 1]) > MOST_VISITS:
        return False
    for route, source, load in ((home, draft, home_load), (host, draft + 1, host_load)):
        routes.size[route], routes.cost[route] = routes.size[source], routes.cost[source]
        set_load(routes.load, route, load)
        for place in range(routes.size[source]):
            routes.visits[route, place] = routes.visits[source, place]
    return True
