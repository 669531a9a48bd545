"""Anneal bins, tours and batches together. A line that is taken out is put back at the bins that suit its tour best.

A move changes one or two batches in place, and is undone from copies of their tours if it is refused.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Floats, Ints, Keys
from solver.core.jit import hot, hot_part, inline, signed
from solver.core.rng import below, uniform
from solver.floors.interface import DEPOT, Metric
from solver.instance.loads import fits, load_of, minus, plus, set_load
from solver.stock.supply import NOTHING

MOST_BINS_TRIED = 48  # for a line: more choice, against slower moves
MOST_LINES_RUINED = 14  # in one move: larger steps, against fewer of them
NOISE = 0.3  # on the cost of a bin when lines are put back: more variety, against more refused moves
FAILED = 1e12

PICK = np.dtype([("stop", np.int64), ("line", np.int64), ("bin", np.int64), ("quantity", np.float64)], align=True)
# The bins of a SKU's highest rank share a quota. It leaves just enough demand to empty those of the lower ranks.
BIN = np.dtype([("stop", np.int64), ("quota", np.int64), ("left", np.float64), ("cost", np.float64)], align=True)
LINE = np.dtype(
    [*((name, np.int64) for name in ("order", "first_bin", "end_bin", "rival")), ("quantity", np.float64)], align=True
)


class Choice(NamedTuple):
    """A plan with its bins. Costs are lengths. The last two rows of `picks`, `size` and `cost` are for the copies."""

    picks: NDArray[np.void]  # by batch, in driving order
    size: Ints
    cost: Floats
    batch_load: Ints
    batch_of: Ints  # by order, like the next three
    load: Ints  # with a last row of zeros, for NONE
    group: Ints  # negative for an order that must stay in its batch
    first_line: Ints
    lines: NDArray[np.void]  # a `rival` is another line of the same SKU
    bins: NDArray[np.void]
    quotas: Floats
    capacity: Ints
    ruined: Ints  # room for the lines that are out
    stream: Keys
    trip_charge: float
    stop_charge: float


@hot
def anneal(metric: Metric, choice: Choice, steps: int, temperature: float, order_move_share: float) -> None:
    for _ in range(steps):
        allowance = -temperature * np.log(uniform(choice.stream))
        if uniform(choice.stream) < order_move_share:
            _exchange_orders(metric, choice, allowance)
        else:
            _choose_again(metric, choice, allowance)


@hot_part
def _exchange_orders(metric: Metric, choice: Choice, allowance: float) -> None:
    """Shift an order to another's batch if it fits there, and else swap the two."""
    order, partner = below(choice.stream, len(choice.batch_of)), below(choice.stream, len(choice.batch_of))
    source, target = choice.batch_of[order], choice.batch_of[partner]
    if source == target or choice.group[order] != choice.group[partner] or choice.group[order] < 0:
        return
    if fits(plus(load_of(choice.batch_load, target), load_of(choice.load, order)), choice.capacity) and below(
        choice.stream, 2
    ):
        partner = NONE
    moved = minus(load_of(choice.load, order), load_of(choice.load, partner))
    source_load, target_load = (
        minus(load_of(choice.batch_load, source), moved),
        plus(load_of(choice.batch_load, target), moved),
    )
    if not (fits(source_load, choice.capacity) and fits(target_load, choice.capacity)):
        return
    _copy_tours(choice, source, target)
    most, first, end = (
        choice.cost[source] + choice.cost[target] + allowance,
        choice.first_line[order],
        choice.first_line[order + 1],
    )
    its_first, its_end = (0, 0) if partner == NONE else (choice.first_line[partner], choice.first_line[partner + 1])
    _take_out(choice, source, first, end)
    _take_out(choice, target, its_first, its_end)
    cost = cost_of(metric, choice, source) + cost_of(metric, choice, target)
    for step in range(end - first + its_end - its_first):
        if cost <= most:
            is_own = step < end - first
            line = first + step if is_own else its_first + step - (end - first)
            cost += _put_in(metric, choice, target if is_own else source, line, 0.0)
    if _settle(metric, choice, source, target, most, cost <= most):
        set_load(choice.batch_load, source, source_load)
        set_load(choice.batch_load, target, target_load)
        choice.batch_of[order] = target
        if partner != NONE:
            choice.batch_of[partner] = source


@hot_part
def _choose_again(metric: Metric, choice: Choice, allowance: float) -> None:
    """Take out a run of a tour's lines or some at random, perhaps with a rival for their bins, and put them back."""
    stream, line = choice.stream, below(choice.stream, len(choice.lines))
    batch, rival = _batch_of_line(choice, line), choice.lines[line]["rival"] if below(choice.stream, 4) == 0 else line
    other = _batch_of_line(choice, rival)
    _copy_tours(choice, batch, other)
    most = choice.cost[batch] + choice.cost[other] * (other != batch) + allowance
    choice.ruined[0], choice.ruined[1], count = line, rival, 1 + (rival != line)
    _take_out(choice, batch, line, line + 1)
    _take_out(choice, other, rival, rival + 1)
    place, is_a_run = below(stream, max(1, choice.size[batch])), below(stream, 4)
    for _ in range(below(stream, min(MOST_LINES_RUINED, choice.size[batch] + 1)) if rival == line else 0):
        if choice.size[batch]:
            place = min(place, choice.size[batch] - 1) if is_a_run else below(stream, choice.size[batch])
            choice.ruined[count] = taken = choice.picks[batch, place]["line"]
            _take_out(choice, batch, taken, taken + 1)
            count += 1
    added, noise = 0.0, NOISE * below(stream, 4)
    while count:
        drawn, count = below(stream, count), count - 1
        line, choice.ruined[drawn] = choice.ruined[drawn], choice.ruined[count]
        added += _put_in(metric, choice, _batch_of_line(choice, line), line, noise)
    _settle(metric, choice, batch, other, most, added < FAILED)


