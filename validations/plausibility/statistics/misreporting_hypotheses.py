"""Tests whether a known kind of misreporting, such as shifted ages or swapped sexes, explains a table."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import estimate_dispersion

# These constants are set by judgement.

# Added to the Poisson error of each cell, so that the largest cells do not decide alone.
_CELL_VARIABILITY: Final = 0.03
# Standard deviations: the most that one cell can contribute.
_MAX_CELL_RESIDUAL: Final = 6
# The relative standard deviation assumed for a short series.
_PRIOR_PATTERN_VARIABILITY: Final = 0.04
# The largest standard deviation of real changes, as a share of the distance to a hypothesis that fits closely.
_MAX_NATURAL_SHIFT: Final = 0.14
# Added to both sums of squares, so that no hypothesis fits closely where there is nothing to explain.
_MISFIT_OFFSET: Final = 5
# A hypothesis fits closely if it leaves less than this share of the misfit.
_CLOSE_FIT: Final = 0.35
# It fits poorly if it leaves more than this share.
LOOSE_FIT: Final = 0.6
# The slopes that support a hypothesis. The slope is 1 if it is exactly true.
_SLOPE_RANGE: Final = (0.7, 1.5)
# The share of the misfit expected by chance that is subtracted.
_CHANCE_MISFIT_SHARE: Final = 0.8


def fit_hypotheses(
    counts: Floats,
    expected: Floats,
    hypotheses: Floats,
    moved: Floats,
    neighbours: Neighbours,
    variance: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Regress observed - expected on hypothesis - expected, after Anscombe's transformation 2 * sqrt(x + 3/8).

    `counts` and `expected` are (year, cell), and `hypotheses` (year, hypothesis, cell). `moved` (hypothesis,) is the
    share of a cell's count that each hypothesis takes from another cell. Events are first scaled to the observed total.
    Populations are not scaled, and give `variance`: the variance of a count divided by its mean.

    Returns two arrays (year, hypothesis): the slope in standard deviations, or 0 unless the slope is near 1; and the
    share of the misfit that remains under the hypothesis.
    """
    given = ~np.isnan(counts + expected + hypotheses.sum(axis=1))[:, None]
    counts, expected, hypotheses = (np.where(given, one, 0) for one in (counts[:, None], expected[:, None], hypotheses))
    total = counts.sum(axis=-1, keepdims=True)

    def anscombe(values: Floats) -> Floats:
        level = total / values.sum(axis=-1, keepdims=True) if variance is None else 1
        return np.asarray(2 * np.sqrt(values * level + 3 / 8))

    def inner(one: Floats, other: Floats) -> Floats:
        return np.asarray(np.einsum("...c,...c->...", one, other))

    base = anscombe(expected)
    residual, direction = anscombe(counts) - base, anscombe(hypotheses) - base
    random_variance = (
        np.where(given, 1 if variance is None else nan_to_zero(variance)[:, None], 1)
        * neighbours.poisson[:, None, None]
    )
    error = random_variance * (1 + _CELL_VARIABILITY**2 * expected)
    weighted = direction / (error + (direction / _MAX_CELL_RESIDUAL) ** 2)
    projection, length, noise = (
        inner(weighted, residual),
        inner(weighted, direction),
        inner(weighted * weighted, random_variance),
    )
    if variance is None:
        # The random error of `expected` is in both `residual` and `direction`, and biases the slope for small counts.
        shared = (given / (error + (direction / _MAX_CELL_RESIDUAL) ** 2)).sum(axis=-1) * (
            neighbours.poisson[:, None] - 1
        )
        projection -= shared * moved

    def misfit(gaps: Floats) -> Floats:
        capped = np.minimum(gaps**2 / error, _MAX_CELL_RESIDUAL**2).sum(axis=-1)
        return np.asarray(capped - _CHANCE_MISFIT_SHARE * (given * random_variance / error).sum(axis=-1))

    unexplained = (misfit(residual - direction).clip(0) + _MISFIT_OFFSET) / (misfit(residual).clip(0) + _MISFIT_OFFSET)
    deviations, whole = projection / np.sqrt(noise), length / np.sqrt(noise)
    scale = estimate_dispersion(
        deviations,
        _PRIOR_PATTERN_VARIABILITY**2 * inner(weighted * weighted, random_variance * expected) / noise,
        neighbours,
    )
    # Even a very variable series does not match a hypothesis closely by chance.
    widest = np.sqrt(1 + (_MAX_NATURAL_SHIFT * whole) ** 2 * neighbours.variance_factor[:, None])
    deviations /= np.where(unexplained < _CLOSE_FIT, np.minimum(scale, widest), scale)
    slope_near_one = (projection > _SLOPE_RANGE[0] * length) & (projection < _SLOPE_RANGE[1] * length)
    return np.where(slope_near_one | np.isnan(deviations), deviations, 0), unexplained
