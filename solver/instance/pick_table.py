"""The picks as a table, with one owner for each: a whole order, or a part of a split one."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints
from solver.instance.order_splitting import CannotSplitError, split
from solver.model.plan import Unassigned
from solver.model.problem import Problem

LIMIT_NAMES = ("volume", "weight", "totes")
# Loads are whole numbers with this many digits to a limit, so that 0.1 + 0.2 fits 0.3 in any order of adding.
LOAD_DIGITS = 12
# Room for fractions with no decimal form, such as three thirds.
LOAD_TOLERANCE = 1e-10
MOST_PARTS_IN_ALL = 50_000
OWNER, LINE, BLOCK, AISLE, SLOT, QUANTITY, UNIT_VOLUME, UNIT_WEIGHT = range(8)


class PickTable(NamedTuple):
    picks: Floats  # in the columns above, by owner
    whole: Ints  # by owner: its order's place in the problem
    previous_batch: Ints  # by owner, or -1
    unassigned: list[Unassigned]


def load_units(problem: Problem) -> tuple[Floats, Ints]:
    """Return, for each limit, the power of ten that turns a load into units, and the capacity in units."""
    limits = problem.fleet.limits
    scale = np.array([10.0 ** (LOAD_DIGITS - math.floor(math.log10(limit))) if limit else 0 for limit in limits])
    most = np.array([limit or 0 for limit in limits]) * scale * (1 + LOAD_TOLERANCE)
    return scale, np.maximum(1, np.rint(most)).astype(np.int64)


def amounts_of(picks: Floats, totes: list[int]) -> Floats:
    """Return each owner's volume, weight and totes."""
    owner = picks[:, OWNER].astype(np.int64)
    sums = (np.bincount(owner, picks[:, QUANTITY] * picks[:, unit], len(totes)) for unit in (UNIT_VOLUME, UNIT_WEIGHT))
    return np.column_stack([*sums, np.array(totes, np.float64)])


def build_pick_table(problem: Problem, may_split: bool) -> PickTable:
    orders, (scale, capacity), earlier = problem.orders, load_units(problem), _earlier_picks(problem)
    picks = _pick_table(problem)
    owner = picks[:, OWNER].astype(np.int64)
    amounts = amounts_of(picks, [order.totes for order in orders])
    too_big, first_pick = np.rint(amounts * scale) > capacity, np.searchsorted(owner, np.arange(len(orders) + 1))
    fitting = (np.diff(first_pick) > 0) & ~too_big.any(axis=1)

    tables, whole, unassigned = [picks[fitting[owner]]], np.flatnonzero(fitting).tolist(), []
    tables[0][:, OWNER] = (np.cumsum(fitting) - 1)[owner[fitting[owner]]]
    previous = [next(iter(earlier.get(orders[n].id, ())), -1) for n in whole] if earlier else [-1] * len(whole)
    most_owners = len(whole) + MOST_PARTS_IN_ALL
    for number in np.flatnonzero(~fitting).tolist():
        order, own = orders[number], picks[first_pick[number] : first_pick[number + 1]]
        if not len(own):
            unassigned.append(Unassigned(order.id, "nothing_to_pick", "The order has no line with a quantity."))
        elif not may_split or too_big[number, LIMIT_NAMES.index("totes")]:
            unassigned.append(_oversize(problem, number, amounts[number], np.flatnonzero(too_big[number])))
        else:
            try:
                for part in split(order, problem.fleet, earlier.get(order.id, {}), most_owners - len(whole)):
                    lines, quantities = zip(*sorted(part.quantities.items()), strict=True)
                    tables.append(own[np.searchsorted(own[:, LINE], lines)])
                    tables[-1][:, OWNER], tables[-1][:, QUANTITY] = len(whole), quantities
                    whole.append(number)
                    previous.append(part.previous_batch)
            except CannotSplitError as error:
                unassigned.append(
                    Unassigned(order.id, "oversize_unit" if error.single_unit else "oversize", str(error))
                )
    return _in_arrival_order(
        PickTable(np.concatenate(tables), np.array(whole, np.int64), np.array(previous, np.int64), unassigned)
    )


def _pick_table(problem: Problem) -> Floats:
    rows = [
        (number, index, at.block, at.aisle, at.slot, line.quantity, line.unit_volume or 0, line.unit_weight or 0)
        for number, order in enumerate(problem.orders)
        for index, line in enumerate(order.lines)
        if line.quantity
        for at in (line.location,)
    ]
    return np.array(rows, np.float64).reshape(-1, 8)


def _earlier_picks(problem: Problem) -> dict[str, dict[int, list[tuple[int, float]]]]:
    """Return the previous plan's lines and quantities, by order and batch."""
    found: dict[str, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
    for number, batch in enumerate(problem.previous or ()):
        for order_id, line, quantity in batch.picks:
            found[order_id][number].append((line, quantity))
    return found


def _in_arrival_order(parts: PickTable) -> PickTable:
    by_arrival = np.argsort(parts.whole, kind="stable")
    parts.picks[:, OWNER] = np.argsort(by_arrival)[parts.picks[:, OWNER].astype(np.int64)]
    picks = parts.picks[np.argsort(parts.picks[:, OWNER], kind="stable")]
    return PickTable(picks, parts.whole[by_arrival], parts.previous_batch[by_arrival], parts.unassigned)


def _oversize(problem: Problem, number: int, amounts: Floats, broken: Ints) -> Unassigned:
    limits = problem.fleet.limits
    excesses = " and ".join(
        f"{LIMIT_NAMES[limit]} {amounts[limit]:.12g} is above max_{LIMIT_NAMES[limit]} {limits[limit]:.12g}"
        for limit in broken
    )
    return Unassigned(problem.orders[number].id, "oversize", f"The order fits no AGV: its {excesses}.")
