"""Seasonal adjustment and smoothing of a monthly series. Arrays are (year, 12), NaN where not known."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan, moving_window, nan_mean, nan_median, robust_sd

# These constants are set by judgement.

# Years on each side that give a month's seasonal factor.
_SEASON_YEARS: Final = 3
# Robust standard deviations beyond which a month is left out of the seasonal fit.
_OUTLIER_LIMIT: Final = 3.5
# Months on each side in the local regression.
_TREND_MONTHS: Final = 8
# Months before and after, in the successive moving medians. The first covers exactly one year.
_MEDIAN_WINDOWS: Final = ((6, 5), (6, 6), (4, 4))
# Months on each side from which the standard deviation of the residuals is estimated.
_NOISE_MONTHS: Final = 24


def seasonal_factors(months: Floats) -> Floats:
    """Multiplicative seasonal factors, by STL on logarithms. Source: Cleveland et al. (1990).

    NaN for a period in which some calendar month has events in fewer than two years.
    """
    logs, factors = log_or_nan(months), np.full(months.shape, np.nan)
    rows = np.flatnonzero(np.isfinite(logs).any(axis=1))
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > _SEASON_YEARS) + 1):
        if np.isfinite(logs[run]).sum(axis=0).min() >= 2:
            span = slice(run[0], run[-1] + 1)
            factors[span] = np.exp(_fit_stl(logs[span]))
    return factors


def _fit_stl(logs: Floats) -> Floats:
    from statsmodels.tsa.seasonal import STL

    # STL's robust mode compares each month with the whole series, so one revision would change every figure.
    # Instead, outliers are first replaced by comparison with nearby months.
    known = np.flatnonzero(np.isfinite(logs))
    first, end = known[0], known[-1] + 1
    season = np.full(logs.size, np.nan)
    cleaned = _replace_outliers(logs).ravel()[first:end]
    season[first:end] = (
        STL(cleaned, period=12, seasonal=2 * _SEASON_YEARS + 1, seasonal_deg=0).fit(inner_iter=2).seasonal
    )
    nearest = season.reshape(logs.shape)
    return known_or(nearest, nan_mean(moving_window(nearest, 1, 1)))


def _replace_outliers(logs: Floats) -> Floats:
    """Missing and outlying months are replaced by a trend and a season made of moving medians."""

    def along_months(values: Floats, before: int, after: int) -> Floats:
        return moving_window(values.ravel(), before, after).reshape(*logs.shape, -1)

    season = np.zeros(logs.shape)
    for before, after in _MEDIAN_WINDOWS:
        trend = nan_median(along_months(logs - season, before, after))
        season = nan_median(moving_window(logs - trend, _SEASON_YEARS, _SEASON_YEARS))
        season = known_or(season, known_or(nan_median((logs - trend).T), 0))
    residuals = logs - trend - season
    # A median equals one of the months, and that residual of 0 would bias the standard deviation.
    noise = robust_sd(along_months(np.where(np.abs(residuals) > 1e-9, residuals, np.nan), _NOISE_MONTHS, _NOISE_MONTHS))
    known = np.flatnonzero(np.isfinite(trend))
    trend = np.interp(np.arange(logs.size), known, trend.ravel()[known]).reshape(logs.shape)
    return np.where(np.abs(residuals) <= _OUTLIER_LIMIT * noise, logs, trend + season)


def smooth_loess(values: Floats) -> Floats:
    """Local linear regression (LOESS) with tricube weights, up to the first and the last month."""
    near = moving_window(values.ravel(), _TREND_MONTHS, _TREND_MONTHS)
    offset = np.arange(-_TREND_MONTHS, _TREND_MONTHS + 1)
    weight = np.isfinite(near) * (1 - np.abs(offset / (_TREND_MONTHS + 1)) ** 3) ** 3
    weight = ratio(weight, weight.sum(axis=1, keepdims=True))
    known, centre = np.nan_to_num(near), (weight * offset).sum(axis=1)
    gap = offset - centre[:, None]
    variance = (weight * gap**2).sum(axis=1)
    slope = ratio((weight * gap * known).sum(axis=1), np.where(variance > 1e-9, variance, 0))
    line = (weight * known).sum(axis=1) - slope * centre
    bounded = np.clip(line, np.fmin.reduce(near, axis=1), np.fmax.reduce(near, axis=1))
    return np.where(np.isfinite(values), bounded.reshape(values.shape), np.nan)
