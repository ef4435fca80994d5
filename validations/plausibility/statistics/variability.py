"""The random variation of a count: Poisson variance, and the overdispersion of its series in nearby years."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.statistics.array_helpers import (
    broadcast_years,
    nan_to_zero,
    sum_adjacent,
)
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

# These constants are set by judgement.

# The relative standard deviation assumed for a cohort's yearly growth, where the series is too short to estimate it.
PRIOR_COHORT_VARIABILITY: Final = 0.01
# Widens the overdispersion, because real series have more outliers than a normal distribution.
_HEAVY_TAIL_FACTOR: Final = 1.2
# Standard deviations at which residuals are capped.
_WINSOR_LIMIT: Final = 3.0
# A difference of this many people or events may come from rounding.
ROUNDING_TOLERANCE: Final = 5
# The relative standard deviation assumed for a count in such a series.
PRIOR_COUNT_VARIABILITY: Final = 0.05
# Turns exp(mean(log(1 + |x|))) - 1 into about one standard deviation.
_ROBUST_SCALE_FACTOR: Final = 1.5
# The prior counts as this number / (n + 2) years, in a series of n years.
_PRIOR_WEIGHT: Final = 8


def deviance_residual(count: Floats, expected: Floats) -> Floats:
    """The Poisson deviance residual, sign(O - E) * sqrt(2 * (O * log(O / E) - (O - E))).

    It is nearly standard normal, even for small counts.
    """
    gap = count - expected
    return np.asarray(np.copysign(np.sqrt(2 * np.abs(count * np.log((count + 1e-9) / expected) - gap)), gap))


def estimate_dispersion(deviations: Floats, prior: Floats, neighbours: Neighbours, pooled: int = 0) -> Floats:
    """The standard deviation of `deviations` (year, ...) in the nearby years; 1 for Poisson counts.

    It is a winsorized root mean square, so that one error does not hide another. A short series is shrunk towards the
    variance 1 + `prior`. The result is at least the mean of the `pooled` columns on each side.
    """

    def over_years(values: Floats) -> Floats:
        return (neighbours.window @ values.reshape(len(values), -1)).reshape(values.shape)

    given, size = np.isfinite(deviations).astype(np.float64), np.fmax(np.abs(deviations), 0)
    years = over_years(given)
    # The mean of log(1 + |x|) is robust to outliers, and gives a first estimate.
    first = np.expm1(over_years(np.log1p(size)) / np.maximum(years, 1)) * _ROBUST_SCALE_FACTOR
    squares = over_years(np.minimum(size, _WINSOR_LIMIT * np.maximum(first, 1)) ** 2)
    weight = _PRIOR_WEIGHT / (years + 2)
    variance = (squares + weight * (1 + prior)) / (years + weight)
    if pooled:
        adjacent = sum_adjacent(nan_to_zero(variance), pooled) / np.maximum(sum_adjacent(given, pooled), 1)
        variance = np.maximum(variance, adjacent)
    widening = broadcast_years(_HEAVY_TAIL_FACTOR**2 * neighbours.variance_factor, size)
    return np.asarray(np.sqrt(1 + np.maximum(variance - 1, 0) * widening))


def errors_outside(values: Floats, errors: Floats, lowest: Floats | float, highest: Floats | float) -> Floats:
    """The distance of `values` from a range, in their standard `errors`. Infinite if there is no error."""
    distance = np.maximum(lowest - values, values - highest).clip(0)
    return np.asarray(np.where(distance > 0, distance / nan_to_zero(errors), distance))
