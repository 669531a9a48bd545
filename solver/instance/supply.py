"""Share the stock out before any search, as a WMS would: to the urgent orders first, and from the nearest bins.

This settles which orders get stock, and which bins the ranks allow. The search for bins then chooses among those.
"""

import math
from collections import ChainMap, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from solver.core.arrays import NONE, Flags, Floats, Ints, Ragged, ragged, sizes
from solver.floors.interface import NO_WAY_M, Floor
from solver.instance.order_splitting import CannotPlanError
from solver.instance.pick_table import ON_A_FORK, Picks, PickTable, trip_groups
from solver.instance.quantities import DIGITS, NOTHING, draw
from solver.model.plan import Unassigned
from solver.model.problem import Line, Order, Problem

# On a floor with forks, an order tries this many bins as the one that decides its branch.
MOST_BRANCHES_TRIED = 64
MOST_PASSES = 4
STOPS_KEPT = 2_048
Sku = str | None
Draws = dict[int, dict[int, float]]  # quantities by row of the pick table, and by stock entry


class Need(NamedTuple):
    """A row of the pick table, with its line."""

    row: int
    line: Line
    quantity: float
    stop: int


class BinChoice(NamedTuple):
    """What is still open about the bins. A demand is a row of the pick table as it was before it got any."""

    demands: Picks
    sku: Ints  # by demand: its row of `allowed`, or NONE if its place is fixed
    allowed: Ragged  # by SKU: the stock entries that the ranks allow, by rank
    stop: Ints  # by entry, like the next
    quantity: Floats  # without what the fixed places take

    def picks(self, demand: Ints, entry: Ints, quantity: Floats) -> Picks:
        """Return the pick table in which each demand draws that quantity on that entry, or on its own place."""
        in_turn = np.argsort(demand, kind="stable")
        picks, entry = self.demands[demand[in_turn]], entry[in_turn]
        picks["demand"], picks["quantity"] = demand[in_turn], quantity[in_turn].round(DIGITS)
        picks["lines"] *= np.diff(picks["demand"], prepend=NONE) > 0
        drawn = np.flatnonzero(entry != NONE)
        picks["entry"][drawn], picks["stop"][drawn] = entry[drawn], self.stop[entry[drawn]]
        return picks


def wanted_entries(problem: Problem) -> list[int]:
    """Return the entries of the stock that some line may draw on."""
    lines = (line for order in (problem.orders if problem.stock else ()) for line in order.lines if line.quantity)
    wanted = {line.sku for line in lines if line.location is None or line.entries}
    return [number for number, entry in enumerate(problem.stock) if entry.sku in wanted and entry.quantity]


