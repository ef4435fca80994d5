"""The bias and the standard error of a nowcast, estimated from its past errors."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts.priors import ErrorModel

# These constants are set by judgement. benchmarks/nowcasts.py measures the coverage that they give.

# The past years whose errors give the standard error.
BACK_TEST_YEARS: Final = 15
# The past years whose errors give the bias.
DRIFT_YEARS: Final = 10
# The default error counts as this many years of back-test.
_PRIOR_WEIGHT: Final = 4
# Errors have heavy tails and an estimated variance. With this factor, 1.96 standard errors cover about 95%.
_HEAVY_TAIL_FACTOR: Final = 1.15
# Standard deviations at which past errors are capped, so that a war or an epidemic is not read as a trend.
_WINSOR_LIMIT: Final = 3


def pool_errors(errors: Floats, default: float) -> float:
    """sqrt((sum of squared `errors` + w * default^2) / (n + w)), widened for heavy tails; w is the prior weight."""
    known = errors[np.isfinite(errors)]
    variance = ((known**2).sum() + _PRIOR_WEIGHT * default**2) / (len(known) + _PRIOR_WEIGHT)
    return float(_HEAVY_TAIL_FACTOR * np.sqrt(variance))


def forecast_error(past: Floats, noise: Floats, ahead: int, error_model: ErrorModel) -> tuple[Floats, Floats]:
    """The best linear prediction of the error `ahead` years later, and its standard deviation; both (case,).

    `past` (case, year) are the errors of one-year nowcasts up to the last table, NaN where unknown. Each error = an
    AR(1) trend + white noise + the yearly change in the tables' Poisson error, whose standard deviation is `noise`
    (case,). So the trend is continued in a large country, while in a small country the last table is mostly shrunk
    towards the earlier ones.
    """
    size = past.shape[1]
    lag = np.abs(np.subtract.outer(np.arange(size + ahead), np.arange(size + ahead)))
    covariance = error_model.trend**2 * error_model.persistence**lag + error_model.shock**2 * (lag == 0)
    covariance = covariance + np.nan_to_num(noise)[:, None, None] ** 2 * (2.0 * (lag == 0) - (lag == 1))
    known = np.isfinite(past)
    past_covariance = np.where(known[:, :, None] & known[:, None, :], covariance[:, :size, :size], np.eye(size))
    cross_covariance = covariance[:, :size, size:].sum(axis=2) * known
    weights = np.linalg.solve(past_covariance, cross_covariance[..., None])[..., 0]
    variance = covariance[:, size:, size:].sum(axis=(1, 2)) - (weights * cross_covariance).sum(axis=1)
    limit = _WINSOR_LIMIT * np.sqrt(covariance[:, :1, 0])
    return (weights * np.clip(np.nan_to_num(past), -limit, limit)).sum(axis=1), np.sqrt(variance)
