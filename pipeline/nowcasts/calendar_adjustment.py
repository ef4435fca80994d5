"""Calendar adjustment for the length and the weekdays of a month. Weights run from Monday, and have a mean of 1."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, known_or, ratio
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan, moving_window, robust_sd

# Apart from the mean length of a month, these constants are set by judgement.

_MEAN_MONTH: Final = 365.25 / 12
# Years on each side whose daily counts are used for a year that has none.
_DAILY_WINDOW_YEARS: Final = 3
# Years on each side in the regression on monthly counts.
_MONTHLY_WINDOW_YEARS: Final = 7
# Days needed of each weekday: half a year.
_MIN_DAYS: Final = 26
# Differenced months needed for the regression.
_MIN_MONTHS: Final = 24
# Keeps every weight positive.
_MIN_WEIGHT: Final = 0.01
# Of the reweighted least squares.
_ITERATIONS: Final = 3
# Keeps the regression's weights finite for an exact series.
_MIN_NOISE: Final = 1e-4
# Standard deviations beyond which a residual gets less weight.
_HUBER_LIMIT: Final = 1.5
# Differencing correlates the residuals, so a month counts as this share of an independent one.
_EFFECTIVE_SHARE: Final = 0.5


def _first_days(years: Ints) -> Ints:
    """(year, 13): the days from Monday 5 January 1970 to the start of each month, and to the end of the year."""
    months = ((years[:, None] - 1970) * 12 + np.arange(13)).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64) - 4


def weekdays_in_months(years: Ints) -> Floats:
    """(year, month, weekday): 4 or 5."""
    return np.diff((_first_days(years)[..., None] + 6 - np.arange(7)) // 7, axis=1).astype(np.float64)


def calendar_factors(years: Ints, weights: Floats) -> Floats:
    """(year, month): each month's weighted days over those of an average month. `weights` is (year, weekday)."""
    return np.asarray((weekdays_in_months(years) * weights[:, None]).sum(axis=2) / _MEAN_MONTH)


def weights_from_days(years: Ints, days: Floats) -> Floats:
    """(year, weekday) from (year, 366) counts: the year's own, else the nearby years', else NaN."""
    weekday = (_first_days(years)[:, :1] + np.arange(366)) % 7
    falls_on = (weekday[..., None] == np.arange(7)) & np.isfinite(days)[..., None]
    events, seen = (falls_on * np.nan_to_num(days)[..., None]).sum(axis=1), falls_on.sum(axis=1).astype(np.float64)

    def weights(reach: int) -> Floats:
        pooled, count = (np.nansum(moving_window(each, reach, reach), axis=-1) for each in (events, seen))
        daily = ratio(pooled, np.where(count >= _MIN_DAYS, count, 0), np.nan)
        return ratio(daily, daily.mean(axis=1, keepdims=True), np.nan)

    return known_or(weights(0), weights(_DAILY_WINDOW_YEARS))


def weights_from_months(years: Ints, months: Floats, prior_sd: float) -> Floats:
    """(year, weekday) from (year, 12) counts alone: the trading-day regression of Bell and Hillmer (1983).

    Differences over one and twelve months remove trend and season, and Huber weights limit outliers. `prior_sd` is the
    prior standard deviation of a weight: it keeps the weights near 1 where the counts give little information.
    """

    def window(values: Floats) -> Floats:
        near = np.moveaxis(moving_window(values, _MONTHLY_WINDOW_YEARS, _MONTHLY_WINDOW_YEARS), -1, 1)
        return near.reshape(len(years), -1, *values.shape[2:])

    def differenced(values: Floats) -> Floats:
        return np.diff(values[:, 12:] - values[:, :-12], axis=1)

    weights = np.ones((len(years), 7))
    if not prior_sd:
        return weights
    counts = differenced(window(log_or_nan(months)))
    usable = np.isfinite(counts) & (np.isfinite(counts).sum(axis=1, keepdims=True) >= _MIN_MONTHS)
    composition = known_or(window(weekdays_in_months(years)), 4)
    # Shifting all the weights alike changes nothing, so only their differences are fitted.
    contrasts = composition - composition.mean(axis=2, keepdims=True)
    for _ in range(_ITERATIONS):
        length = composition @ weights[..., None]
        residuals = np.where(usable, counts - differenced(np.log(length[..., 0])), np.nan)
        noise = np.fmax(robust_sd(residuals), _MIN_NOISE)[:, None]
        residuals = np.nan_to_num(residuals)
        slopes = differenced(contrasts / length)
        precision = usable * _EFFECTIVE_SHARE / noise**2 / np.maximum(np.abs(residuals) / (_HUBER_LIMIT * noise), 1)
        weighted = (slopes * precision[..., None]).transpose(0, 2, 1)
        score = weighted @ residuals[..., None] + (1 - weights[..., None]) / prior_sd**2
        weights = weights + np.linalg.solve(weighted @ slopes + np.eye(7) / prior_sd**2, score)[..., 0]
        weights = np.maximum(weights, _MIN_WEIGHT)
        weights /= weights.mean(axis=1, keepdims=True)
    return weights


def weekday_weights(years: Ints, months: Floats, days: Floats | None, prior_sd: float) -> Floats:
    """(year, weekday): from daily counts where there are some nearby, else from the months."""
    counted = np.full((len(years), 7), np.nan) if days is None else weights_from_days(years, days)
    return known_or(counted, weights_from_months(years, months, prior_sd)) if np.isnan(counted).any() else counted
