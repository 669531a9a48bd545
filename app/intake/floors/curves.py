"""The length of an edge's trajectory, which is a NURBS curve."""

import numpy as np

from app.intake.floors.lif_format import Trajectory

# Enough for a quarter circle's length to be right within a hundred-thousandth.
SAMPLES_PER_SPAN = 128


def curve_length_m(curve: Trajectory) -> float | None:
    """Return None if it is no valid curve."""
    from scipy.interpolate import BSpline  # It takes a while to load, and few files have a curve.

    degree, knots = curve.degree or 1, np.array(curve.knot_vector)
    if len(knots) != len(curve.control_points) + degree + 1:
        return None
    weights = np.array([1.0 if point.weight is None else point.weight for point in curve.control_points])
    points = np.array([(point.x, point.y, 1.0) for point in curve.control_points]).reshape(-1, 3)
    try:
        spline = BSpline(knots, points * weights[:, None], degree)
    except ValueError:
        return None
    ends = np.unique(knots[degree:-degree])
    with np.errstate(all="ignore"):
        x, y, weight = spline(np.linspace(ends[:-1], ends[1:], SAMPLES_PER_SPAN + 1).T.ravel()).T
        length = float(np.hypot(np.diff(x / weight), np.diff(y / weight)).sum())
    return round(length, 4) if np.isfinite(length) else None
