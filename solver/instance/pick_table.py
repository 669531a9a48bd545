"""The picks as a table, with one owner for each: a whole order, or a part of a split one."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Ints, from_sizes
from solver.floors.interface import Floor
from solver.instance.limits import TOTES, amounts_of, describe_excess, load_units
from solver.instance.order_splitting import CannotSplitError, Part, split
from solver.model.plan import Unassigned
from solver.model.problem import AnyLocation, Order, Problem

MOST_PARTS_IN_ALL = 50_000
PICK = np.dtype(
    [
        *((name, np.int64) for name in ("owner", "line", "stop")),
        *((name, np.float64) for name in ("quantity", "unit_volume", "unit_weight", "lines")),
    ]
)
Picks = NDArray[np.void]


class PickTable(NamedTuple):
    picks: Picks  # by owner
    whole: Ints  # by owner: its order's place in the problem
    previous_batch: Ints  # by owner, or NONE
    trip_group: Ints  # by order of the problem: see `Floor.trip_groups`
    unassigned: list[Unassigned]


def pick_locations(problem: Problem) -> list[AnyLocation]:
    return [line.location for order in problem.orders for line in order.lines if line.quantity and line.location]


def build_pick_table(problem: Problem, floor: Floor, stops: Ints, may_split: bool) -> PickTable:
    """`stops` holds the stop of each of the `pick_locations`."""
    orders, (scale, capacity), earlier = problem.orders, load_units(problem.fleet), _earlier_picks(problem)
    picks = _every_pick(problem, stops)
    owner, amounts = picks["owner"], amounts_of(picks, [order.totes for order in orders])
    too_big, first_pick = np.rint(amounts * scale) > capacity, np.searchsorted(owner, np.arange(len(orders) + 1))
    trip_group = _trip_groups(floor, picks, len(orders))
    fitting = (np.diff(first_pick) > 0) & ~too_big.any(axis=1) & (trip_group != NONE)

    tables, whole, unassigned = [picks[fitting[owner]]], np.flatnonzero(fitting).tolist(), []
    tables[0]["owner"] = (np.cumsum(fitting) - 1)[owner[fitting[owner]]]
    previous = [next(iter(earlier.get(orders[n].id, ())), NONE) for n in whole] if earlier else [NONE] * len(whole)
    most_owners = len(whole) + MOST_PARTS_IN_ALL
    for number in np.flatnonzero(~fitting).tolist():
        order, own = orders[number], picks[first_pick[number] : first_pick[number + 1]]
        if not len(own):
            unassigned.append(Unassigned(order.id, "nothing_to_pick", "The order has no line with a quantity."))
        elif trip_group[number] == NONE:
            unassigned.append(_unreachable(order, own))
        elif not (may_split or order.has_begun) or too_big[number, TOTES]:
            excess = describe_excess(problem.fleet, amounts[number], np.flatnonzero(too_big[number]))
            unassigned.append(Unassigned(order.id, "oversize", f"The order fits no AGV: its {excess}."))
        else:
            stop_of, room = dict(own[["line", "stop"]].tolist()), most_owners - len(whole)
            try:
                for part in split(order, problem.fleet, floor, stop_of, earlier.get(order.id, {}), room):
                    tables.append(_picks_of_part(own, part, owner=len(whole)))
                    whole.append(number)
                    previous.append(part.previous_batch)
            except CannotSplitError as error:
                unassigned.append(
                    Unassigned(order.id, "oversize_unit" if error.single_unit else "oversize", str(error))
                )
    return _in_arrival_order(
        PickTable(
            np.concatenate(tables), np.array(whole, np.int64), np.array(previous, np.int64), trip_group, unassigned
        )
    )


def _every_pick(problem: Problem, stops: Ints) -> Picks:
    rows = [
        (number, index, NONE, line.quantity, line.unit_volume or 0, line.unit_weight or 0, not line.continues)
        for number, order in enumerate(problem.orders)
        for index, line in enumerate(order.lines)
        if line.quantity
    ]
    picks = np.array(rows, PICK)
    picks["stop"] = stops
    return picks


def _trip_groups(floor: Floor, picks: Picks, orders: int) -> Ints:
    is_cut_off = np.bincount(picks["owner"], picks["stop"] == NONE, orders) > 0
    kept = ~is_cut_off[picks["owner"]]
    groups = floor.trip_groups(from_sizes(np.bincount(picks["owner"][kept], minlength=orders), picks["stop"][kept]))
    return np.where(is_cut_off, NONE, groups)


def _unreachable(order: Order, picks: Picks) -> Unassigned:
    lines = picks["line"][picks["stop"] == NONE]
    if len(lines):
        return Unassigned(order.id, "unreachable", f"No AGV can reach line {lines[0]} and then finish its trip.")
    return Unassigned(order.id, "unreachable", "Its lines lie on one-way branches that no single trip can all pass.")


def _picks_of_part(orders_picks: Picks, part: Part, owner: int) -> Picks:
    lines, quantities = zip(*sorted(part.quantities.items()), strict=True)
    picks = orders_picks[np.searchsorted(orders_picks["line"], lines)]
    picks["owner"], picks["quantity"], picks["lines"] = owner, quantities, 1
    return picks


def _earlier_picks(problem: Problem) -> dict[str, dict[int, list[tuple[int, float]]]]:
    """Return the previous plan's lines and quantities, by order and batch."""
    found: dict[str, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
    for number, batch in enumerate(problem.previous or ()):
        for order_id, line, quantity in batch.picks:
            found[order_id][number].append((line, quantity))
    return found


def _in_arrival_order(table: PickTable) -> PickTable:
    by_arrival = np.argsort(table.whole, kind="stable")
    table.picks["owner"] = np.argsort(by_arrival)[table.picks["owner"]]
    picks = table.picks[np.argsort(table.picks["owner"], kind="stable")]
    return PickTable(
        picks, table.whole[by_arrival], table.previous_batch[by_arrival], table.trip_group, table.unassigned
    )
