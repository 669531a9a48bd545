"""Infer aisles from the positions of bins.

The bins form straight, parallel rows. A narrow gap between two rows is their backs, and a wide one is an aisle. A
cross aisle is a gap in all rows at once, or lies where some of them end. Within this file, `u` runs along the rows,
and `v` across them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# In metres. Bins closer than the first share a position or a row, and no row is thicker than the second.
SAME_M, THICKEST_ROW_M = 0.15, 0.6
NARROWEST_CROSS_AISLE_M, LONE_ROW_GAP_M = 1.0, 3.0
BACK_TO_BACK_SHARE = 0.75  # of a usual aisle's gap
CROSS_AISLE_SLOTS = 1.8  # the least gap, in the usual steps from bin to bin
RAGGED_SLOTS = 3  # Rows that end within this many steps of each other end at one cross aisle.
# Of an aisle's gap, from a row's end to its cross aisle. Above a half, the end bins are nearer to their own aisle.
END_SHARE = 0.55
MOST_CROSSINGS = 50_000


class NoRowsError(Exception):
    pass


class Aisles(NamedTuple):
    crossings: dict[tuple[int, int], tuple[float, float]]  # x and y, by aisle and cross aisle, from 0
    ways: list[tuple[tuple[int, int], tuple[int, int]]]
    gap_m: float  # between the rows of a usual aisle
    has_backs: bool  # whether any two rows stand back to back, which confirms where the aisles are


class _Band(NamedTuple):
    """The rows between two aisles, with the numbers of the cross aisles at their ends."""

    behind_aisle: int  # -1 before the first
    first: int
    last: int


def infer_aisles(points: Floats, on_the_ground: NDArray[np.bool_]) -> Aisles:
    """`points` are x and y in metres. A bin that is not on the ground may bridge a cross aisle."""
    axes = _row_axes(points)
    u, v = (points @ axes).T
    aisle_vs, gap_m, has_backs = _aisles_between(_rows(v)[0])
    band_of = np.searchsorted(aisle_vs, v) - 1
    through, step_m = _gaps_in_all_rows(u[on_the_ground])
    cross_us, ends = list(through), {}
    by_band = np.argsort(band_of, kind="stable")
    for members in sorted(
        np.split(by_band, np.flatnonzero(np.diff(band_of[by_band])) + 1), key=lambda m: -np.ptp(u[m])
    ):
        ends[int(band_of[members[0]])] = [
            _cross_aisle_beyond(end, side, cross_us, END_SHARE * gap_m, RAGGED_SLOTS * step_m)
            for end, side in ((u[members].min(), -1), (u[members].max(), 1))
        ]
        if len(cross_us) * len(aisle_vs) > MOST_CROSSINGS:
            raise NoRowsError
    cross_us.sort()
    bands = [_Band(band, cross_us.index(first), cross_us.index(last)) for band, (first, last) in sorted(ends.items())]
    ways = _ways(bands, len(aisle_vs), set(map(cross_us.index, through)))
    used = sorted({end for way in ways for end in way})
    xy = (np.array([(cross_us[cross], aisle_vs[aisle]) for aisle, cross in used]) @ axes.T).round(4) + 0.0
    return Aisles(dict(zip(used, map(tuple, xy.tolist()), strict=True)), ways, gap_m, has_backs)


def _row_axes(points: Floats) -> Floats:
    """Return the directions along and across the rows, as columns. Across them, the gaps are the wider."""
    found = []
    for angle in (_tilt(points) + quarter * np.pi / 2 for quarter in (0, 1)):
        cos, sin = np.cos(angle).round(12), np.sin(angle).round(12)
        axes = np.array([[cos, -sin], [sin, cos]])
        axes[:, 1] *= -1 if axes[:, 1].sum() < 0 else 1
        rows, thickest = _rows(points @ axes[:, 1])
        if thickest <= THICKEST_ROW_M:
            found.append((_usual_gap(rows) if len(rows) > 1 else np.inf, axes))
    if not found:
        raise NoRowsError
    return max(found, key=lambda candidate: candidate[0])[1]


def _tilt(points: Floats) -> float:
    """Return the angle of the grid that the bins stand on, within 45 degrees of the x axis."""
    from scipy.spatial import KDTree  # It takes a while to load, and only a draft needs it.

    spots = points[np.unique((points / SAME_M).round(), axis=0, return_index=True)[1]]
    if len(spots) < 2:
        return 0.0
    dx, dy = (spots[KDTree(spots).query(spots, 2)[1][:, 1]] - spots).T
    angles = np.arctan2(dy, dx)
    rough = np.angle(np.exp(4j * angles).sum()) / 4
    rough += np.median((angles - rough + np.pi / 4) % (np.pi / 2) - np.pi / 4)

    def sharpness(angle: float) -> int:
        """Neighbours give the angle only roughly. At the right one, the bins crowd on the fewest lines."""
        turned = spots[:: 1 + len(spots) // 5_000] @ np.array(
            [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        )
        return sum(
            int((np.searchsorted(line, line + SAME_M / 3) - np.arange(len(line))).sum())
            for line in np.sort(turned, axis=0).T
        )

    near = rough + np.radians(np.linspace(-1, 1, 201))
    return float(max((0.0, rough, *near), key=sharpness))


def _rows(across: Floats) -> tuple[Floats, float]:
    """Return the rows' positions, and the thickness of the thickest."""
    across = np.sort(across)
    first = np.flatnonzero(np.diff(across, prepend=-np.inf) > SAME_M)
    low, high = across[first], across[np.append(first[1:], len(across)) - 1]
    return (low + high) / 2, float((high - low).max())


