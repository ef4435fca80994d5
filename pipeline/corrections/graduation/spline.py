"""Graduation by a monotone cubic spline (Fritsch and Carlson, 1980)."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.graduation.groups import scale_to_groups, summed_group_rates


def monotone_curve(x: ArrayLike, y: Floats, at: ArrayLike) -> Floats:
    """The values `at` some points of the monotone piecewise cubic through (x, y)."""
    from scipy.interpolate import PchipInterpolator

    # Slopes that underflow to zero are harmless, but the interpolator divides by them.
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return np.asarray(PchipInterpolator(np.asarray(x, float), y)(np.asarray(at, float)), float)


def graduate_spline(counts: Floats, limits: Ints, exposure: Floats) -> Floats:
    """(age,): (F(x + 1) - F(x)) * exposure(x), where F is a monotone spline through the cumulated group rates."""
    cumulated = np.append(0, np.cumsum(summed_group_rates(counts, limits, exposure)))
    curve = monotone_curve(limits, cumulated, np.arange(limits[-1] + 1))
    return scale_to_groups(np.maximum(np.diff(curve), 0) * exposure, counts, limits)
