"""Graduation by the Gompertz transformation (Calot and Sardon, chapter 1)."""

from typing import Final

import numpy as np
from numpy.polynomial import Polynomial

from lexisdb.pipeline.arrays import Floats, Ints, ratio
from lexisdb.pipeline.corrections.graduation.groups import scale_to_groups, summed_group_rates
from lexisdb.pipeline.corrections.graduation.spline import graduate_spline, monotone_curve

# Calot and Sardon: of more than seven limits, the polynomial uses those where F is nearest to these values.
_QUANTILES: Final = np.array([0.01, 0.11, 0.30, 0.50, 0.70, 0.89, 0.99])
# Numerical bounds: log(-log F) is infinite at F = 0 and F = 1, and exp(exp(y)) must not overflow.
_EPSILON: Final = 1e-12
_MAX_TRANSFORMED: Final = 50


def graduate_gompertz(counts: Floats, limits: Ints, exposure: Floats) -> Floats:
    """(age,): (F(x + 1) - F(x)) * exposure(x), where log(-log F) is a polynomial in age.

    At the limits, F is the cumulated group rates divided by their sum. If the polynomial is not monotone, a monotone
    spline through all the points replaces it, continued by a line at each end.
    """
    rates = summed_group_rates(counts, limits, exposure)
    cumulated = ratio(np.cumsum(rates), rates.sum())[:-1]
    inner = (cumulated > _EPSILON) & (cumulated < 1 - _EPSILON)
    if inner.sum() < 2:
        return graduate_spline(counts, limits, exposure)
    x, share = limits[1:-1][inner], cumulated[inner]
    y = np.log(-np.log(share))
    nearest = np.unique(np.abs(share - _QUANTILES[:, None]).argmin(axis=1))
    used = np.arange(len(x)) if len(x) <= len(_QUANTILES) else nearest
    ages = np.arange(limits[-1] + 1)
    curve = Polynomial.fit(x[used], y[used], len(used) - 1)(ages) if len(used) > 1 else ages
    if (np.diff(curve) > 0).any():
        within = np.clip(ages, x[0], x[-1])
        slope = np.where(ages < x[0], (y[1] - y[0]) / (x[1] - x[0]), (y[-1] - y[-2]) / (x[-1] - x[-2]))
        curve = monotone_curve(x, y, within) + slope * (ages - within)
    single = np.diff(np.exp(-np.exp(np.minimum(curve, _MAX_TRANSFORMED))))
    return scale_to_groups(np.maximum(single, 0) * exposure, counts, limits)
