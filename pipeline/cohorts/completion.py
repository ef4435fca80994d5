"""Period rates read along cohorts, and four ways to estimate those of the years to come (Calot and Sardon).

`rates` is (year, column), NaN where unknown. Column k of cohort c falls in year c + lags[k], with years counted from
the first row and `lags` in rising order. The cohorts are all those with a column in these years.
"""

from typing import Literal

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio

Completion = Literal["freeze", "remainders", "trend", "shift"]

_TREND_YEARS = 5  # both looked back on and carried forward, as in Myrskylä, Goldstein and Cheng (2013)
_EARLIER_COHORTS = 5
# From the frozen rates. Unbounded, one exceptional year can wipe out a remainder, and with it the share estimated.
_MAX_DEPARTURE = 4 / 3


def cohort_numbers(years: int, lags: Ints) -> Ints:
    return np.arange(-lags[-1], years - lags[0])


def along_cohorts(values: np.ndarray, lags: Ints, outside: float = np.nan) -> np.ndarray:
    """(cohort, column) from (year, column)."""
    year = cohort_numbers(len(values), lags)[:, None] + lags
    inside = (year >= 0) & (year < len(values))
    cells = values[np.clip(year, 0, len(values) - 1), np.arange(len(lags))]
    return np.where(inside, cells, np.array(outside, values.dtype))


def complete_rates(rates: Floats, lags: Ints, method: Completion) -> tuple[Floats, Bools]:
    """(cohort, column): the rates, and which of them are estimates. Only years after the last full one are filled."""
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
    # These two give only a sum. It is spread like the frozen rates, which also stand where it cannot be had.
    scale = np.clip(known_or(ratio(remainder, frozen), 1), 1 / _MAX_DEPARTURE, _MAX_DEPARTURE)
    return np.where(future, filled * scale[:, None], observed), future


def _slope(series: Floats) -> Floats:
    """The least-squares slope down the rows; 0 unless there are three, all known."""
    if len(series) < 3:
        return np.zeros(series.shape[1:])
    time = np.arange(len(series)) - (len(series) - 1) / 2
    return known_or((series.T * time).sum(axis=-1) / (time**2).sum(), 0)


def _from_here_on(rates: Floats) -> Floats:
    return np.cumsum(rates[:, ::-1], axis=1)[:, ::-1]


def _extrapolated_remainders(frozen: Floats, future: Bools) -> Floats:
    """Each cohort's remainder continues the line of what the cohorts before it had left at the same age."""
    left = _from_here_on(frozen)
    remainder = np.full(len(frozen), np.nan)
    for cohort in np.flatnonzero(future.any(axis=1)):  # in turn, since each rests on those before
        column = future[cohort].argmax()
        earlier = left[max(cohort - _EARLIER_COHORTS, 0) : cohort, column]
        if len(earlier) and np.isfinite(earlier[-1]):
            remainder[cohort] = max(earlier[-1] + _slope(earlier), 0)
            left[cohort, : column + 1] += remainder[cohort] - left[cohort, column]
    return remainder


def _shifted_remainders(past: Floats, observed: Floats, future: Bools, lags: Ints) -> Floats:
    """A cohort's sum from an age on equals the period sum in the year that it reaches the mean age of those events.

    For the age that the cohort has now, that year is yet to come. So the highest age whose year is known is taken,
    and what the cohort has had since then is deducted.
    """
    sums = _from_here_on(past)
    mean_lag = ratio(_from_here_on(past[-1:] * lags), sums[-1:], np.nan)
    year = np.arange(len(observed))[:, None] - lags[-1] + mean_lag
    usable = (year >= 0) & (year <= len(past) - 1)
    column = len(lags) - 1 - usable[:, ::-1].argmax(axis=1)
    cohort = np.arange(len(observed))
    when = np.where(usable.any(axis=1), year[cohort, column], np.nan)
    before = known_or(np.floor(when), 0).astype(int)
    after = np.minimum(before + 1, len(past) - 1)
    total = sums[before, column] + (when - before) * (sums[after, column] - sums[before, column])
    remainder: Floats = total - _from_here_on(np.where(future, 0, observed))[cohort, column]
    return remainder
