"""A problem as arrays: the orders that can be planned, their picks and their loads."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from time import perf_counter
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Flags, Floats, Ints, Keys, Ragged, distinct, from_sizes, row_count, row_of_items, sizes
from solver.floors.factory import build_floor
from solver.floors.interface import Floor, Router
from solver.floors.tours import stops_of
from solver.instance.limits import LIMITS, amounts_of, load_units
from solver.instance.order_times import OrderTimes, build_order_times, has_due_times
from solver.instance.pick_table import build_pick_table, pick_locations
from solver.model.plan import Unassigned
from solver.model.problem import Order, Problem

# They outweigh any route, and keep sums from overflowing.
HIGHEST_TRIP_CHARGE, HIGHEST_STOP_CHARGE = 1 << 40, 1 << 34


class Tolls(NamedTuple):
    """What a batch pays for each zone that it picks in, so that the search keeps batches out of the busy ones."""

    zones: Ragged  # by order
    seconds: Floats  # by zone


@dataclass(frozen=True)
class Instance:
    """Orders are numbered from 0, in the order of arrival, and so are their picks.

    From here on, each part of a split order counts as an order.
    """

    problem: Problem
    floor: Floor
    orders: Sequence[Order]
    unassigned: Sequence[Unassigned]
    picks: Ragged  # by order: its picks' stops
    pick_line: Ints
    pick_quantity: Floats
    pick_duration: Floats
    pick_rank: Ints  # sorts the picks at one stop
    stops: Ragged  # by order: its distinct stops, sorted
    amounts: Floats  # by order and limit, in the user's units
    loads: Ints  # the same in whole units, and 0 where there is no limit
    capacity: Ints
    groups: Ints  # by order, from 0
    times: OrderTimes
    previous_batch: Ints  # by order, or -1
    has_forks: bool  # whether `groups` also keep orders apart for the one-way branches that they lie on
    floor_s: float  # the time that it took to build the floor
    tolls: Tolls | None = None

    @cached_property
    def router(self) -> Router:
        return self.floor.router(self.stops)

    @cached_property
    def order_keys(self) -> Keys:
        """Random numbers. The XOR of its orders' keys stands for a batch."""
        return np.random.default_rng(0).integers(1, 2**64, len(self.orders), np.uint64)

    @property
    def trip_charge_m(self) -> float:
        """A batch's time at the depot, as the distance that takes as long."""
        return self.problem.fleet.depot_time_s * self.problem.fleet.speed_m_s

    @property
    def trip_charge(self) -> int:
        """The same in the router's units."""
        return min(round(self.trip_charge_m * self.router.scale), HIGHEST_TRIP_CHARGE)

    def in_units(self, seconds: Floats) -> Ints:
        units = np.rint(seconds * self.problem.fleet.speed_m_s * self.router.scale)
        return np.minimum(units, HIGHEST_STOP_CHARGE).astype(np.int64)

    @property
    def stop_charge(self) -> int:
        """The time at a stop, in the router's units."""
        return int(self.in_units(np.array([self.problem.fleet.stop_time_s]))[0])

    @cached_property
    def shared_charges(self) -> tuple[Ragged, Ints]:
        """What a batch pays once, however many of its orders need it: stops and tolls, by order, and their charges."""
        rows, items, charges = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64)
        if self.stop_charge:
            stops, items = np.unique(self.stops.items, return_inverse=True)
            rows, charges = row_of_items(self.stops), np.full(len(stops), self.stop_charge)
        if self.tolls:
            rows = np.append(rows, row_of_items(self.tolls.zones))
            items = np.append(items, len(charges) + self.tolls.zones.items)
            charges = np.append(charges, self.in_units(self.tolls.seconds))
        return distinct(rows, items, len(self.orders)), charges

    def charges(self, batches: Ragged) -> Ints:
        """Return what each batch costs beside its route, in the router's units."""
        (by_order, charges), totals = self.shared_charges, np.full(row_count(batches), self.trip_charge)
        if len(charges):
            needed = stops_of(by_order, batches)
            np.add.at(totals, row_of_items(needed), charges[needed.items])
        return totals

    def timed_stops(self, batches: Ragged) -> Ints:
        """Count each batch's stops, if a stop takes any time."""
        takes_time = self.problem.fleet.stop_time_s > 0
        return sizes(stops_of(self.stops, batches)) if takes_time else np.zeros(row_count(batches), np.int64)

    @property
    def has_split_orders(self) -> bool:
        return bool(self.times.whole[-1] + 1 < len(self.orders))

    @property
    def covers_every_plan(self) -> bool:
        """Whether the best plan of these arrays is the problem's best: nothing was settled by a rule of thumb."""
        way_home = self.floor.way_home
        may_be_done_sooner = (
            has_due_times(self.times) and way_home.least_after_unloading < way_home.most_after_unloading
        )
        return not (self.has_split_orders or self.has_forks or may_be_done_sooner)

    def pick_time_s(self, batches: Ragged) -> float:
        return float(self.pick_duration.sum() + self.problem.fleet.stop_time_s * self.timed_stops(batches).sum())

    def total_time_s(self, length: float, batches: Ragged) -> float:
        """Return what it takes to pick everything in those batches, whose tours have that length together."""
        fleet = self.problem.fleet
        return length / fleet.speed_m_s + self.pick_time_s(batches) + fleet.depot_time_s * row_count(batches)

    def fewest_batches(self, orders: Ints | slice = slice(None)) -> int:
        """Return a lower bound, from the loads alone."""
        loads = np.zeros((self.groups.max() + 1, LIMITS), np.int64)
        np.add.at(loads, self.groups[orders], self.loads[orders])
        return int((-(-loads // self.capacity)).max(axis=1).sum())

    def order_shares(self) -> Floats:
        """Return each order's share of an AGV, on the limit that it takes most of."""
        return (self.loads / self.capacity).max(axis=1)

    def by_group(self, orders: Ints) -> Ints:
        return orders[np.argsort(self.groups[orders], kind="stable")]

    def allows(self, batches: Ragged) -> Flags:
        """Tell which batches keep the limits, and to one group."""
        first, groups = batches.start[:-1], self.groups[batches.items]
        fit = (np.add.reduceat(self.loads[batches.items], first) <= self.capacity).all(axis=1)
        return fit & (np.minimum.reduceat(groups, first) == np.maximum.reduceat(groups, first))


def build_instance(problem: Problem, may_split: bool = False) -> Instance:
    locations, fleet, began = pick_locations(problem), problem.fleet, perf_counter()
    floor, stops = build_floor(problem, locations)
    floor_s = perf_counter() - began
    table, (scale, capacity) = build_pick_table(problem, floor, stops, may_split), load_units(fleet)
    orders = [problem.orders[number] for number in table.whole.tolist()]
    owner, line, quantity = (table.picks[column].copy() for column in ("owner", "line", "quantity"))
    picks = from_sizes(np.bincount(owner), table.picks["stop"])
    amounts = amounts_of(table.picks, [order.totes for order in orders])
    duration = fleet.line_time_s + fleet.unit_time_s * quantity
    lines = [orders[order].lines[index] for order, index in zip(owner.tolist(), line.tolist(), strict=True)]
    items = [entry.item for entry in lines]
    if fleet.level_times_s:
        duration += np.array([0, *fleet.level_times_s])[[entry.level or 0 for entry in lines]]
    trip_groups = table.trip_group[table.whole]
    groups = list(zip((order.group for order in orders), trip_groups.tolist(), strict=True))
    pick_s = np.bincount(owner, duration).astype(np.float64)
    return Instance(
        problem=problem,
        floor=floor,
        orders=orders,
        unassigned=table.unassigned,
        picks=picks,
        pick_line=line,
        pick_quantity=quantity,
        pick_duration=duration,
        pick_rank=_numbered(items, sorted(set(items))),
        stops=distinct(owner, picks.items, len(orders)),
        amounts=amounts,
        loads=np.ascontiguousarray(np.rint(amounts * scale), np.int64),
        capacity=capacity,
        groups=_numbered(groups, list(dict.fromkeys(groups))),
        times=build_order_times(orders, table.whole, pick_s, problem, floor.way_home.least_after_unloading),
        previous_batch=table.previous_batch,
        has_forks=bool(trip_groups.any()),
        floor_s=floor_s,
    )


def _numbered(values: Sequence[Hashable], distinct_values: Sequence[Hashable]) -> Ints:
    number = {value: place for place, value in enumerate(distinct_values)}
    return np.fromiter(map(number.__getitem__, values), np.int64, len(values))
