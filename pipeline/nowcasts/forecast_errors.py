"""What the past errors of an estimate say of its next one."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts.phenomena import Drift

BACK_TEST_YEARS: Final = 15  # years
DRIFT_YEARS: Final = 10
_PRIOR_WEIGHT: Final = 4  # in years of back-test
# Errors have heavy tails and their size is itself estimated: this brings 1.96 standard errors near 95%.
_HEAVY_TAIL_FACTOR: Final = 1.15


def pool_errors(errors: Floats, default: float) -> float:
    """The root mean square of the known `errors`, which takes over from the `default` as they accumulate."""
    known = errors[np.isfinite(errors)]
    variance = ((known**2).sum() + _PRIOR_WEIGHT * default**2) / (len(known) + _PRIOR_WEIGHT)
    return float(_HEAVY_TAIL_FACTOR * np.sqrt(variance))


def forecast_error(past: Floats, noise: Floats, ahead: int, drift: Drift) -> tuple[Floats, Floats]:
    """The best linear forecast of the error `ahead` years on, and its standard deviation; both (case,).

    `past` (case, year) are the errors of one-year estimates up to the last table, NaN where unknown. Each is a lasting
    trend, a shock, and the change in the tables' own `noise` (case,). So a large country's trend is carried on,
    while a small country's last table is mostly pulled back towards those before it.
    """
    size = past.shape[1]
    apart = np.abs(np.subtract.outer(np.arange(size + ahead), np.arange(size + ahead)))
    covariance = drift.trend**2 * drift.persistence**apart + drift.shock**2 * (apart == 0)
    covariance = covariance + np.nan_to_num(noise)[:, None, None] ** 2 * (2.0 * (apart == 0) - (apart == 1))
    known = np.isfinite(past)
    among = np.where(known[:, :, None] & known[:, None, :], covariance[:, :size, :size], np.eye(size))
    towards = covariance[:, :size, size:].sum(axis=2) * known
    weights = np.linalg.solve(among, towards[..., None])[..., 0]
    variance = covariance[:, size:, size:].sum(axis=(1, 2)) - (weights * towards).sum(axis=1)
    # A war or an epidemic is no trend.
    limit = 3 * np.sqrt(covariance[:, :1, 0])
    return (weights * np.clip(np.nan_to_num(past), -limit, limit)).sum(axis=1), np.sqrt(variance)
