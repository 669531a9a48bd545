"""A chain's schedule, where times matter: each AGV's batches as a linked list, and what their lateness costs.

A change is tried by driving the one or two AGVs that it touches from their first batch to their last. While a chain
runs, lateness and the makespan have prices. Its best plan is still chosen by rank.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Flags, Floats, Ints, Keys
from solver.core.jit import hot, hot_part, inline, shared, signed
from solver.core.rng import below
from solver.evaluation.rank import SAME_S, Objective, Rank, Totals, rank_of
from solver.evaluation.vehicles import Vehicle, advance
from solver.floors.interface import Members
from solver.instance.order_times import OrderTimes
from solver.search.annealing.constants import HARDENING, LATENESS_PRICE_STEP, LOWEST_LATENESS_PRICE, NEAR_PLACES

ORDER = np.dtype([(name, np.float64) for name in ("release", "due", "weight", "pick_s")], align=True)
BATCH = np.dtype(
    [
        *((name, np.float64) for name in ("duration", "release", "due", "best_start")),  # the earliest due time
        *((name, np.int64) for name in ("agv", "best_agv", "following")),
        *((name, np.int64) for name in ("leaving", "joining")),  # the orders of a move that is being tried
        ("home_key", np.uint64),  # its key in the previous plan, or 0
    ],
    align=True,
)
AGV = np.dtype(
    [*((name, np.float64) for name in ("available", "lateness", "end")), ("number", np.int64), ("first", np.int64)],
    align=True,
)
TERMS = np.dtype(
    [
        ("seconds_per_unit", np.float64),  # of the chain's costs
        ("lateness_price", np.float64),  # in seconds of total time, for a weighted second
        ("hardness", np.float64),  # the cap on that price, times the temperature to the power of HARDENING
        ("restart_price", np.float64),  # if not 0, the price falls back to this whenever it reaches its cap
        ("makespan_price", np.float64),  # 0 where the makespan is not the objective
        ("softness", np.float64),  # the share of the makespan within which an AGV's end counts
        ("busy_until", np.float64),
        ("change_fee_s", np.float64),
        ("kept", np.float64),  # how many batches are those of the previous plan
        *((f"best_{name}", np.float64) for name in ("lateness", "makespan", "total_time", "kept")),
    ],
    align=True,
)


class Move(NamedTuple):
    """An order goes to another batch, and its partner the other way. With no order, just the batches' costs change."""

    order: int
    partner: int  # NONE for a shift
    source: int  # the order's batch
    target: int


class Timeline(NamedTuple):
    terms: NDArray[np.void]
    orders: NDArray[np.void]
    batches: NDArray[np.void]
    agvs: NDArray[np.void]
    first_order: Ints  # the chain's own arrays, like the next three
    following_order: Ints
    order_key: Keys
    batch_key: Keys
    breaks: Floats


def no_timeline(members: Members, batch_key: Keys, times: OrderTimes, seconds_per_unit: float) -> Timeline:
    """Return the empty timeline of a chain in which only the cost counts."""
    tables = np.zeros(1, TERMS), np.zeros(0, ORDER), np.zeros(0, BATCH), np.zeros(0, AGV)
    line = Timeline(*tables, members.first, members.following, members.key, batch_key, times.breaks)
    line.terms["best_lateness"], line.terms["busy_until"] = np.inf, times.busy_until
    line.terms["seconds_per_unit"] = seconds_per_unit
    return line