class Supply:
    def __init__(self, problem: Problem, floor: Floor, entries: Sequence[int], stops: Ints) -> None:
        """`stops` has the stop of each of those entries of the stock."""
        self._problem, self._floor, stock = problem, floor, problem.stock
        self._stop = np.full(len(stock), NONE)
        self._stop[entries] = stops
        reached = np.flatnonzero(self._stop != NONE)
        trip_m = floor.lengths(Ragged(np.arange(len(reached) + 1), self._stop[reached])).tolist()
        self._left = defaultdict(float, {number: stock[number].quantity for number in reached.tolist()})
        self._entries = defaultdict[Sku, list[int]](list)  # by rank, and then by nearness
        for _, _, number in sorted((stock[n].rank, m, n) for n, m in zip(self._left, trip_m, strict=True)):
            self._entries[stock[number].sku].append(number)
        self._in_turn = {sku: deque(own) for sku, own in self._entries.items()}  # without the first ones, once empty
        self._unclaimed = defaultdict(float, {s: sum(self._left[n] for n in own) for s, own in self._entries.items()})
        self.nearest_stop = {sku: int(self._stop[own[0]]) for sku, own in self._entries.items()}
        self._stops, self._place = np.unique(self._stop, return_inverse=True)  # `_place` is by entry
        self._beside = lru_cache(STOPS_KEPT)(self._find_those_beside)
        self._draws, self._has_forks = Draws(), False

    def serve(self, table: PickTable) -> tuple[PickTable, BinChoice | None]:
        """Give the table's rows their bins, and drop the orders that lack stock. Return any choice that is left."""
        orders, needs = self._problem.orders, defaultdict[int, list[Need]](list)
        rows = table.picks[["line", "quantity", "stop"]].tolist()
        for row, number in enumerate(table.whole[table.picks["owner"]].tolist()):
            needs[number].append(Need(row, orders[number].lines[rows[row][0]], *rows[row][1:]))
        every_stop = np.setdiff1d(np.append(self._stops, table.picks["stop"]), NONE)
        self._has_forks = self._floor.trip_groups(ragged([every_stop]))[0] == NONE
        waiting = sorted(needs, key=lambda number: (*_urgency(orders[number]), number))
        # On a fork, an order's bins may come into turn only once others have emptied those of a lower rank.
        for _ in range(MOST_PASSES if self._has_forks else 1):
            refused = self._serve_in_turn({number: needs[number] for number in waiting})
            if len(refused) == len(waiting):
                break
            waiting = [number for number in waiting if number in refused]

        table = table.of_owners(np.flatnonzero(~np.isin(table.whole, list(refused))))
        served = [need for number, own in needs.items() if number not in refused for need in own]
        choice = self._choice(table.picks, served)
        draws = (self._draws.get(need.row) or {NONE: need.quantity} for need in served)
        columns = np.array([(n, *each) for n, own in enumerate(draws) for each in own.items()]).reshape(-1, 3).T
        picks = choice.picks(columns[0].astype(np.int64), columns[1].astype(np.int64), columns[2])
        table = table._replace(
            picks=picks,
            trip_group=trip_groups(self._floor, table.whole[picks["owner"]], picks["stop"], len(orders)),
            unassigned=table.unassigned + [Unassigned(orders[n].id, e.reason, str(e)) for n, e in refused.items()],
        )
        return table, choice if (sizes(choice.allowed) > 1).any() else None

    def _serve_in_turn(self, needs: Mapping[int, Sequence[Need]]) -> dict[int, CannotPlanError]:
        """Return the orders that are refused. Lines that name their bins take from those before any other line does."""
        refused = dict[int, CannotPlanError]()
        for step in (self._claim, self._take_the_nearest):
            for number in (number for number in needs if number not in refused):
                try:
                    step(needs[number])
                except CannotPlanError as error:
                    refused[number] = error
        return refused

    def _choice(self, demands: Picks, needs: Sequence[Need]) -> BinChoice:
        """The ranks allow each SKU's entries up to the highest rank that the nearest bins have needed."""
        stock, highest, at_hand = self._problem.stock, dict[Sku, float](), np.zeros(len(self._stop))
        at_hand[list(self._left)] = list(self._left.values())
        for need in (need for need in needs if not need.line.location):
            for entry, quantity in self._draws[need.row].items():
                highest[need.line.sku] = max(stock[entry].rank, highest.get(need.line.sku, -math.inf))
                at_hand[entry] += quantity
        number_of = {sku: number for number, sku in enumerate(highest)}
        sku = np.array([NONE if need.line.location else number_of.get(need.line.sku, NONE) for need in needs], np.int64)
        allowed = [
            [n for n in self._entries[s] if stock[n].rank <= highest[s] and at_hand[n] > NOTHING] for s in highest
        ]
        return BinChoice(demands, sku, ragged(allowed), self._stop, at_hand.round(DIGITS))

    def _claim(self, needs: Sequence[Need]) -> None:
        """Set an order's units aside, or nothing at all. The lines that name their bins draw on them at once."""
        stock, left, named = self._problem.stock, ChainMap({}, self._left), Draws()
        missing = defaultdict[Sku, float](float)
        for row, line, quantity, _ in needs:
            if line.entries and line.location:
                # Within a rank, the smallest entry that has enough comes first, since each entry takes a pick.
                keys = sorted((stock[n].rank, left[n] < quantity, left[n], n) for n in line.entries)
                named[row] = draw(quantity, (key[-1] for key in keys), left)
                missing[line.sku] += quantity - sum(named[row].values())
        wanted = _wanted(needs)
        lacks = {sku: max(missing[sku], amount - self._unclaimed[sku]) for sku, amount in wanted.items()}
        if told := [f"{round(amount, DIGITS):.15g} of {sku!r}" for sku, amount in lacks.items() if amount > NOTHING]:
            raise CannotPlanError("out_of_stock", f"The stock lacks {', and '.join(told)}.")
        if self._has_forks:
            self._on_one_trip(needs, left)
        self._unclaimed |= {sku: self._unclaimed[sku] - amount for sku, amount in wanted.items()}
        self._left.update(left.maps[0])
        self._draws |= named

    def _take_the_nearest(self, needs: Sequence[Need]) -> None:
        """Draw for those lines of an order that have no place of their own."""
        if self._has_forks:
            try:
                draws, left = self._on_one_trip(needs, ChainMap(self._left))
            except CannotPlanError:  # Others have taken the bins on its branch.
                self._unclaimed |= {sku: self._unclaimed[sku] + amount for sku, amount in _wanted(needs).items()}
                for entry, quantity in (each for need in needs for each in self._draws.pop(need.row, {}).items()):
                    self._left[entry] += quantity
                raise
            self._left.update(left.maps[0])
            self._draws |= draws
            return
        for row, line, quantity, _ in needs:
            if not line.location:
                own = self._in_turn.get(line.sku, deque())
                while own and self._left[own[0]] <= NOTHING:
                    own.popleft()
                self._draws[row] = draw(quantity, own, self._left)

    def _on_one_trip(self, needs: Sequence[Need], there: ChainMap[int, float]) -> tuple[Draws, ChainMap[int, float]]:
        """Find bins that one trip can all pass, and return the draws with what they would leave.

        The nearest bins come first. If those part ways, each other bin in turn gets to decide the branch.
        """
        free, beside_the_fixed = [need for need in needs if not need.line.location], np.ones(len(self._stops), bool)
        for stop in {need.stop for need in needs} - {NONE}:
            beside_the_fixed &= self._beside(stop)
        places = [self._place[self._entries[need.line.sku]] for need in free]
        bins = (n for need in free for n in self._entries[need.line.sku] if beside_the_fixed[self._place[n]])
        deciding = (self._beside(self._stop[n]) for n in islice(filter(there.get, bins), MOST_BRANCHES_TRIED))
        tried = set[bytes]()
        for on_its_branch in chain([beside_the_fixed], deciding):
            can_pass, left = beside_the_fixed & on_its_branch, there.new_child()
            if can_pass.tobytes() not in tried and all(can_pass[own].any() for own in places):
                tried.add(can_pass.tobytes())
                draws = {n.row: draw(n.quantity, self._on_the_way(n.line.sku, can_pass, left), left) for n in free}
                if all(sum(draws[need.row].values()) > need.quantity - NOTHING for need in free):
                    return draws, left
        raise CannotPlanError("unreachable", ON_A_FORK)

    def _on_the_way(self, sku: Sku, can_pass: Flags, left: ChainMap[int, float]) -> Iterator[int]:
        """Yield the SKU's entries that the trip can pass, and narrow `can_pass` to what it still can after each."""
        passed_over = math.inf  # the lowest rank that still has stock on another branch
        for entry in self._entries[sku]:
            if left[entry] > NOTHING and (rank := self._problem.stock[entry].rank) <= passed_over:
                if can_pass[self._place[entry]]:
                    can_pass &= self._beside(self._stop[entry])
                    yield entry
                else:
                    passed_over = rank

    def _find_those_beside(self, stop: int) -> Flags:
        """Tell which of the stock's stops one trip can pass together with this one."""
        others = np.where(self._stops == NONE, stop, self._stops)
        pairs = np.column_stack((np.full_like(others, stop), others))
        tours = (Ragged(np.arange(0, pairs.size + 1, 2), way.flatten()) for way in (pairs, pairs[:, ::-1]))
        return np.minimum(*map(self._floor.lengths, tours)) < NO_WAY_M


def _wanted(needs: Sequence[Need]) -> dict[Sku, float]:
    wanted = defaultdict[Sku, float](float)
    for need in needs:
        if need.line.entries or not need.line.location:
            wanted[need.line.sku] += need.quantity
    return wanted


def _urgency(order: Order) -> tuple[bool, int, float]:
    return not order.has_begun, -order.priority, math.inf if order.due_s is None else order.due_s
