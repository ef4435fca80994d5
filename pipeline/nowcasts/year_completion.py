"""Estimates a year's total from some of its months. Arrays are (year, 12), NaN where not known."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio, unknown_with
from lexisdb.pipeline.nowcasts.forecast_errors import BACK_TEST_YEARS, pool_errors
from lexisdb.pipeline.nowcasts.moving_windows import (
    log_or_nan,
    moving_window,
    nan_mean,
    nan_median,
    robust_sd,
    take_rows,
)
from lexisdb.pipeline.nowcasts.priors import MonthlyPrior

# These constants are set by judgement.

# The past years that give the seasonal pattern.
_MODEL_YEARS: Final = 7
# No total is estimated if its relative standard error would be larger.
_MAX_ERROR: Final = 0.15
# Standard deviations below its expected count at which a month is taken to be incomplete.
_LATE_REGISTRATION_LIMIT: Final = 3.5
# A count of 0 is taken to be incomplete if more events than this were expected.
_MAX_EXPECTED_FOR_ZERO: Final = 10
# The months from which the next one is predicted.
_RECENT_MONTHS: Final = 3
# Robust standard deviations at which past years are capped.
_WINSOR_LIMIT: Final = 2
# About 1 + 1/3: the Poisson variance of one month minus a mean of three.
_VARIANCE_FACTOR: Final = 1.3


class CompletedTotal(NamedTuple):
    """`error` is a relative standard error. Both are NaN if too few months are known."""

    total: float
    error: float


def complete_last_year(months: Floats, calendar: Floats, prior: MonthlyPrior) -> CompletedTotal:
    """Total = known months + mean of the latest known months * usual ratio * weighted length of the missing months.

    The usual ratio is that of the missing to the latest known months in past years, after calendar adjustment, so it
    holds both season and trend. The error is that of the same estimate in earlier years.
    """
    months, calendar = (each[-(BACK_TEST_YEARS + _MODEL_YEARS + 2) :] for each in (months, calendar))
    known = np.isfinite(months[-1])
    if known.all() or not known.any():
        return CompletedTotal(float(months[-1].sum()), 0.0 if known.all() else np.nan)
    rest, base = np.append(np.zeros(12, bool), ~known), _choose_base_months(months, prior.base_months)
    level, missing_mean = _monthly_mean(months, calendar, base), _monthly_mean(months, calendar, rest)
    usual = _winsorized_past_mean(log_or_nan(ratio(missing_mean, level, np.nan)))
    missing = level * np.exp(known_or(usual, 0)) * calendar[:, ~known].sum(axis=1)
    totals = months[:, known].sum(axis=1) + missing
    total = float(totals[-1])
    if not total > 0 or not missing[-1] > 0:
        return CompletedTotal(np.nan, np.nan)

    base_events = _with_previous_year(months)[-1, base].sum()
    relative_error = prior.monthly_error if np.isfinite(usual[-1]) else prior.season_error
    expected = np.sqrt(relative_error**2 + 1 / missing[-1] + 1 / base_events) * missing[-1] / total
    past = unknown_with(log_or_nan(ratio(months.sum(axis=1), totals, np.nan)), usual)
    error = pool_errors(past[-BACK_TEST_YEARS - 1 :], expected) if np.isfinite(usual[-1]) else float(expected)
    return CompletedTotal(total, error) if expected <= _MAX_ERROR else CompletedTotal(np.nan, np.nan)


def find_incomplete_months(months: Floats, calendar: Floats, prior: MonthlyPrior) -> Bools:
    """(12,): the last months of the last year that are so low that registration must be incomplete.

    This includes the zeros that some offices write for future months.
    """
    months, calendar = months[-_MODEL_YEARS - 2 :].copy(), calendar[-_MODEL_YEARS - 2 :]
    known = np.isfinite(months[-1])
    for month in np.flatnonzero(known)[::-1].tolist():
        if not (prior.steady or months[-1, month] == 0) or not _is_too_low(months, calendar, month, prior):
            break
        months[-1, month] = np.nan
    return np.asarray(known & np.isnan(months[-1]))


def _is_too_low(months: Floats, calendar: Floats, month: int, prior: MonthlyPrior) -> bool:
    earlier = np.flatnonzero(_with_previous_year(months)[-1, : 12 + month] > 0)[-_RECENT_MONTHS:]
    level = _monthly_mean(months, calendar, np.isin(np.arange(24), earlier))
    adjusted = months[:, month] / calendar[:, month]
    steps = np.append(log_or_nan(ratio(adjusted, level, np.nan))[:-1], np.nan)
    usual = nan_median(steps)
    relative_error = prior.season_error if np.isnan(usual) else np.fmax(robust_sd(steps - usual), prior.monthly_error)
    # An epidemic in the previous months must not make a normal month look incomplete.
    expected_count = np.fmin.reduce(adjusted[:-1], initial=level[-1] * np.exp(np.nan_to_num(usual)))
    if not 0 < expected_count < np.inf:
        return False
    if adjusted[-1] == 0:
        return bool(expected_count > _MAX_EXPECTED_FOR_ZERO)
    return bool(
        adjusted[-1]
        < expected_count
        * np.exp(-_LATE_REGISTRATION_LIMIT * np.sqrt(relative_error**2 + _VARIANCE_FACTOR / expected_count))
    )


def _with_previous_year(months: Floats) -> Floats:
    """(year, 24): last year's months, then the year's own."""
    return np.hstack([take_rows(months, np.arange(len(months)) - 1), months])


def _choose_base_months(months: Floats, span: int) -> Bools:
    """(24,): the last `span` known months. Those of last year are used only if an earlier year has all 24 months."""
    known = np.isfinite(_with_previous_year(months))
    usable = known[-1] & ((np.arange(24) >= 12) | known[-_MODEL_YEARS - 1 : -1].all(axis=1).any())
    return np.isin(np.arange(24), np.flatnonzero(usable)[-span:])


def _monthly_mean(months: Floats, calendar: Floats, chosen: Bools) -> Floats:
    """(year,): the events in an average month, over the `chosen` (24,)."""
    return np.asarray(
        _with_previous_year(months)[:, chosen].sum(axis=1) / _with_previous_year(calendar)[:, chosen].sum(axis=1)
    )


def _winsorized_past_mean(values: Floats) -> Floats:
    """(year,): the winsorized mean of the previous `_MODEL_YEARS` years."""
    past = moving_window(values, _MODEL_YEARS, 0)[:, :-1]
    centre = nan_median(past)[:, None]
    limit = _WINSOR_LIMIT * robust_sd(past - centre)[:, None]
    return nan_mean(np.clip(past, centre - limit, centre + limit))
