"""Graduation by the Gompertz transformation."""

from typing import Final

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.graduation.groups import checked_by_age, checked_groups, scale_to_groups
from lexisdb.pipeline.corrections.graduation.spline import monotone_curve, split_monotone

_GOMPERTZ_LEVELS: Final = np.array([0.01, 0.11, 0.30, 0.50, 0.70, 0.89, 0.99])


def split_gompertz(counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
    """Calot and Sardon's Gompertz "fit": a polynomial through log(-log F), F being the cumulated group rates.

    Of more than seven inner limits it takes those nearest to 1, 11, 30, 50, 70, 89 and 99%. Where the
    polynomial is not monotone, a monotone spline through all the points takes its place.
    """
    sums, edges = checked_groups(counts, limits)
    at_risk = checked_by_age(exposure, edges, "exposure")
    rates = ratio(sums, np.add.reduceat(at_risk, edges[:-1])) * np.diff(edges)
    reached = ratio(np.cumsum(rates), rates.sum())[:-1]
    inner = (reached > 1e-12) & (reached < 1 - 1e-12)
    if inner.sum() < 2:
        return split_monotone(sums, edges, at_risk)
    x, share = edges[1:-1][inner], reached[inner]
    y = np.log(-np.log(share))
    picked = np.arange(len(x)) if len(x) <= 7 else np.unique(np.abs(share - _GOMPERTZ_LEVELS[:, None]).argmin(axis=1))
    ages = np.arange(edges[-1] + 1)
    curve = Polynomial.fit(x[picked], y[picked], len(picked) - 1)(ages) if len(picked) > 1 else ages
    if (np.diff(curve) > 0).any():
        within = np.clip(ages, x[0], x[-1])
        slope = np.where(ages < x[0], (y[1] - y[0]) / (x[1] - x[0]), (y[-1] - y[-2]) / (x[-1] - x[-2]))
        curve = monotone_curve(x, y, within) + slope * (ages - within)
    single = np.diff(np.exp(-np.exp(np.minimum(curve, 50))))
    return scale_to_groups(np.maximum(single, 0) * at_risk, sums, edges)