@inline
def _batch_of_line(choice: Choice, line: int) -> int:
    return choice.batch_of[choice.lines[line]["order"]]


@inline
def _draw_on(choice: Choice, number: int, quantity: float) -> None:
    entry = choice.bins[number]
    entry["left"] = np.rint((entry["left"] - quantity) * 1e9) / 1e9
    choice.quotas[entry["quota"]] = np.rint((choice.quotas[entry["quota"]] - quantity) * 1e9) / 1e9


@hot_part
def _take_out(choice: Choice, batch: int, first_line: int, end_line: int) -> None:
    kept = 0
    for place in range(choice.size[batch]):
        pick = choice.picks[batch, place]
        if first_line <= pick["line"] < end_line:
            _draw_on(choice, pick["bin"], -pick["quantity"])
        else:
            choice.picks[batch, kept] = pick
            kept += 1
    choice.size[batch] = kept


@hot_part
def _put_in(metric: Metric, choice: Choice, batch: int, number: int, noise: float) -> float:
    """Cover the line from the bins that cost least for each unit. Return what that adds, or FAILED."""
    line, tour, added = choice.lines[number], choice.picks[batch], 0.0
    wanted, bins = line["quantity"], line["end_bin"] - line["first_bin"]
    while wanted > NOTHING:
        best, best_price, best_cost, best_place, best_quantity = signed(NONE), FAILED, 0.0, signed(0), 0.0
        offset, tried = below(choice.stream, bins), 0
        for step in range(bins):
            candidate = line["first_bin"] + (offset + step if offset + step < bins else offset + step - bins)
            entry = choice.bins[candidate]
            quantity = min(wanted, entry["left"], choice.quotas[entry["quota"]])
            if quantity > NOTHING:
                detour, place = _cheapest_place(metric, tour, choice.size[batch], entry["stop"], choice.stop_charge)
                price = (detour + entry["cost"] + 1e-6) * wanted / quantity * (1 + noise * uniform(choice.stream))
                if price < best_price:
                    best, best_price, best_cost, best_place, best_quantity = (
                        candidate,
                        price,
                        detour + entry["cost"],
                        place,
                        quantity,
                    )
                if (tried := tried + 1) == MOST_BINS_TRIED:
                    break
        if best == NONE or choice.size[batch] == len(tour):
            return FAILED
        for place in range(choice.size[batch], best_place, -1):
            tour[place] = tour[place - 1]
        pick = tour[best_place]
        pick["stop"], pick["line"], pick["bin"], pick["quantity"] = (
            choice.bins[best]["stop"],
            number,
            best,
            best_quantity,
        )
        _draw_on(choice, best, best_quantity)
        choice.size[batch] += 1
        wanted, added = wanted - best_quantity, added + best_cost
    return added


@inline
def _cheapest_place(
    metric: Metric, tour: NDArray[np.void], size: int, stop: int, stop_charge: float
) -> tuple[float, int]:
    least, best, before = np.inf, 0, signed(DEPOT)
    for place in range(size + 1):
        after = tour[place]["stop"] if place < size else signed(DEPOT)
        if after == stop:
            return 0.0, place
        detour = metric.distance(before, stop) + metric.distance(stop, after) - metric.distance(before, after)
        if detour < least and (before != after or size == 0):
            least, best = detour, place
        before = after
    return least + stop_charge, best


@hot
def cost_of(metric: Metric, choice: Choice, batch: int) -> float:
    cost, before = choice.trip_charge, signed(DEPOT)
    for place in range(choice.size[batch]):
        pick = choice.picks[batch, place]
        cost += choice.bins[pick["bin"]]["cost"]
        if pick["stop"] != before:
            cost, before = cost + metric.distance(before, pick["stop"]) + choice.stop_charge, pick["stop"]
    return cost + metric.distance(before, signed(DEPOT)) if choice.size[batch] else 0.0


@hot_part
def _copy_tour(choice: Choice, source: int, target: int) -> None:
    choice.size[target], choice.cost[target] = choice.size[source], choice.cost[source]
    for place in range(choice.size[source]):
        choice.picks[target, place] = choice.picks[source, place]


@inline
def _copy_tours(choice: Choice, one: int, other: int) -> None:
    _copy_tour(choice, one, len(choice.size) - 2)
    _copy_tour(choice, other, len(choice.size) - 1)


@hot_part
def _settle(metric: Metric, choice: Choice, one: int, other: int, most: float, is_whole: bool) -> bool:
    """Keep the changed tours if they are whole and cost at most that. Otherwise put the copies back."""
    if is_whole:
        choice.cost[one], choice.cost[other] = cost_of(metric, choice, one), cost_of(metric, choice, other)
        if choice.cost[one] + choice.cost[other] * (other != one) <= most:
            return True
    for side in range(1 + (other != one)):
        batch = other if side else one
        _take_out(choice, batch, signed(0), len(choice.lines))
        _copy_tour(choice, len(choice.size) - 2 + side, batch)
        for place in range(choice.size[batch]):
            _draw_on(choice, choice.picks[batch, place]["bin"], choice.picks[batch, place]["quantity"])
    return False