def _usual_gap(rows: Floats) -> float:
    """At least every second gap is an aisle, and a few may be unusually wide."""
    gaps = np.sort(np.diff(rows))
    return float(gaps[max(len(gaps) // 2, 3 * (len(gaps) - 1) // 4) if len(gaps) > 3 else -1])


def _aisles_between(rows: Floats) -> tuple[Floats, float, bool]:
    if len(rows) == 1:
        return rows - LONE_ROW_GAP_M / 2, LONE_ROW_GAP_M, False
    gap_m = _usual_gap(rows)
    is_aisle = np.diff(rows) >= BACK_TO_BACK_SHARE * gap_m
    # An outer row that stands back to back with the next faces outwards.
    before, after = [rows[0] - gap_m / 2] * (not is_aisle[0]), [rows[-1] + gap_m / 2] * (not is_aisle[-1])
    return np.array([*before, *((rows[:-1] + rows[1:]) / 2)[is_aisle], *after]), gap_m, not is_aisle.all()


def _gaps_in_all_rows(along: Floats) -> tuple[list[float], float]:
    """Return the middle of each, and the usual step from bin to bin."""
    along = np.sort(along)
    steps = np.diff(along)
    step_m = float(np.median(steps[steps > SAME_M])) if (steps > SAME_M).any() else SAME_M
    wide = np.flatnonzero(steps > max(NARROWEST_CROSS_AISLE_M, CROSS_AISLE_SLOTS * step_m))
    return (along[wide] + steps[wide] / 2).tolist(), step_m


def _cross_aisle_beyond(end: float, side: int, known: list[float], margin: float, raggedness: float) -> float:
    """Return the cross aisle past that end of a band, and add it to the known ones if it is new."""
    beyond = [u for u in known if 0 < side * (u - end) <= 2 * margin + raggedness]
    if not beyond:
        known.append(end + side * margin)
    return min(beyond, key=lambda u: abs(u - end), default=known[-1])


def _ways(bands: list[_Band], aisles: int, through: set[int]) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Join the two aisles of each band at its ends and its gaps, and run each aisle as far as either band beside it."""
    ways, stations = [], [set[int]() for _ in range(aisles)]
    for aisle, first, last in bands:
        crossed = {first, last} | {cross for cross in through if first < cross < last}
        for beside in range(max(0, aisle), min(aisles, aisle + 2)):
            stations[beside] |= crossed
        if 0 <= aisle < aisles - 1:
            ways += [((aisle, cross), (aisle + 1, cross)) for cross in sorted(crossed)]
    return ways + [((aisle, a), (aisle, b)) for aisle, own in enumerate(stations) for a, b in pairwise(sorted(own))]