def with_schedule(line: Timeline, numbers: Ints, times: OrderTimes, agv: Ints, is_kept: Flags) -> Timeline:
    """Return the timeline for the orders with those numbers, which `start_timeline` must then fill in.

    `agv` and `is_kept` are for the chain's first batches. The other batches are empty, and are dealt to all AGVs.
    """
    soonest = np.argsort(times.available, kind="stable")[: min(len(numbers), np.isfinite(times.available).sum())]
    agvs = np.union1d(agv, soonest)
    orders, batches = np.zeros(len(numbers), ORDER), np.zeros(len(line.batch_key), BATCH)
    line = line._replace(orders=orders, batches=batches, agvs=np.zeros(len(agvs), AGV))
    line.agvs["number"], line.agvs["available"], line.agvs["first"] = agvs, times.available[agvs], NONE
    batches["agv"] = np.append(np.searchsorted(agvs, agv), np.arange(len(batches) - len(agv)) % len(agvs))
    batches["home_key"][: len(agv)], line.terms["kept"] = line.batch_key[: len(agv)] * is_kept, is_kept.sum()
    shared_weight = times.weight / np.bincount(times.whole)[times.whole]  # by the parts of a split order
    for name, values in zip(ORDER.names or (), (times.release, times.due, shared_weight, times.pick_s), strict=True):
        orders[name] = values[numbers]
    return line


def best_schedule(line: Timeline, batches: Ints) -> tuple[Ints, Ints]:
    """Return the sequence in which those batches start in the best plan, and their AGVs in that sequence."""
    in_turn = np.argsort(line.batches["best_start"][batches], kind="stable")
    return in_turn, line.agvs["number"][line.batches["best_agv"][batches[in_turn]]]


@hot
def start_timeline(line: Timeline, costs: Floats) -> None:
    """Fill in all that follows from the batches' AGVs. Each AGV takes its batches in the order of their numbers."""
    for batch in range(len(line.batches) - 1, -1, -1):
        agv = line.agvs[line.batches[batch]["agv"]]
        line.batches[batch]["following"], agv["first"] = agv["first"], batch
        _sum_up(line, batch, costs[batch], signed(NONE), signed(NONE))
    for number in range(len(line.agvs)):
        _retime(line, number, number)


@inline
def most_to_gain(line: Timeline, move: Move) -> float:
    """Return the most that the move can save beside its batches' costs: its AGVs' whole penalty, and any fee."""
    terms, one, other = line.terms[0], line.batches[move.source]["agv"], line.batches[move.target]["agv"]
    return _penalty_of(line, one, other) + terms["change_fee_s"] / terms["seconds_per_unit"] * _more_kept(line, move)


@hot_part
def keeps_time(
    line: Timeline, move: Move, before: tuple[float, float], after: tuple[float, float], most: float
) -> bool:
    """Try the move, with those costs of its source and target, and tell whether its AGVs' penalty is at most that."""
    _sum_up(line, move.source, after[0], move.order, move.partner)
    _sum_up(line, move.target, after[1], move.partner, move.order)
    is_within = _stays_within(line, line.batches[move.source]["agv"], line.batches[move.target]["agv"], most)
    _sum_up(line, move.source, before[0], signed(NONE), signed(NONE))
    _sum_up(line, move.target, before[1], signed(NONE), signed(NONE))
    return is_within


@hot_part
def note_move(line: Timeline, move: Move, costs: tuple[float, float]) -> None:
    """Bring the timeline up to date with a move that the chain has made."""
    line.terms[0]["kept"] -= _more_kept(line, move)  # That would be the way back.
    _sum_up(line, move.source, costs[0], signed(NONE), signed(NONE))
    _sum_up(line, move.target, costs[1], signed(NONE), signed(NONE))
    _retime(line, line.batches[move.source]["agv"], line.batches[move.target]["agv"])


@inline
def _more_kept(line: Timeline, move: Move) -> int:
    """Return how many more of the previous plan's batches there would be after the move."""
    more, moved = 0, line.order_key[move.order] ^ line.order_key[move.partner]
    for batch in (move.source, move.target):
        key, home_key = line.batch_key[batch], line.batches[batch]["home_key"]
        if home_key:
            more += int(key ^ moved == home_key) - int(key == home_key)
    return more


