"""The lengths of the shortest tours of many batches at once: the sweep of `frontiers` in vector lanes.

Lengths are whole units of a scale that keeps the longest possible tour below `UNREACHABLE`.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.core.arrays import Indices, Ints, Vectors
from solver.core.jit import hot_part, inline, signed, unsigned
from solver.core.simd import EXPONENT_BIAS, any_set, differs, exponent, lane_array, load, maximum, minimum, splat, store
from solver.floors.racks.frontiers import (
    BACK,
    BOTH_ENDS,
    CROSS_ONCE,
    CROSS_TWICE,
    FINISHED,
    FRONT,
    NOT_BEGUN,
    SKIP,
    WAYS,
    Automaton,
)
from solver.floors.racks.geometry import ROW_BITS, ROW_MASK, Grid
from solver.floors.racks.pick_bitsets import PickBitsets

UNREACHABLE = 1 << 29


class Columns(NamedTuple):
    """The aisles that have a pick or the sole gate, with every length in units."""

    x: Ints
    link_units: Ints  # by link and column
    piece_start: Ints  # by column and block: the first word
    word_depth: Ints  # by word: from the cross aisle in front to its lowest bit
    block_units: Ints
    slot_units: int
    gate_piece: int  # the piece that must touch the sole gate, or -1
    gate_missed_by: int  # the way, besides SKIP, that would not
    gate_trip: int  # from the depot to the sole gate and back


class Program(NamedTuple):
    """An automaton's transitions, laid out so that a sweep has no branch for each target.

    Each step has two runs: one transition into every target, in their order, and then all the others.
    """

    start: Indices  # by run
    source: Indices
    choice: Indices
    target: Indices
    width: int


class Scratch(NamedTuple):
    price: Vectors
    before: Vectors
    after: Vectors


class Sweep(NamedTuple):
    columns: Columns
    program: Program
    scratch: Scratch

    def measure_lanes(self, words: Vectors, used: int, lengths: Vectors) -> None:
        sweep_lanes(self.columns, self.program, self.scratch, words, lengths)


def swept_aisles(grid: Grid, bitsets: PickBitsets) -> Ints:
    aisles = bitsets.word_point >> ROW_BITS
    return np.unique(np.append(aisles, grid.sole_gate) if grid.sole_gate >= 0 else aisles)


def units_per_metre(grid: Grid, bitsets: PickBitsets, slot_length_m: float) -> float:
    """Choose the finest scale that cannot overflow, with whole units to half a slot where it allows."""
    aisles = swept_aisles(grid, bitsets)
    cross_aisles = len(grid.cross_row) * np.ptp(grid.x[aisles])
    longest_tour = 2 * (len(aisles) * grid.y[-1] + cross_aisles + grid.link_m[:, aisles].max())
    half_slot = UNREACHABLE / 2 / longest_tour * slot_length_m / 2
    return float(2 * (np.floor(half_slot) or half_slot) / slot_length_m)


def build_columns(grid: Grid, bitsets: PickBitsets, slot_length_m: float, scale: float) -> Columns:
    def units(metres: Any) -> Any:
        return np.rint(metres * scale).astype(np.int64)

    aisles, blocks = swept_aisles(grid, bitsets), len(grid.cross_row) - 1
    rows = bitsets.word_point & ROW_MASK
    piece = np.searchsorted(aisles, bitsets.word_point >> ROW_BITS) * blocks + grid.block[rows]
    gate_block = min(grid.depot_cross_aisle, blocks - 1)
    sole = grid.sole_gate >= 0
    return Columns(
        x=units(grid.x[aisles]),
        link_units=units(grid.link_m.take(aisles, axis=1)),
        piece_start=np.searchsorted(piece, np.arange(len(aisles) * blocks + 1)),
        word_depth=units(grid.y[rows] - grid.front_y[rows]),
        block_units=units(np.diff(grid.y[grid.cross_row])),
        slot_units=int(units(np.float64(slot_length_m))),
        gate_piece=int(np.searchsorted(aisles, grid.sole_gate)) * blocks + gate_block if sole else -1,
        gate_missed_by=BACK if gate_block == grid.depot_cross_aisle else FRONT,
        gate_trip=int(units(2 * grid.link_m[0, grid.sole_gate])) if sole else 0,
    )


def as_program(automaton: Automaton) -> Program:
    step_start, target_start = automaton.step_start.astype(np.int64), automaton.target_start.astype(np.int64)
    degree = np.diff(target_start)
    assert degree.all(), "every frontier can be reached"
    target = np.repeat(np.arange(len(degree)), degree)
    step, turn = np.searchsorted(step_start, target, "right") - 1, np.arange(len(target)) - target_start[target]
    moves = np.lexsort((target, turn, step))
    start = np.searchsorted((2 * step + (turn > 0))[moves], np.arange(2 * len(step_start) - 1))
    columns = automaton.source[moves], automaton.choice[moves], (target - step_start[step])[moves]
    return Program._make((*(column.astype(np.uint32) for column in (start, *columns)), automaton.width))


def new_scratch(program: Program, blocks: int) -> Scratch:
    return Scratch(lane_array(max(WAYS, 2 * blocks + 3)), lane_array(program.width), lane_array(program.width))


@hot_part
def sweep_lanes(columns: Columns, program: Program, scratch: Scratch, words: Vectors, lengths: Vectors) -> None:
    """Write each lane's shortest tour to `lengths`, and clear `words`. An empty lane's length means nothing."""
    blocks, steps = len(columns.block_units), len(program.start) // 2
    price, before, after = scratch
    for frontier in range(program.width):
        store(before, frontier, splat(UNREACHABLE))
    store(before, NOT_BEGUN, splat(0))
    column = _next_needed(columns, words, signed(0))
    while column < len(columns.x):
        following = _next_needed(columns, words, column + 1)
        for step in range(steps):
            if step < blocks:
                _price_ways(columns, words, column * blocks + step, columns.block_units[step], price)
            elif step < steps - 1:
                _price_edges(price, signed(2), columns.link_units[step - blocks, column])
            else:
                _price_edges(price, 2 * blocks + 2, columns.x[min(following, len(columns.x) - 1)] - columns.x[column])
            _relax(program, step, price, before, after)
            before, after = after, before
        column = following
    store(lengths, 0, load(before, FINISHED) + splat(columns.gate_trip))


@inline
def _next_needed(columns: Columns, words: Vectors, column: int) -> int:
    while column < len(columns.x) and not _is_needed(columns, words, column):
        column += 1
    return column


@inline
def _is_needed(columns: Columns, words: Vectors, column: int) -> bool:
    first, end = column * len(columns.block_units), (column + 1) * len(columns.block_units)
    bits = splat(0)
    for word in range(columns.piece_start[first], columns.piece_start[end]):
        bits = bits | load(words, word)
    return any_set(bits) or first <= columns.gate_piece < end


@inline
def _price_edges(price: Vectors, most: int, length: int) -> None:
    for count in range(most + 1):
        store(price, count, splat(count * length))


@inline
def _price_ways(columns: Columns, words: Vectors, piece: int, length: int, price: Vectors) -> None:
    """Walk all lanes' picks in the piece from the front, for the first, the last and the widest gap."""
    zero, whole, occupied = splat(0), splat(length), splat(0)
    last, first_to_back, widest, slot = zero, zero, zero, splat(columns.slot_units)
    for word in range(unsigned(columns.piece_start[piece]), unsigned(columns.piece_start[piece + 1])):
        first_bit, last_bit, most_apart = _span(load(words, word))
        store(words, word, zero)
        found, origin = differs(first_bit, zero), splat(columns.word_depth[word]) - splat(EXPONENT_BIAS) * slot
        first = (origin + first_bit * slot) & found
        widest = maximum(maximum(widest, first - last), most_apart * slot)
        last = maximum(last, (origin + last_bit * slot) & found)
        first_to_back = maximum(first_to_back, (whole - first) & found)
        occupied = occupied | found
    both_ends = whole - maximum(widest, whole - last)
    store(price, BOTH_ENDS, both_ends + both_ends)
    store(price, FRONT, last + last)
    store(price, BACK, first_to_back + first_to_back)
    store(price, SKIP, occupied & splat(UNREACHABLE))
    store(price, CROSS_ONCE, whole)
    store(price, CROSS_TWICE, whole + whole)
    if piece == columns.gate_piece:
        store(price, SKIP, splat(UNREACHABLE))
        store(price, columns.gate_missed_by, splat(UNREACHABLE))


@inline
def _span(bits: Any) -> tuple[Any, Any, Any]:
    """Return the `exponent` of each lane's lowest and highest bit, and the widest step from one bit to the next."""
    rest = bits & (bits - splat(1))
    first = last = exponent(bits - rest)
    widest = splat(0)
    while any_set(rest):
        bits, rest = rest, rest & (rest - splat(1))
        place = exponent(bits - rest)
        widest, last = maximum(widest, place - last), maximum(last, place)
    return first, last, widest


@inline
def _relax(program: Program, step: int, price: Vectors, before: Vectors, after: Vectors) -> None:
    first, later, end = program.start[2 * step], program.start[2 * step + 1], program.start[2 * step + 2]
    for move in range(first, later):
        length = load(before, program.source[move]) + load(price, program.choice[move])
        store(after, move - first, minimum(length, splat(UNREACHABLE)))
    for move in range(later, end):
        length = load(before, program.source[move]) + load(price, program.choice[move])
        store(after, program.target[move], minimum(length, load(after, program.target[move])))
