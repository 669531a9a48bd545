"""From a plan with the nearest bins to one whose bins, tours and batches suit each other."""

from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.instance.limits import load_units
from solver.model.plan import Plan
from solver.model.problem import Line, Order
from solver.stock.annealing import BIN, LINE, MOST_LINES_RUINED, PICK, Choice, anneal, cost_of
from solver.stock.supply import Draws, Supply

# As shares of the plan's length for an order, or for a few lines where orders are long.
HOT, COLD = 0.09, 0.012
LINES_TO_A_UNIT = 6
CHAINS = 2
STAGES = 40  # of a cooling, each at one temperature
ORDER_MOVE_SHARE = 0.93  # most of them end at once, at a limit
STEPS_PER_PAIR = 400  # of lines, in one cooling: slower coolings, against more of them


class Chosen(NamedTuple):
    draws: Draws
    batches: list[tuple[int, list[str]]]  # each one's AGV and orders, as they went out


class BinSearch:
    """A part of a split order counts as an order here, and stays in its batch."""

    def __init__(self, supply: Supply, plan: Plan) -> None:
        """The plan's picks name the problem's own lines, and their entries."""
        self._supply, self._plan, self._fleet = supply, plan, supply.problem.fleet
        self._orders = {order.id: order for order in supply.problem.orders}
        self._parts = [(number, key) for number, batch in enumerate(plan.batches) for key in batch.order_ids]
        self._bins, self._quotas = list[tuple[int, int, float, float]](), [np.inf]
        self._entries, self._range_of = list[int | None](), dict[str | None, tuple[int, int]]()
        self._list_the_stock()
        self._lines = list[tuple[str, int]]()
        self._start = self._first_choice()

    def run(self, budget: Budget, steps: int, seed: int, cores: int, *, moves_orders: bool) -> Chosen:
        share = ORDER_MOVE_SHARE if moves_orders and len(self._plan.batches) > 1 else 0.0
        chains = range(CHAINS if cores > 1 or budget.remaining_s == np.inf else 1)
        with ThreadPoolExecutor(cores) as threads:
            found = list(threads.map(lambda number: self._cool(budget, steps, share, new_stream(seed, number)), chains))
        return self._chosen(min(found, key=_total))

    def _cool(self, budget: Budget, steps: int, share: float, stream: np.ndarray) -> Choice:
        """Cool once, or again and again where the window is small."""
        choice, best = _copy(self._start)._replace(stream=stream), self._start
        unit = self._plan.summary.distance_m / max(len(self._parts), len(self._lines) / LINES_TO_A_UNIT / 2)
        cooling = max(1, min(steps, STEPS_PER_PAIR * len(self._lines) ** 2 if share else 300 * len(self._lines)))
        stage = -(-cooling // STAGES)
        for first, end in budget.slices(steps):
            # Slices follow the clock. Stages do not, so a count of steps always gives the same result.
            for start, until in pairwise([first, *range(first - first % stage + stage, end, stage), end]):
                spent = max(start // stage % STAGES / (STAGES - 1), budget.spent if start < cooling else 0)
                anneal(self._supply.floor.metric, choice, until - start, unit * HOT * (COLD / HOT) ** spent, share)
                if until % stage == 0 and _total(choice) < _total(best) - 1e-9 and (spent > 0.9 or not share):
                    best = _copy(choice)
        return min(best, choice, key=_total)

    def _list_the_stock(self) -> None:
        supply, stock = self._supply, self._supply.problem.stock
        for sku, numbers in supply.choices().items():
            self._range_of[sku] = len(self._bins), len(self._bins) + len(numbers)
            self._quotas.append(0.0)
            for number in numbers:
                quota = len(self._quotas) - 1 if stock[number].rank == stock[numbers[-1]].rank else 0
                self._add_bin(number, supply.stop_of_entry[number], quota, supply.left[number], stock[number].level)

    def _add_bin(self, entry: int | None, stop: int, quota: int, left: float, level: int | None) -> None:
        level_s = self._fleet.level_times_s[level - 1] if level and self._fleet.level_times_s else 0
        self._bins.append((stop, quota, left, (self._fleet.line_time_s + level_s) * self._fleet.speed_m_s))
        self._entries.append(entry)

    def _bins_of(self, line: Line) -> tuple[int, int]:
        """A line with a place of its own has one bin, which never runs out."""
        if line.location is None:
            return self._range_of[line.sku]
        self._add_bin(None, self._supply.stop_of_location[line.location], 0, np.inf, line.level)
        return len(self._bins) - 1, len(self._bins)

    def _first_choice(self) -> Choice:
        batches, bin_of = self._plan.batches, {entry: number for number, entry in enumerate(self._entries)}
        rows, first_line, tours = list[list[float]](), [0], list[list[tuple[int, int, int, float]]]()
        for batch in batches:
            number_of, quantities = {}, defaultdict[str, defaultdict[int, float]](lambda: defaultdict(float))
            for pick in batch.picks:
                quantities[pick.order_id][pick.line] += pick.quantity
            for key in batch.order_ids:
                for index, quantity in sorted(quantities[key].items()):
                    number_of[key, index] = len(rows)
                    rows.append(
                        [len(first_line) - 1, *self._bins_of(self._orders[key].lines[index]), len(rows), quantity]
                    )
                    self._lines.append((key, index))
                first_line.append(len(rows))
            tours.append([])
            for pick in batch.picks:
                line = number_of[pick.order_id, pick.line]
                is_fixed = self._orders[pick.order_id].lines[pick.line].location is not None
                number = int(rows[line][1]) if is_fixed else bin_of[pick.entry]
                tours[-1].append((self._bins[number][0], line, number, pick.quantity))
        return self._as_arrays(np.array(list(map(tuple, rows)), LINE), np.array(first_line), tours)

    def _as_arrays(
        self, lines: np.ndarray, first_line: np.ndarray, tours: list[list[tuple[int, int, int, float]]]
    ) -> Choice:
        fleet, bins, count = self._fleet, np.array(self._bins, BIN), len(tours)
        picks = np.zeros((count + 2, 2 * max(map(len, tours)) + MOST_LINES_RUINED), PICK)
        for number, tour in enumerate(tours):
            picks[number, : len(tour)] = tour
        bins["left"] -= np.bincount(picks["bin"].ravel(), picks["quantity"].ravel(), len(bins))
        by_sku = np.argsort(lines["first_bin"], kind="stable")
        is_rival = lines["first_bin"][by_sku[1:]] == lines["first_bin"][by_sku[:-1]]
        lines["rival"][by_sku[:-1][is_rival]] = by_sku[1:][is_rival]
        (scale, capacity), batch_of = load_units(fleet), np.array([number for number, _ in self._parts])
        amounts = [_amounts(self._orders[key]) for _, key in self._parts]
        load, batch_load = (
            np.rint(np.array([*amounts, (0, 0, 0, 0)]) * scale).astype(np.int64),
            np.zeros((count, 4), np.int64),
        )
        np.add.at(batch_load, batch_of, load[:-1])
        choice = Choice(
            *(
                picks,
                np.array([*map(len, tours), 0, 0]),
                np.zeros(count + 2),
                batch_load,
                batch_of,
                load,
                self._groups(),
            ),
            *(first_line, lines, bins, np.array(self._quotas), capacity, np.zeros(MOST_LINES_RUINED + 2, np.int64)),
            *(
                new_stream(0, 0),
                float(fleet.depot_time_s * fleet.speed_m_s),
                float(fleet.stop_time_s * fleet.speed_m_s),
            ),
        )
        choice.cost[:count] = [cost_of(self._supply.floor.metric, choice, batch) for batch in range(count)]
        return choice

    def _groups(self) -> np.ndarray:
        trips, numbers = Counter(key for _, key in self._parts), dict[str | None, int]()
        closed = {number for number, key in self._parts if trips[key] > 1}
        return np.array(
            [-1 if n in closed else numbers.setdefault(self._orders[key].group, len(numbers)) for n, key in self._parts]
        )

    def _chosen(self, choice: Choice) -> Chosen:
        draws, members = Draws(), defaultdict[int, list[str]](list)
        for tour, size in zip(choice.picks[:-2], choice.size[:-2].tolist(), strict=True):
            for _, line, number, quantity in tour[:size].tolist():
                if (entry := self._entries[number]) is not None:
                    draw = draws.setdefault(self._lines[line], {})
                    draw[entry] = draw.get(entry, 0) + quantity
        for (_, key), batch in zip(self._parts, choice.batch_of.tolist(), strict=True):
            members[batch].append(key)
        return Chosen(draws, [(self._plan.batches[number].agv, members[number]) for number in sorted(members)])


def _amounts(order: Order) -> tuple[float, float, float, float]:
    lines = [line for line in order.lines if line.quantity]
    volume, weight = (
        sum(line.quantity * (getattr(line, unit) or 0) for line in lines) for unit in ("unit_volume", "unit_weight")
    )
    return volume, weight, order.totes, sum(not line.continues for line in lines)


def _total(choice: Choice) -> float:
    return float(choice.cost[:-2].sum())


def _copy(choice: Choice) -> Choice:
    changing = ("picks", "size", "cost", "batch_load", "batch_of", "bins", "quotas", "ruined")
    return choice._replace(**{name: getattr(choice, name).copy() for name in changing})
