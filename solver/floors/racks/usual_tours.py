"""Leave out the sweep's transitions that a window's tours do not use.

Most transitions serve shapes that are never the shortest on a given floor. A sweep over just those that a sample of
tours has used is several times as quick, and nearly always finds the same length. It never finds a shorter one.
"""

from itertools import pairwise

import numpy as np

from solver.core.arrays import Flags, Ints, Ragged, from_sizes, row_count, row_of_items, take
from solver.floors.racks.frontiers import FINISHED, NOT_BEGUN, SKIP, Automaton


def like_these(batches: Ragged, count: int, orders: int, random: np.random.Generator) -> Ragged:
    """Return batches as a search meets them: the given ones, with some orders gone and another added."""
    chosen = take(batches, random.integers(row_count(batches), size=count))
    row = row_of_items(chosen)
    stays = random.random(len(row)) < random.choice([0.25, 0.7, 0.9, 1], count)[row]
    is_joined = (random.random(count) < 0.5) | (np.bincount(row[stays], minlength=count) == 0)
    rows = np.concatenate((row[stays], np.flatnonzero(is_joined)))
    items = np.concatenate((chosen.items[stays], random.integers(orders, size=is_joined.sum())))
    return from_sizes(np.bincount(rows), items[np.argsort(rows, kind="stable")])


def narrowed(automaton: Automaton, blocks: int, is_kept: Flags) -> Automaton:
    """Return the automaton with just those transitions, and the frontiers that they touch."""
    step_start, target_start = automaton.step_start.astype(np.int64), automaton.target_start.astype(np.int64)
    target = np.repeat(np.arange(step_start[-1]), np.diff(target_start))
    step = np.repeat(np.arange(len(step_start) - 1), np.diff(step_start))
    source = step_start[:-1][step[target] - 1] + automaton.source
    ends = step_start[-2] + np.array([NOT_BEGUN, FINISHED])
    between_aisles = np.union1d(ends, target[is_kept & (target >= step_start[-2])])
    is_kept = is_kept | _passing_by(
        automaton, blocks, source, target, between_aisles
    )  # Lanes sweep each other's aisles.
    degree = np.bincount(target[is_kept], minlength=len(step))
    rank = np.where(np.isin(np.arange(len(step)), ends), 0, 1 + degree)
    frontiers = np.flatnonzero(degree)
    frontiers = frontiers[np.lexsort((rank[frontiers], step[frontiers]))]
    new_step_start, number = np.searchsorted(step[frontiers], np.arange(len(step_start))), np.zeros(len(step), np.int64)
    number[frontiers] = np.arange(len(frontiers))
    moves = np.flatnonzero(is_kept)
    moves = moves[np.argsort(number[target[moves]], kind="stable")]
    new_source = number[source[moves]] - new_step_start[step[source[moves]]]
    columns = (
        new_step_start,
        np.append(0, np.cumsum(degree[frontiers])),
        new_source,
        automaton.choice[moves],
        automaton.edges[moves],
    )
    return Automaton._make((*(column.astype(np.uint32) for column in columns), int(np.diff(new_step_start).max())))


def _passing_by(automaton: Automaton, blocks: int, source: Ints, target: Ints, between_aisles: Ints) -> Flags:
    """Tell which transitions carry those frontiers over an aisle with no pick, at no cost but the way across."""
    first_move, is_taken = automaton.target_start[automaton.step_start], np.zeros(len(source), bool)
    here = between_aisles
    for step, (first, end) in enumerate(pairwise(first_move[:-1].tolist())):
        # Of the ways with one target, only the lowest is listed. So the highest up to SKIP has SKIP's target.
        moves = first + np.flatnonzero(automaton.choice[first:end] <= (SKIP if step < blocks else 0))
        moves = moves[np.lexsort((automaton.choice[moves], source[moves]))]
        taken = moves[np.searchsorted(source[moves], here, "right") - 1]
        is_taken[taken], here = True, target[taken]
    return is_taken | np.isin(source << 32 | target, here << 32 | between_aisles)
