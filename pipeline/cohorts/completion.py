"""Period rates read along cohorts, and four methods of cohort completion, after Calot and Sardon (2004).

`rates` is (year, column), NaN where unknown. Column k of cohort c falls in year c + lags[k], with years counted from
the first row and `lags` in rising order. The cohorts are all those with a column in these years.
"""

from typing import Literal

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio

Completion = Literal["freeze", "remainders", "trend", "shift"]

_TREND_YEARS = 5  # both fitted and extrapolated, as in Myrskylä, Goldstein and Cheng (2013)
_EARLIER_COHORTS = 5  # fitted by the method "remainders"; by judgement, as many as the years of the trend
_MIN_POINTS_FOR_SLOPE = 3  # by judgement: a line through two points only follows their noise
# Chosen with the back-test in docs/accuracy.md. Without a bound, one exceptional year can reduce a remainder to 0,
# and the share estimated with it.
_MAX_RATIO_TO_FROZEN = 4 / 3


def cohort_numbers(years: int, lags: Ints) -> Ints:
    return np.arange(-lags[-1], years - lags[0])


def along_cohorts(values: np.ndarray, lags: Ints, outside: float = np.nan) -> np.ndarray:
    """(cohort, column) from (year, column)."""
    year = cohort_numbers(len(values), lags)[:, None] + lags
    inside = (year >= 0) & (year < len(values))
    cells = values[np.clip(year, 0, len(values) - 1), np.arange(len(lags))]
    return np.where(inside, cells, np.array(outside, values.dtype))


def complete_rates(rates: Floats, lags: Ints, method: Completion) -> tuple[Floats, Bools]:
    """(cohort, column): the rates, and which of them are estimates. Only years after the last full one are filled.

    freeze       the rate of the last full year at the same age
    trend        each age's linear trend, extrapolated for five years and then constant
    remainders   the frozen rates, scaled to `_extrapolated_remainders`
    shift        the frozen rates, scaled to `_shifted_remainders`
    """
    observed = along_cohorts(rates, lags)
    full = np.flatnonzero(np.isfinite(rates).all(axis=1))
    if not len(full):
        return observed, np.zeros(observed.shape, bool)
    past = rates[: full[-1] + 1]
    ahead = cohort_numbers(len(rates), lags)[:, None] + lags - full[-1]
    future = (ahead > 0) & np.isnan(observed)
    filled = np.where(future, past[-1], observed)
    if method == "trend":
        trend = past[-1] + _slope(past[-_TREND_YEARS:]) * np.minimum(ahead, _TREND_YEARS)
        return np.where(future, np.maximum(trend, 0), observed), future
    if method == "freeze":
        return filled, future
    frozen = np.where(future, filled, 0).sum(axis=1)
    if method == "remainders":
        remainder = _extrapolated_remainders(filled, future)
    else:
        remainder = _shifted_remainders(past, observed, future, lags)
    # These two methods give only a sum. The frozen rates are scaled to it, or kept where it is unknown.
    scale = np.clip(known_or(ratio(remainder, frozen), 1), 1 / _MAX_RATIO_TO_FROZEN, _MAX_RATIO_TO_FROZEN)
    return np.where(future, filled * scale[:, None], observed), future


def _slope(series: Floats) -> Floats:
    """The least-squares slope down the rows; 0 with too few rows, or with an unknown one."""
    if len(series) < _MIN_POINTS_FOR_SLOPE:
        return np.zeros(series.shape[1:])
    time = np.arange(len(series)) - (len(series) - 1) / 2
    return known_or((series.T * time).sum(axis=-1) / (time**2).sum(), 0)


def _remaining_sums(rates: Floats) -> Floats:
    """The sum of each column and all later ones."""
    return np.cumsum(rates[:, ::-1], axis=1)[:, ::-1]


def _extrapolated_remainders(frozen: Floats, future: Bools) -> Floats:
    """(cohort,): the sum of future rates, extrapolated linearly from earlier cohorts' sums from the same age on."""
    remaining = _remaining_sums(frozen)
    remainder = np.full(len(frozen), np.nan)
    for cohort in np.flatnonzero(future.any(axis=1)):  # in order, since each depends on the earlier ones
        column = future[cohort].argmax()
        earlier = remaining[max(cohort - _EARLIER_COHORTS, 0) : cohort, column]
        if len(earlier) and np.isfinite(earlier[-1]):
            remainder[cohort] = max(earlier[-1] + _slope(earlier), 0)
            remaining[cohort, : column + 1] += remainder[cohort] - remaining[cohort, column]
    return remainder


def _shifted_remainders(past: Floats, observed: Floats, future: Bools, lags: Ints) -> Floats:
    """A cohort's sum from an age on equals the period sum in the year that it reaches the mean age of those events.

    For the cohort's present age, that year is in the future. So the highest age whose year is known is used, and
    the cohort's observed rates since that age are subtracted.
    """
    sums = _remaining_sums(past)
    mean_lag = ratio(_remaining_sums(past[-1:] * lags), sums[-1:], np.nan)
    year = np.arange(len(observed))[:, None] - lags[-1] + mean_lag
    usable = (year >= 0) & (year <= len(past) - 1)
    column = len(lags) - 1 - usable[:, ::-1].argmax(axis=1)
    cohort = np.arange(len(observed))
    when = np.where(usable.any(axis=1), year[cohort, column], np.nan)
    before = known_or(np.floor(when), 0).astype(int)
    after = np.minimum(before + 1, len(past) - 1)
    total = sums[before, column] + (when - before) * (sums[after, column] - sums[before, column])
    remainder: Floats = total - _remaining_sums(np.where(future, 0, observed))[cohort, column]
    return remainder
