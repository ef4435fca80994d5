"""Graduation by a monotone spline."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.graduation.groups import checked_by_age, checked_groups, scale_to_groups


def monotone_curve(x: ArrayLike, y: Floats, at: ArrayLike) -> Floats:
    from scipy.interpolate import PchipInterpolator

    # Slopes that underflow to zero are harmless, but make the interpolator divide by them.
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return np.asarray(PchipInterpolator(np.asarray(x, float), y)(np.asarray(at, float)), float)


def split_monotone(counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
    """Difference a monotone cubic spline (Fritsch and Carlson) through the cumulated counts, or rates."""
    sums, edges = checked_groups(counts, limits)
    at_risk = checked_by_age(exposure, edges, "exposure")
    rates = ratio(sums, np.add.reduceat(at_risk, edges[:-1])) * np.diff(edges)
    curve = monotone_curve(edges, np.append(0, np.cumsum(rates)), np.arange(edges[-1] + 1))
    return scale_to_groups(np.maximum(np.diff(curve), 0) * at_risk, sums, edges)
