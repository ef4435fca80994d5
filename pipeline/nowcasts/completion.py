"""A year's total from some of its months. Arrays are (year, 12), NaN where not known."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio
from lexisdb.pipeline.nowcasts.forecast_errors import BACK_TEST_YEARS, pool_errors
from lexisdb.pipeline.nowcasts.moving_windows import (
    log_or_nan,
    moving_window,
    nan_mean,
    nan_median,
    robust_sd,
    take_rows,
)
from lexisdb.pipeline.nowcasts.phenomena import Rhythm

_MODEL_YEARS: Final = 7
_MAX_ERROR: Final = 0.15
_LATE_REGISTRATION_LIMIT: Final = 3.5  # standard deviations below what the months before promise
_MAX_EXPECTED_FOR_ZERO: Final = 10  # events: a month that expects more does not go without


class CompletedTotal(NamedTuple):
    """`error` is a standard deviation as a fraction of the total. Both are NaN if the months say too little."""

    total: float
    error: float


def complete_last_year(months: Floats, calendar: Floats, rhythm: Rhythm) -> CompletedTotal:
    """The missing months stand to the latest known ones as they did in past years, calendar aside.

    This carries the adjusted level forward with the usual season and trend. The error is that of the same estimate
    from the same months of earlier years.
    """
    months, calendar = (each[-(BACK_TEST_YEARS + _MODEL_YEARS + 2) :] for each in (months, calendar))
    known = np.isfinite(months[-1])
    if known.all() or not known.any():
        return CompletedTotal(float(months[-1].sum()), 0.0 if known.all() else np.nan)
    rest, base = np.append(np.zeros(12, bool), ~known), _choose_base_months(months, rhythm.base_months)
    level, to_come = _monthly_mean(months, calendar, base), _monthly_mean(months, calendar, rest)
    usual = _winsorized_past_mean(log_or_nan(ratio(to_come, level, np.nan)))
    missing = level * np.exp(known_or(usual, 0)) * calendar[:, ~known].sum(axis=1)
    totals = months[:, known].sum(axis=1) + missing
    total = float(totals[-1])
    if not total > 0 or not missing[-1] > 0:
        return CompletedTotal(np.nan, np.nan)

    seen = _with_previous_year(months)[-1, base].sum()
    doubt = rhythm.monthly_error if np.isfinite(usual[-1]) else rhythm.season_error
    expected = np.sqrt(doubt**2 + 1 / missing[-1] + 1 / seen) * missing[-1] / total
    past = log_or_nan(ratio(months.sum(axis=1), totals, np.nan)) + 0 * usual
    error = pool_errors(past[-BACK_TEST_YEARS - 1 :], expected) if np.isfinite(usual[-1]) else float(expected)
    return CompletedTotal(total, error) if expected <= _MAX_ERROR else CompletedTotal(np.nan, np.nan)


def find_incomplete_months(months: Floats, calendar: Floats, rhythm: Rhythm) -> Bools:
    """(12,): the last months of the last year, if they are so low that their events cannot all be registered.

    That includes the zeros with which an office fills the months to come.
    """
    months, calendar = months[-_MODEL_YEARS - 2 :].copy(), calendar[-_MODEL_YEARS - 2 :]
    known = np.isfinite(months[-1])
    for month in np.flatnonzero(known)[::-1].tolist():
        if not (rhythm.steady or months[-1, month] == 0) or not _is_too_low(months, calendar, month, rhythm):
            break
        months[-1, month] = np.nan
    return np.asarray(known & np.isnan(months[-1]))


def _is_too_low(months: Floats, calendar: Floats, month: int, rhythm: Rhythm) -> bool:
    earlier = np.flatnonzero(_with_previous_year(months)[-1, : 12 + month] > 0)[-3:]
    level = _monthly_mean(months, calendar, np.isin(np.arange(24), earlier))
    reached = months[:, month] / calendar[:, month]
    steps = np.append(log_or_nan(ratio(reached, level, np.nan))[:-1], np.nan)
    usual = nan_median(steps)
    doubt = rhythm.season_error if np.isnan(usual) else np.fmax(robust_sd(steps - usual), rhythm.monthly_error)
    # An epidemic in the months before must not make an ordinary month look short.
    promised = np.fmin.reduce(reached[:-1], initial=level[-1] * np.exp(np.nan_to_num(usual)))
    if not 0 < promised < np.inf:
        return False
    if reached[-1] == 0:
        return bool(promised > _MAX_EXPECTED_FOR_ZERO)
    return bool(reached[-1] < promised * np.exp(-_LATE_REGISTRATION_LIMIT * np.sqrt(doubt**2 + 1.3 / promised)))


def _with_previous_year(months: Floats) -> Floats:
    """(year, 24): last year's months, then the year's own."""
    return np.hstack([take_rows(months, np.arange(len(months)) - 1), months])


def _choose_base_months(months: Floats, span: int) -> Bools:
    """(24,): the last `span` known months. Last year's serve only if an earlier year can show what follows them."""
    known = np.isfinite(_with_previous_year(months))
    usable = known[-1] & ((np.arange(24) >= 12) | known[-_MODEL_YEARS - 1 : -1].all(axis=1).any())
    return np.isin(np.arange(24), np.flatnonzero(usable)[-span:])


def _monthly_mean(months: Floats, calendar: Floats, chosen: Bools) -> Floats:
    """(year,): the events in an average month, over the `chosen` (24,)."""
    return np.asarray(
        _with_previous_year(months)[:, chosen].sum(axis=1) / _with_previous_year(calendar)[:, chosen].sum(axis=1)
    )


def _winsorized_past_mean(values: Floats) -> Floats:
    """(year,): the mean of the years before, with the outlying ones pulled in."""
    past = moving_window(values, _MODEL_YEARS, 0)[:, :-1]
    centre = nan_median(past)[:, None]
    limit = 2 * robust_sd(past - centre)[:, None]
    return nan_mean(np.clip(past, centre - limit, centre + limit))