@hot_part
def _sum_up(line: Timeline, batch: int, cost: float, leaving: int, joining: int) -> None:
    """Write down the batch's times as they are without one order and with another. Either may be NONE."""
    entry = line.batches[batch]
    entry["leaving"], entry["joining"] = leaving, joining
    duration, release, due = cost * line.terms[0]["seconds_per_unit"], 0.0, np.inf
    member = _first_member(line, batch)
    while member != NONE:
        order = line.orders[member]
        duration, release, due = duration + order["pick_s"], max(release, order["release"]), min(due, order["due"])
        member = _next_member(line, batch, member)
    entry["duration"], entry["release"], entry["due"] = duration, release, due


@inline
def _first_member(line: Timeline, batch: int) -> int:
    joining = line.batches[batch]["joining"]
    return joining if joining != NONE else _next_member(line, batch, signed(NONE))


@inline
def _next_member(line: Timeline, batch: int, member: int) -> int:
    entry = line.batches[batch]
    member = line.first_order[batch] if member == entry["joining"] else line.following_order[member]
    return line.following_order[member] if member != NONE and member == entry["leaving"] else member


@inline
def _drive(line: Timeline, agv: int) -> tuple[float, float]:
    """Return the AGV's weighted lateness, and its last end: 0 if it has nothing to do."""
    own = line.agvs[agv]
    vehicle, lateness, batch = Vehicle(own["number"], own["available"]), 0.0, own["first"]
    while batch != NONE:
        entry = line.batches[batch]
        _, vehicle = advance(line.breaks, vehicle, entry["release"], entry["duration"])
        if vehicle.free_at > entry["due"] + SAME_S:
            member = _first_member(line, batch)
            while member != NONE:
                lateness += line.orders[member]["weight"] * max(0.0, vehicle.free_at - line.orders[member]["due"])
                member = _next_member(line, batch, member)
        batch = entry["following"]
    return lateness, vehicle.free_at if vehicle.free_at > own["available"] else 0.0


@inline
def _penalty(terms: Any, lateness: float, end: float) -> float:
    """In units. A smooth stand-in for the makespan lets every AGV that ends late feel a pull, not just the last."""
    seconds = terms["lateness_price"] * lateness
    if terms["makespan_price"]:
        width = terms["softness"] * terms["best_makespan"] + SAME_S
        beyond = (end - terms["best_makespan"]) / width
        seconds += terms["makespan_price"] * width * (np.exp(beyond) if beyond < 0 else 1 + beyond * (1 + beyond / 2))
    return seconds / terms["seconds_per_unit"]


@inline
def _penalty_of(line: Timeline, one: int, other: int) -> float:
    """Return the present penalty of two AGVs, which may be the same: the most that a change to them can gain."""
    terms, a, b = line.terms[0], line.agvs[one], line.agvs[other]
    return _penalty(terms, a["lateness"], a["end"]) + (
        0.0 if one == other else _penalty(terms, b["lateness"], b["end"])
    )


@hot_part
def _stays_within(line: Timeline, one: int, other: int, most_penalty: float) -> bool:
    """Drive both AGVs anew, and tell whether their penalty would be at most that."""
    lateness, end = _drive(line, one)
    penalty = _penalty(line.terms[0], lateness, end)
    if other != one and penalty <= most_penalty:
        lateness, end = _drive(line, other)
        penalty += _penalty(line.terms[0], lateness, end)
    return penalty <= most_penalty


@hot_part
def _retime(line: Timeline, one: int, other: int) -> None:
    """Drive both AGVs anew, and keep their figures."""
    for agv in (one, other):
        line.agvs[agv]["lateness"], line.agvs[agv]["end"] = _drive(line, agv)
        if one == other:
            break


