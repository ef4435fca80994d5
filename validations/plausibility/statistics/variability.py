"""How far a count may stray: by Poisson noise, and by the variability of its own series in the years around."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.statistics.array_helpers import (
    broadcast_years,
    nan_to_zero,
    sum_adjacent,
)
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

PRIOR_COHORT_VARIABILITY: Final = 0.01  # the variability of a cohort's growth assumed of a short series
_HEAVY_TAIL_FACTOR: Final = 1.2  # a series' own variability has more outliers than a normal variable
_WINSOR_LIMIT: Final = 3.0


def deviance_residual(count: Floats, expected: Floats) -> Floats:
    """The signed root of the Poisson deviance: nearly standard normal, for small counts too."""
    gap = count - expected
    return np.asarray(np.copysign(np.sqrt(2 * np.abs(count * np.log((count + 1e-9) / expected) - gap)), gap))


def estimate_dispersion(deviations: Floats, prior: Floats, neighbours: Neighbours, pooled: int = 0) -> Floats:
    """The scale of `deviations` (year, ...), which is 1 if they hold only chance, from the other years within reach.

    Outliers are capped, so that one fault does not hide the next. `prior` is the variance beyond chance assumed
    of a series too short to tell its own. The scale is at least that of the `pooled` columns on each side.
    """

    def over_years(values: Floats) -> Floats:
        return (neighbours.window @ values.reshape(len(values), -1)).reshape(values.shape)

    given, size = np.isfinite(deviations).astype(np.float64), np.fmax(np.abs(deviations), 0)
    years = over_years(given)
    # The mean of log(1 + |x|) hardly moves with an outlier, and gives a first scale.
    first = np.expm1(over_years(np.log1p(size)) / np.maximum(years, 1)) * 1.5
    squares = over_years(np.minimum(size, _WINSOR_LIMIT * np.maximum(first, 1)) ** 2)
    weight = 8 / (years + 2)
    variance = (squares + weight * (1 + prior)) / (years + weight)
    if pooled:
        variance = np.maximum(
            variance, sum_adjacent(nan_to_zero(variance), pooled) / np.maximum(sum_adjacent(given, pooled), 1)
        )
    return np.asarray(
        np.sqrt(1 + np.maximum(variance - 1, 0) * broadcast_years(_HEAVY_TAIL_FACTOR**2 * neighbours.looseness, size))
    )


ROUNDING_TOLERANCE: Final = 5  # people or events: rounding

PRIOR_COUNT_VARIABILITY: Final = 0.05  # the relative variability assumed of a short series
