"""A problem as arrays: the orders that can be planned, their picks and their loads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Ints, Ragged, distinct, from_sizes, row_of_items
from solver.plan import Unassigned
from solver.problem import Fleet, Order, Problem
from solver.routing.grid import Grid, build_grid, slot_points

LIMIT_NAMES = ("volume", "weight", "totes")
# Loads are whole numbers with this many digits to a limit, so that 0.1 + 0.2 fits 0.3 in any order of adding.
LOAD_DIGITS = 12
# Room for fractions with no decimal form, such as three thirds.
LOAD_TOLERANCE = 1e-10


@dataclass(frozen=True, slots=True)
class Workload:
    """Orders are numbered from 0, in the order of arrival, and so are their picks."""

    problem: Problem
    grid: Grid
    orders: Sequence[Order]
    unassigned: Sequence[Unassigned]
    picks: Ragged  # by order: its picks' points
    pick_line: Ints
    pick_quantity: Floats
    pick_rank: Ints  # sorts the picks at one stop
    stops: Ragged  # by order: its distinct points, sorted
    amounts: Floats  # by order and limit, in the user's units
    loads: Ints  # the same in whole units, and 0 where there is no limit
    capacity: Ints

    @property
    def trip_charge_m(self) -> float:
        """A batch's time at the depot, as the distance that takes as long."""
        return self.problem.fleet.depot_time_s * self.problem.fleet.speed_m_s

    def fewest_batches(self, orders: Ints | slice = slice(None)) -> int:
        """Return a lower bound, from the loads alone."""
        return int((-(-self.loads[orders].sum(axis=0) // self.capacity)).max())


def build_workload(problem: Problem) -> Workload:
    scale, capacity = _load_units(problem.fleet)
    table = np.array(
        [
            (number, index, at.block, at.aisle, at.slot, line.quantity, line.unit_volume or 0, line.unit_weight or 0)
            for number, order in enumerate(problem.orders)
            for index, line in enumerate(order.lines)
            if line.quantity
            for at in (line.location,)
        ],
        np.float64,
    ).reshape(-1, 8)
    owner, count = table[:, 0].astype(np.int64), len(problem.orders)
    pick_counts = np.bincount(owner, minlength=count)
    amounts = np.column_stack(
        [
            *(np.bincount(owner, table[:, 5] * table[:, column], count) for column in (6, 7)),
            np.array([order.totes for order in problem.orders], np.float64),
        ]
    )
    loads = np.rint(amounts * scale)
    too_big = loads > capacity
    planned = (pick_counts > 0) & ~too_big.any(axis=1)

    table = table[planned[owner]]
    line, block, aisle, slot = table[:, 1:5].astype(np.int64).T
    grid = build_grid(problem.layout)
    picks = from_sizes(pick_counts[planned], slot_points(grid, block, aisle, slot))
    orders = [problem.orders[number] for number in np.flatnonzero(planned).tolist()]
    return Workload(
        problem=problem,
        grid=grid,
        orders=orders,
        unassigned=[
            _oversize(problem.orders[number], problem.fleet, amounts[number], np.flatnonzero(too_big[number]))
            if pick_counts[number]
            else Unassigned(problem.orders[number].id, "nothing_to_pick", "The order has no line with a quantity.")
            for number in np.flatnonzero(~planned).tolist()
        ],
        picks=picks,
        pick_line=line,
        pick_quantity=table[:, 5].copy(),
        pick_rank=_item_ranks(orders),
        stops=distinct(row_of_items(picks), picks.items, int(planned.sum())),
        amounts=amounts[planned],
        loads=np.ascontiguousarray(loads[planned], np.int64),
        capacity=capacity,
    )


def _load_units(fleet: Fleet) -> tuple[Floats, Ints]:
    """Return, for each limit, the power of ten that turns a load into units, and the capacity in units."""
    scale = np.array([10.0 ** (LOAD_DIGITS - math.floor(math.log10(limit))) if limit else 0 for limit in fleet.limits])
    limits = np.array([limit or 0 for limit in fleet.limits])
    return scale, np.maximum(1, np.rint(limits * scale * (1 + LOAD_TOLERANCE))).astype(np.int64)


def _item_ranks(orders: Sequence[Order]) -> Ints:
    items = [line.item for order in orders for line in order.lines if line.quantity]
    rank = {item: place for place, item in enumerate(sorted(set(items)))}
    return np.fromiter(map(rank.__getitem__, items), np.int64, len(items))


def _oversize(order: Order, fleet: Fleet, amounts: Floats, broken: Ints) -> Unassigned:
    excesses = " and ".join(
        f"{LIMIT_NAMES[limit]} {amounts[limit]:.12g} is above max_{LIMIT_NAMES[limit]} {fleet.limits[limit]:.12g}"
        for limit in broken
    )
    return Unassigned(order.id, "oversize", f"The order fits no AGV: its {excesses}.")
