"""A chain's schedule, where times matter: each AGV's batches as a linked list, and what their lateness costs.

A change is tried by driving the one or two AGVs that it touches from their first batch to their last.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Floats, Ints, Keys
from solver.core.jit import hot, hot_part, inline, signed
from solver.core.rng import below
from solver.instance.breaks import start_between_breaks
from solver.scheduling.list_scheduling import SAME_S
from solver.search.annealing.constants import HARDENING, LATENESS_PRICE_STEP, LOWEST_LATENESS_PRICE, NEAR_PLACES

ORDER = np.dtype([(name, np.float64) for name in ("release", "due", "weight", "pick_s")], align=True)
BATCH = np.dtype(
    [
        *((name, np.float64) for name in ("duration", "release", "due", "best_start")),  # the earliest due time
        *((name, np.int64) for name in ("agv", "following", "leaving", "joining")),  # the last two during a trial
        ("home_key", np.uint64),  # its key in the previous plan, or 0
    ],
    align=True,
)
AGV = np.dtype(
    [("available", np.float64), ("lateness", np.float64), ("end", np.float64), ("first", np.int64)], align=True
)
TERMS = np.dtype(
    [
        ("seconds_per_unit", np.float64),
        ("lateness_price", np.float64),  # in seconds of total time, for a weighted second
        ("hardness", np.float64),  # the cap on that price, times the temperature to the power of HARDENING
        ("restart_price", np.float64),  # if not 0, the price falls back to this whenever it reaches its cap
        ("makespan_price", np.float64),  # 0 where the makespan is not the objective
        ("softness", np.float64),  # the share of the makespan within which an AGV's end counts
        ("busy_until", np.float64),
        ("fee", np.float64),  # in units, for changing a batch of the previous plan
        ("changed", np.float64),
        ("best_lateness", np.float64),
        ("best_makespan", np.float64),
        ("best_cost", np.float64),
    ],
    align=True,
)


class Timeline(NamedTuple):
    terms: NDArray[np.void]
    orders: NDArray[np.void]
    batches: NDArray[np.void]
    agvs: NDArray[np.void]
    first_order: Ints  # the chain's own lists of members
    following_order: Ints
    breaks: Floats  # by AGV


def new_timeline(first_order: Ints, following_order: Ints, breaks: Floats) -> Timeline:
    """`breaks` has a row for each AGV. With none, it is the empty timeline of a chain that has no times."""
    agvs = len(breaks)
    orders, batches = (len(following_order), len(first_order)) if agvs else (0, 0)
    line = Timeline(
        np.zeros(1, TERMS),
        np.zeros(orders, ORDER),
        np.zeros(batches, BATCH),
        np.zeros(agvs, AGV),
        first_order,
        following_order,
        breaks,
    )
    line.agvs["first"], line.terms["best_lateness"] = NONE, np.inf
    return line


@inline
def describe(line: Timeline, batch: int, cost: int, leaving: int, joining: int) -> None:
    """Sum up the batch as it is without one order and with another. Either may be NONE."""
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
def _start_of(line: Timeline, batch: int, free_at: float) -> float:
    entry = line.batches[batch]
    return start_between_breaks(line.breaks, entry["agv"], max(free_at, entry["release"]), entry["duration"])


@inline
def _drive(line: Timeline, agv: int) -> tuple[float, float]:
    """Return the AGV's weighted lateness, and its last end: 0 if it has nothing to do."""
    clock, lateness, batch = line.agvs[agv]["available"], 0.0, line.agvs[agv]["first"]
    while batch != NONE:
        entry = line.batches[batch]
        clock = _start_of(line, batch, clock) + entry["duration"]
        if clock > entry["due"] + SAME_S:
            member = _first_member(line, batch)
            while member != NONE:
                lateness += line.orders[member]["weight"] * max(0.0, clock - line.orders[member]["due"])
                member = _next_member(line, batch, member)
        batch = entry["following"]
    return lateness, clock if clock > line.agvs[agv]["available"] else 0.0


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
def penalty_of(line: Timeline, one: int, other: int) -> float:
    """Return the present penalty of two AGVs, which may be the same: the most that a change to them can gain."""
    terms, a, b = line.terms[0], line.agvs[one], line.agvs[other]
    return _penalty(terms, a["lateness"], a["end"]) + (
        0.0 if one == other else _penalty(terms, b["lateness"], b["end"])
    )


@hot_part
def stays_within(line: Timeline, one: int, other: int, most_penalty: float) -> bool:
    """Drive both AGVs anew, and tell whether their penalty would be at most that."""
    lateness, end = _drive(line, one)
    penalty = _penalty(line.terms[0], lateness, end)
    if other != one and penalty <= most_penalty:
        lateness, end = _drive(line, other)
        penalty += _penalty(line.terms[0], lateness, end)
    return penalty <= most_penalty


@hot_part
def retime(line: Timeline, one: int, other: int) -> None:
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
    most_penalty = penalty_of(line, home, agv) + allowance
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
    if stays_within(line, home, agv, most_penalty):
        retime(line, home, agv)
        return True
    if partner != NONE:
        _relocate(line, partner, agv, partner_place)
    _relocate(line, batch, home, place)
    return False


@inline
def _totals(line: Timeline) -> tuple[float, float]:
    lateness, makespan = 0.0, line.terms[0]["busy_until"]
    for agv in line.agvs:
        lateness, makespan = lateness + agv["lateness"], max(makespan, agv["end"])
    return lateness, makespan


@hot_part
def adapt_price(line: Timeline, temperature: float) -> None:
    """The price settles where the chain is on time half of the time. Its cap keeps a chain that never is, moving."""
    terms = line.terms[0]
    price = terms["lateness_price"] * (LATENESS_PRICE_STEP if _totals(line)[0] > 0 else 1 / LATENESS_PRICE_STEP)
    cap = terms["hardness"] / temperature**HARDENING
    terms["lateness_price"] = max(price, LOWEST_LATENESS_PRICE) if price < cap else terms["restart_price"] or cap


@hot
def note_if_best(line: Timeline, total: int) -> bool:
    """Plans rank by lateness, then by makespan if that is the objective, and then by cost."""
    terms, (lateness, makespan) = line.terms[0], _totals(line)
    cost = total + terms["fee"] * terms["changed"]
    if abs(lateness - terms["best_lateness"]) > SAME_S:
        better = lateness < terms["best_lateness"]
    elif terms["makespan_price"] and abs(makespan - terms["best_makespan"]) > SAME_S:
        better = makespan < terms["best_makespan"]
    else:
        better = cost < terms["best_cost"]
    if better:
        terms["best_lateness"], terms["best_makespan"], terms["best_cost"] = lateness, makespan, cost
        for agv in line.agvs:
            clock, batch = agv["available"], agv["first"]
            while batch != NONE:
                entry = line.batches[batch]
                entry["best_start"] = _start_of(line, batch, clock)
                clock, batch = entry["best_start"] + entry["duration"], entry["following"]
    return better


@hot
def start_timeline(line: Timeline, costs: Ints) -> None:
    """Fill in all that follows from the batches' AGVs. Each AGV takes its batches in the order of their numbers."""
    for batch in range(len(line.batches) - 1, -1, -1):
        agv = line.agvs[line.batches[batch]["agv"]]
        line.batches[batch]["following"], agv["first"] = agv["first"], batch
        describe(line, batch, costs[batch], signed(NONE), signed(NONE))
    for number in range(len(line.agvs)):
        retime(line, number, number)
