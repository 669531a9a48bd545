"""Shorten a draft by 2-opt and Or-opt moves, sought only at the legs that are new.

No move assumes that a drive is as long as its reverse, and each one that is made shortens the tour.
"""

from solver.core.arrays import Keys
from solver.core.jit import hot_part, inline, signed, unsigned
from solver.core.rng import below
from solver.floors.roadmaps.draft import PLACE_BITS, PLACE_MASK, Draft, length_of, pack, rearrange, unpack
from solver.floors.roadmaps.parameters import LONGEST_KICKED_RUN, SECOND_LEGS_TRIED
from solver.floors.roadmaps.travel_table import NO_WAY, TravelTable, drive_units, drives_from, drives_to


@hot_part
def improve(table: TravelTable, draft: Draft, stream: Keys, kicks: int, goal: int) -> None:
    """Descend, and then keep the best of that many kicks, each with a descent. Stop early at a length of `goal`."""
    if table.has_one_order or draft.size[0] < 2:
        return
    best, shortest = draft.saved[: draft.size[0] + 1], 1 << 62
    for turn in range(kicks + 1):
        if turn:
            _kick(table, draft, stream)
        _descend(table, draft)
        if turn and not (length_of(draft) <= shortest and _can_be_driven(draft)):
            unpack(table, draft, best)
            continue
        shortest = length_of(draft)
        if turn == kicks or shortest <= goal:
            return
        pack(draft, best)


@inline
def _kick(table: TravelTable, draft: Draft, stream: Keys) -> None:
    """Exchange two random runs, and now and then reverse one."""
    middle = 1 + below(stream, draft.size[0] - 1)
    first = middle - 1 - below(stream, min(middle, LONGEST_KICKED_RUN))
    last = middle + 1 + below(stream, min(draft.size[0] - middle, LONGEST_KICKED_RUN))
    rearrange(table, draft, (first, middle, last), (below(stream, 4) // 3, below(stream, 4) // 3))


@inline
def _descend(table: TravelTable, draft: Draft) -> None:
    is_done = is_measured = False
    while not is_done:
        is_done = True
        for leg in range(draft.size[0] + 1):
            if draft.is_new[draft.stops[leg]]:
                draft.is_new[draft.stops[leg]] = False
                if not is_measured:
                    _measure_skew(table, draft)
                is_measured = not _improve_at(table, draft, leg)
                is_done &= is_measured


@inline
def _can_be_driven(draft: Draft) -> bool:
    longest = 0
    for leg in range(unsigned(draft.size[0] + 1)):
        longest = max(longest, draft.legs[leg])
    return longest < NO_WAY


@inline
def _measure_skew(table: TravelTable, draft: Draft) -> None:
    if not table.is_two_way:
        for leg in range(1, draft.size[0]):
            backwards = drive_units(table, draft.stops[leg + 1], draft.stops[leg])
            # Far more than any move can gain, so that a run with a one-way leg is never reversed.
            draft.skew[leg + 1] = draft.skew[leg] + (
                16 * NO_WAY if backwards == NO_WAY else backwards - draft.legs[leg]
            )


@inline
def _improve_at(table: TravelTable, draft: Draft, leg: int) -> bool:
    """Make a move that replaces the leg, if one is found. The first two rows get the drives from and to its ends."""
    stops, size = draft.stops, draft.size[0]
    drives_from(table, stops[leg], stops, 1, size + 2, draft.rows[0])
    drives_to(table, stops[leg + 1], stops, 0, size + 1, draft.rows[1])
    if _two_opt(table, draft, leg):
        return True
    ceiling = 1 << 62
    for _ in range(SECOND_LEGS_TRIED):
        ceiling = _next_second_leg(draft, leg, ceiling)
        if ceiling < 0:
            break
        if _or_opt(table, draft, leg, ceiling & PLACE_MASK, ceiling >> PLACE_BITS):
            return True
    return False


@inline
def _two_opt(table: TravelTable, draft: Draft, leg: int) -> bool:
    """Reverse the run between this leg and the best other one."""
    stops, legs, skew, size = draft.stops, draft.legs, draft.skew, draft.size[0]
    from_tail, to_head, across, best = draft.rows[0], draft.rows[1], draft.rows[2], -(1 << 62)
    if table.is_two_way:
        from_tail[0] = drive_units(table, stops[0], stops[leg])
        to_head[size + 1] = drive_units(table, stops[leg + 1], table.end)
        for other in range(unsigned(size + 1)):
            gain = legs[other] - from_tail[other] - to_head[other + 1] if other != leg else -NO_WAY
            best = max(best, gain << PLACE_BITS | other)
    else:
        drives_to(table, stops[leg], stops, 0, leg, across)
        drives_from(table, stops[leg + 1], stops, leg + 1, size + 2, across)
        for other in range(unsigned(leg)):
            gain = legs[other] - across[other] - to_head[other + 1] - (skew[leg] - skew[other + 1])
            best = max(best, gain << PLACE_BITS | other)
        for other in range(unsigned(leg + 1), unsigned(size + 1)):
            gain = legs[other] - from_tail[other] - across[other + 1] - (skew[other] - skew[leg + 1])
            best = max(best, gain << PLACE_BITS | other)
    if legs[leg] + (best >> PLACE_BITS) <= 0:
        return False
    first, last = min(leg, best & PLACE_MASK), max(leg, best & PLACE_MASK)
    rearrange(table, draft, (first, last, last), (signed(1), signed(0)))
    return True


@inline
def _next_second_leg(draft: Draft, leg: int, ceiling: int) -> int:
    """Find a leg whose head is nearer to this leg's tail than its own head is, with the best gain so far below the
    ceiling. Return that gain above the leg's number, or -1."""
    legs, from_tail, own, best = draft.legs, draft.rows[0], draft.legs[leg], -1
    for other in range(unsigned(draft.size[0] + 1)):
        gain = own - from_tail[other + 1]
        found = (gain + legs[other]) << PLACE_BITS | other
        best = max(best, found if (gain > 0) & (found < ceiling) & (other + 1 != leg) else -1)
    return best


@inline
def _or_opt(table: TravelTable, draft: Draft, leg: int, second: int, gain_so_far: int) -> bool:
    """Drive from the leg's tail to the second's head, and close the tour by a third leg: two runs change places."""
    stops, legs, size = draft.stops, draft.legs, draft.size[0]
    to_head, from_second, best = draft.rows[1], draft.rows[3], -(1 << 62)
    # The third leg follows the second and comes before the first, where the tour is seen as a ring.
    spans = ((second + 1, leg), (signed(0), signed(0))) if second < leg else ((second + 1, size + 1), (signed(0), leg))
    for first, end in spans:
        drives_from(table, stops[second], stops, first + 1, end + 1, from_second)
        for third in range(unsigned(first), unsigned(end)):
            best = max(best, (legs[third] - to_head[third] - from_second[third + 1]) << PLACE_BITS | third)
    if gain_so_far + (best >> PLACE_BITS) <= 0:
        return False
    third = best & PLACE_MASK
    first, last = min(leg, second, third), max(leg, second, third)
    rearrange(table, draft, (first, leg + second + third - first - last, last), (signed(0), signed(0)))
    return True
