"""A problem as arrays: the orders that can be planned, their picks and their loads."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from solver.core.arrays import (
    NONE,
    Flags,
    Floats,
    Ints,
    Keys,
    Ragged,
    distinct,
    from_sizes,
    row_count,
    row_of_items,
    sizes,
    to_labels,
)
from solver.core.budget import never
from solver.floors.factory import build_floor
from solver.floors.interface import Floor, Router
from solver.floors.tours import stops_of
from solver.instance.limits import LIMITS, amounts_of, binding_loads
from solver.instance.order_times import OrderTimes, build_order_times, has_due_times
from solver.instance.pick_table import Picks, build_pick_table, pick_locations
from solver.instance.supply import BinChoice, Supply, wanted_entries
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
    pick_table: Picks
    picks: Ragged  # by order: its picks' stops
    pick_duration: Floats
    pick_rank: Ints  # sorts the picks at one stop
    stops: Ragged  # by order: its distinct stops, sorted
    amounts: Floats  # by order and limit, in the user's units
    loads: Ints  # the same in whole units, and 0 where there is no limit that can bind
    capacity: Ints
    groups: Ints  # by order, from 0
    times: OrderTimes
    previous_batch: Ints  # by order, or -1
    has_forks: bool  # whether `groups` also keep orders apart for the one-way branches that they lie on
    may_pack_better: bool  # see `PickTable`
    bins: BinChoice | None  # where some line could be picked from another bin
    reading_s: float  # the time that it took to read the lines, without that for the floor and the stock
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

    @property
    def seconds_per_unit(self) -> float:
        return 1 / (self.router.scale * self.problem.fleet.speed_m_s)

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
    def covers_every_batch(self) -> bool:
        """Whether a bound on these arrays holds for the problem: no rule of thumb has cut orders or chosen places."""
        return not (self.has_split_orders or self.has_forks or self.may_pack_better or self.bins)

    @property
    def covers_every_plan(self) -> bool:
        """Whether the best plan of these arrays is the problem's best, with its due times too."""
        way_home = self.floor.way_home
        may_be_done_sooner = way_home.least_after_unloading < way_home.most_after_unloading
        return self.covers_every_batch and not (may_be_done_sooner and has_due_times(self.times))

    def with_picks(self, picks: Picks, batches: Ragged) -> "Instance":
        """Return the same orders, picked from other bins. One trip must be able to make each of the batches' picks."""
        fields = _pick_fields(self.problem, self.orders, picks)
        branch = self.floor.trip_groups(stops_of(fields["stops"], batches))[to_labels(batches)]
        times = self.times._replace(pick_s=np.bincount(picks["owner"], fields["pick_duration"]).astype(np.float64))
        return replace(
            self, **fields, times=times, groups=group_numbers(self.orders, branch), has_forks=bool(branch.any())
        )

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
        has_orders = np.bincount(self.groups[orders], minlength=len(loads)) > 0
        return int(np.maximum(has_orders, (-(-loads // self.capacity)).max(axis=1)).sum())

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


def build_instance(problem: Problem, may_split: bool = False, stop: Callable[[], bool] = never) -> Instance:
    """Lines from stock get the nearest bins that their ranks allow."""
    locations, entries = pick_locations(problem), wanted_entries(problem)
    floor, stops = build_floor(problem, [*locations, *(problem.stock[number].location for number in entries)], stop)
    supply = Supply(problem, floor, entries, stops[len(locations) :]) if problem.stock else None
    likely_stop, began = supply.nearest_stop if supply else {}, perf_counter()
    table = build_pick_table(problem, floor, stops[: len(locations)], may_split, likely_stop, stop)
    table_s = perf_counter() - began
    table, bins = supply.serve(table) if supply else (table, None)

    began = perf_counter()
    orders, branch = [problem.orders[number] for number in table.whole.tolist()], table.trip_group[table.whole]
    fields, amounts = _pick_fields(problem, orders, table.picks), amounts_of(table.picks, table.totes.tolist())
    pick_s = np.bincount(table.picks["owner"], fields["pick_duration"]).astype(np.float64)
    loads, capacity = binding_loads(amounts, problem.fleet)
    return Instance(
        problem=problem,
        floor=floor,
        orders=orders,
        unassigned=table.unassigned,
        **fields,
        amounts=amounts,
        loads=loads,
        capacity=capacity,
        groups=group_numbers(orders, branch),
        times=build_order_times(orders, table.whole, pick_s, problem, floor.way_home.least_after_unloading),
        previous_batch=table.previous_batch,
        has_forks=bool(branch.any()),
        may_pack_better=table.may_pack_better,
        bins=bins,
        reading_s=table_s + perf_counter() - began,
    )


def _pick_fields(problem: Problem, orders: Sequence[Order], picks: Picks) -> dict[str, Any]:
    """Return the fields of an instance that follow from its pick table."""
    fleet, owner = problem.fleet, picks["owner"]
    lines = [orders[order].lines[line] for order, line in zip(owner.tolist(), picks["line"].tolist(), strict=True)]
    items, duration = [line.item for line in lines], fleet.line_time_s + fleet.unit_time_s * picks["quantity"]
    for pick in np.flatnonzero(picks["entry"] != NONE).tolist():  # alike whether the bin was chosen or is named
        items[pick] = f"{picks['entry'][pick]:9}"
    if fleet.level_times_s:
        places = (
            line if n == NONE else problem.stock[n] for line, n in zip(lines, picks["entry"].tolist(), strict=True)
        )
        duration += np.array([0, *fleet.level_times_s])[[place.level or 0 for place in places]]
    return {
        "pick_table": picks,
        "picks": from_sizes(np.bincount(owner), picks["stop"]),
        "pick_duration": duration,
        "pick_rank": _numbered(items, sorted(set(items))),
        "stops": distinct(owner, picks["stop"], len(orders)),
    }


def group_numbers(orders: Sequence[Order], branch: Ints) -> Ints:
    """Number the orders so that just those of one group, and on one branch of the floor, share a number."""
    groups = list(zip((order.group for order in orders), branch.tolist(), strict=True))
    return _numbered(groups, list(dict.fromkeys(groups)))


def _numbered(values: Sequence[Hashable], distinct_values: Sequence[Hashable]) -> Ints:
    number = {value: place for place, value in enumerate(distinct_values)}
    return np.fromiter(map(number.__getitem__, values), np.int64, len(values))