@inline
def _relocate(line: Timeline, batch: int, agv: int, place: int) -> int:
    """Put the batch at that place of the AGV's list, or at its end. Return the place that it had."""
    entry, old_place = line.batches[batch], 0
    before, here = NONE, line.agvs[entry["agv"]]["first"]
    while here != batch:
        before, here, old_place = here, line.batches[here]["following"], old_place + 1
    _follow(line, entry["agv"], before, entry["following"])
    before, here = NONE, line.agvs[agv]["first"]
    while here != NONE and place > 0:
        before, here, place = here, line.batches[here]["following"], place - 1
    _follow(line, agv, before, batch)
    entry["agv"], entry["following"] = agv, here
    return old_place


@inline
def _follow(line: Timeline, agv: int, before: int, batch: int) -> None:
    if before == NONE:
        line.agvs[agv]["first"] = batch
    else:
        line.batches[before]["following"] = batch


@hot_part
def resequence(line: Timeline, stream: Keys, allowance: float) -> bool:
    """Move a random batch to another turn or AGV, or swap it with the one there, if that adds at most `allowance`."""
    batch, agv = below(stream, len(line.batches)), below(stream, len(line.agvs))
    home = line.batches[batch]["agv"]
    most_penalty = _penalty_of(line, home, agv) + allowance
    place = _relocate(line, batch, home, signed(0))
    kind, near = below(stream, 8), place + below(stream, 2 * NEAR_PLACES + 1) - NEAR_PLACES
    _relocate(
        line,
        batch,
        agv,
        0 if kind == 0 else near if kind > 2 else below(stream, 2 + len(line.batches) // len(line.agvs)),
    )
    partner, partner_place = line.batches[batch]["following"] if below(stream, 2) else NONE, 0
    if partner != NONE:
        partner_place = _relocate(line, partner, home, place)
    if _stays_within(line, home, agv, most_penalty):
        _retime(line, home, agv)
        return True
    if partner != NONE:
        _relocate(line, partner, agv, partner_place)
    _relocate(line, batch, home, place)
    return False


@inline
def _totals(line: Timeline, cost: float) -> Totals:
    terms = line.terms[0]
    lateness, makespan = 0.0, terms["busy_until"]
    for agv in line.agvs:
        lateness, makespan = lateness + agv["lateness"], max(makespan, agv["end"])
    return Totals(lateness, makespan, cost * terms["seconds_per_unit"], terms["kept"], 0.0)


@hot_part
def adapt_price(line: Timeline, temperature: float) -> None:
    """The price settles where the chain is on time half of the time. Its cap keeps a chain that never is, moving."""
    terms, is_late = line.terms[0], _totals(line, 0.0).lateness > 0
    price = terms["lateness_price"] * (LATENESS_PRICE_STEP if is_late else 1 / LATENESS_PRICE_STEP)
    cap = terms["hardness"] / temperature**HARDENING
    terms["lateness_price"] = max(price, LOWEST_LATENESS_PRICE) if price < cap else terms["restart_price"] or cap


@shared
def _objective(terms: Any) -> Objective:
    return Objective(terms["makespan_price"] > 0, terms["change_fee_s"], 0.0)


@shared
def best_rank(line: Timeline) -> Rank:
    terms = line.terms[0]
    best = Totals(terms["best_lateness"], terms["best_makespan"], terms["best_total_time"], terms["best_kept"], 0.0)
    return rank_of(_objective(terms), best)


@hot
def note_if_best(line: Timeline, cost: float) -> bool:
    """Tell whether the chain's plan, at that cost, ranks better than any before. If so, keep its schedule."""
    terms, totals = line.terms[0], _totals(line, cost)
    if not rank_of(_objective(terms), totals) < best_rank(line):
        return False
    terms["best_lateness"], terms["best_makespan"], terms["best_total_time"], terms["best_kept"], _ = totals
    for agv in line.agvs:
        vehicle, batch = Vehicle(agv["number"], agv["available"]), agv["first"]
        while batch != NONE:
            entry = line.batches[batch]
            entry["best_start"], vehicle = advance(line.breaks, vehicle, entry["release"], entry["duration"])
            entry["best_agv"], batch = entry["agv"], entry["following"]
    return True
