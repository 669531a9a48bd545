"""The lines that can be planned, as a table. Each row has one owner: a whole order, or a part of a split one.

A line gets several rows where it is cut over totes or parts. Lines from stock get their bins afterwards, in `supply`.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Flags, Floats, Ints, from_sizes
from solver.floors.interface import Floor
from solver.instance.limits import LINES, TOTES, VOLUME, WEIGHT, amounts_of, describe_excess, load_units
from solver.instance.order_splitting import CannotPlanError, Earlier, Part, Splitter
from solver.instance.quantities import FULL
from solver.instance.totes import MOST_TOTES, fewest_picks, pack, unit_shares
from solver.model.plan import Unassigned
from solver.model.problem import AnyLocation, Order, Problem

MOST_PARTS_IN_ALL = 50_000
ON_A_FORK = "Its lines lie on one-way branches that no single trip can all pass."
_OF_A_LINE = [
    ("owner", np.int64),
    ("line", np.int64),
    ("quantity", np.float64),
    ("unit_volume", np.float64),
    ("unit_weight", np.float64),
    ("lines", np.float64),  # An owner's add up to what it counts against `max_lines`.
    ("is_from_stock", np.bool_),  # whether its line has no place of its own
]
PICK = np.dtype(
    [
        *_OF_A_LINE,
        ("stop", np.int64),  # NONE where no trip can pass it, or it is yet to be chosen
        ("tote", np.int32),  # within its owner, from 0
        ("entry", np.int32),  # of the stock, or NONE
        ("demand", np.int32),  # with stock: the row of `BinChoice.demands` that it meets
    ]
)
Picks = NDArray[np.void]


class PickTable(NamedTuple):
    picks: Picks  # sorted by owner
    whole: Ints  # by owner, like the next two: its order's place in the problem
    totes: Ints
    previous_batch: Ints  # or NONE
    trip_group: Ints  # by order of the problem: see `Floor.trip_groups`
    unassigned: list[Unassigned]
    may_pack_better: bool  # whether another way to fill the totes might allow a better plan

    def of_owners(self, owners: Ints) -> "PickTable":
        """Return the table of just these owners, numbered as they are listed."""
        number = np.full(len(self.whole), NONE)
        number[owners] = np.arange(len(owners))
        owner = number[self.picks["owner"]]
        rows = np.argsort(owner, kind="stable")[(owner == NONE).sum() :]
        picks = self.picks[rows]
        picks["owner"] = owner[rows]
        columns = self.whole[owners], self.totes[owners], self.previous_batch[owners]
        return PickTable(picks, *columns, self.trip_group, self.unassigned, self.may_pack_better)


def pick_locations(problem: Problem) -> list[AnyLocation]:
    return [line.location for order in problem.orders for line in order.lines if line.quantity and line.location]


def build_pick_table(
    problem: Problem,
    floor: Floor,
    stops: Ints,
    may_split: bool,
    likely_stop: Mapping[str | None, int],
    stop: Callable[[], bool],
) -> PickTable:
    """`stops` holds the stop of each of the `pick_locations`, and `likely_stop` one for each SKU of the stock."""
    orders, earlier, picks = problem.orders, _earlier_picks(problem), _every_pick(problem, stops)
    amounts = amounts_of(picks, [order.totes for order in orders])
    fewest_totes = _fewest_totes(problem, amounts)
    amounts[:, TOTES] = np.maximum(amounts[:, TOTES], fewest_totes)
    first_pick = np.searchsorted(picks["owner"], np.arange(len(orders) + 1))
    trip_group = trip_groups(floor, picks["owner"][~picks["is_from_stock"]], stops, len(orders))
    cutter = _Cutter(problem, floor, may_split, likely_stop, stop)
    is_plain = (np.diff(first_pick) > 0) & (trip_group != NONE) & (fewest_totes <= 1) & ~cutter.exceeds(amounts).any(1)

    tables, whole, unassigned = [picks[is_plain[picks["owner"]]]], np.flatnonzero(is_plain).tolist(), []
    tables[0]["owner"] = (np.cumsum(is_plain) - 1)[tables[0]["owner"]]
    totes = [orders[number].totes for number in whole]
    previous = [next(iter(earlier.get(orders[n].id, ())), NONE) for n in whole] if earlier else [NONE] * len(whole)
    for number in np.flatnonzero(~is_plain).tolist():
        order, own = orders[number], picks[first_pick[number] : first_pick[number + 1]]
        try:
            _check_reach(own, trip_group[number])
            parts = cutter.parts_of(order, own, amounts[number], earlier.get(order.id, {}))
        except CannotPlanError as error:
            unassigned.append(Unassigned(order.id, error.reason, str(error)))
            continue
        for part in parts:
            tables.append(_picks_of_part(own, part, len(whole)))
            whole.append(number)
            totes.append(max(order.totes, len(part.contents)))
            previous.append(part.previous_batch)
    by_owner = np.array(whole, np.int64), np.array(totes, np.int64), np.array(previous, np.int64)
    table = PickTable(np.concatenate(tables), *by_owner, trip_group, unassigned, cutter.may_pack_better)
    return table.of_owners(np.argsort(table.whole, kind="stable")) if tables[1:] else table


def trip_groups(floor: Floor, order: Ints, stop: Ints, orders: int) -> Ints:
    """Label the orders as `Floor.trip_groups` does, from their picks. One that no trip can make gives NONE too."""
    is_cut_off = np.bincount(order, stop == NONE, orders) > 0
    kept = ~is_cut_off[order]
    groups = floor.trip_groups(from_sizes(np.bincount(order[kept], minlength=orders), stop[kept]))
    return np.where(is_cut_off, NONE, groups)


class _Cutter:
    """Cuts the orders that need more than one tote, or more than one AGV."""

    def __init__(
        self,
        problem: Problem,
        floor: Floor,
        may_split: bool,
        likely_stop: Mapping[str | None, int],
        stop: Callable[[], bool],
    ) -> None:
        self._fleet, self._floor, self._may_split = problem.fleet, floor, may_split
        self._likely_stop, self._stop = likely_stop, stop
        self._scale, self._capacity = load_units(problem.fleet)
        self._parts_left, self.may_pack_better = MOST_PARTS_IN_ALL, False

    def exceeds(self, amounts: Floats) -> Flags:
        return np.rint(amounts * self._scale) > self._capacity

    def parts_of(self, order: Order, picks: Picks, amounts: Floats, earlier: Earlier) -> list[Part]:
        """`amounts` counts the fewest totes that the order could take, so a hopeless one is never packed."""
        fleet = self._fleet
        is_packed = order.is_packed and bool(fleet.tote_volume or fleet.tote_weight)
        if is_packed:
            self._check_totes(order, amounts[TOTES])
            if not self.exceeds(amounts).any():
                totes = pack(order.lines, dict(picks[["line", "quantity"]].tolist()), fleet)
                is_cut_more = sum(map(len, totes)) > sum(fewest_picks(n, fleet) for n in order.lines if n.quantity)
                self.may_pack_better |= is_cut_more or bool(fleet.max_totes and len(totes) > amounts[TOTES])
                amounts[TOTES] = max(order.totes, len(totes))
                if not self.exceeds(amounts).any():
                    return [Part(totes, next(iter(earlier), NONE), int(amounts[LINES]))]
        if not (self._may_split or order.has_begun) or order.totes > (fleet.max_totes or np.inf):
            excess = describe_excess(fleet, amounts, np.flatnonzero(self.exceeds(amounts)))
            raise CannotPlanError("oversize", f"The order fits no AGV: its {excess}.")
        splitter = Splitter(order, fleet, self._parts_left, is_packed=is_packed)
        if is_packed and amounts[TOTES] > self._parts_left:
            raise CannotPlanError("oversize", f"The window's split orders need over {MOST_PARTS_IN_ALL:,} totes.")
        parts = splitter.parts(earlier, self._floor, self._stops_by_line(order, picks))
        self._parts_left -= sum(len(part.contents) for part in parts)
        return parts

    def _check_totes(self, order: Order, fewest: float) -> None:
        for number, line in enumerate(order.lines):
            if max(unit_shares(line, self._fleet)) * min(1, line.quantity) > FULL:
                raise CannotPlanError("oversize", f"A single unit of line {number} fits no tote.")
        if fewest > MOST_TOTES:
            raise CannotPlanError("oversize", f"The order needs more than {MOST_TOTES:,} totes.")

    def _stops_by_line(self, order: Order, picks: Picks) -> dict[int, int]:
        """After a stop there are none, which spares the splitter its tries by place."""
        if self._stop():
            return dict.fromkeys(picks["line"].tolist(), NONE)
        rows = picks[["line", "stop"]].tolist()
        return {n: self._likely_stop.get(order.lines[n].sku, NONE) if stop == NONE else stop for n, stop in rows}


def _every_pick(problem: Problem, stops: Ints) -> Picks:
    rows = [
        (owner, n, line.quantity, line.unit_volume or 0, line.unit_weight or 0, not line.continues, not line.location)
        for owner, order in enumerate(problem.orders)
        for n, line in enumerate(order.lines)
        if line.quantity
    ]
    picks = np.zeros(len(rows), PICK)
    picks[[name for name, _ in _OF_A_LINE]] = np.array(rows, _OF_A_LINE)
    picks["stop"] = picks["entry"] = NONE
    picks["stop"][~picks["is_from_stock"]] = stops
    return picks


def _fewest_totes(problem: Problem, amounts: Floats) -> Floats:
    """Return 0 for the orders that are not packed."""
    fleet = problem.fleet
    shares = amounts[:, [VOLUME, WEIGHT]] / [fleet.tote_volume or np.inf, fleet.tote_weight or np.inf]
    return np.ceil(shares.max(axis=1) / FULL) * [order.is_packed for order in problem.orders]


def _check_reach(picks: Picks, trip_group: int) -> None:
    if not len(picks):
        raise CannotPlanError("nothing_to_pick", "The order has no line with a quantity.")
    if len(lines := picks["line"][(picks["stop"] == NONE) & ~picks["is_from_stock"]]):
        raise CannotPlanError("unreachable", f"No AGV can reach line {lines[0]} and then finish its trip.")
    if trip_group == NONE:
        raise CannotPlanError("unreachable", ON_A_FORK)


def _picks_of_part(orders_picks: Picks, part: Part, owner: int) -> Picks:
    rows = sorted((line, tote, quantity) for tote, own in enumerate(part.contents) for line, quantity in own.items())
    lines, totes, quantities = zip(*rows, strict=True)
    picks = orders_picks[np.searchsorted(orders_picks["line"], lines)]
    picks["owner"], picks["tote"], picks["quantity"] = owner, totes, quantities
    picks["lines"] = part.lines * (np.arange(len(picks)) == 0)
    return picks


def _earlier_picks(problem: Problem) -> Mapping[str, Earlier]:
    found: dict[str, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
    for number, batch in enumerate(problem.previous or ()):
        for order_id, line, quantity in batch.picks:
            found[order_id][number].append((line, quantity))
    return found
