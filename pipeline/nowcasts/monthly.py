"""Indicators by month, at an annual level (Calot and Sardon, chapter 5). Arrays are (year, 12) or (year,)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.nowcasts.conversion import scaled_expectancy
from lexisdb.pipeline.nowcasts.generations import within_years
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan
from lexisdb.pipeline.nowcasts.seasons import seasonal_factors

_DERIVATIVE_STEP: Final = 1.01


def adjusted_counts(months: Floats, calendar: Floats) -> Floats:
    """What each month would have had with average days and no season."""
    return months / calendar / seasonal_factors(months / calendar)


def monthly_intensity(adjusted: Floats, totals: Floats, annual: Floats, breaks: Bools) -> Floats:
    """The adjusted counts over a twelfth of the month's mean generation size: `totals / annual` at mid-year."""
    growth = np.diff(log_or_nan(ratio(totals, annual, np.nan)), prepend=np.nan)
    return annual[:, None] * _monthly_rate_ratios(adjusted, totals, growth, breaks)


def monthly_expectancy(adjusted: Floats, totals: Floats, annual: Floats, forces: Floats, breaks: Bools) -> Floats:
    """Life expectancy with the year's `forces` (year, age) scaled to each month's adjusted deaths.

    Deaths also grow within the year as the population ages. That part is taken out like a generation size, or
    else every January would begin with a step.
    """
    plain, raised = (scaled_expectancy(forces, np.full(len(forces), factor)) for factor in (1, _DERIVATIVE_STEP))
    slope = (plain - raised) / np.log(_DERIVATIVE_STEP)
    growth = np.diff(log_or_nan(totals), prepend=np.nan) + ratio(np.diff(annual, prepend=np.nan), slope, np.nan)
    factors = _monthly_rate_ratios(adjusted, totals, growth, breaks)
    values, rows = np.full(factors.shape, np.nan), np.isfinite(factors).any(axis=1)
    values[rows] = scaled_expectancy(forces[rows, None], factors[rows]) + (annual - plain)[rows, None]
    # Life expectancy is convex in the rates, which would lift the mean of an uneven year.
    return np.asarray(values - np.nan_to_num(values.mean(axis=1) - annual)[:, None])


def _monthly_rate_ratios(adjusted: Floats, totals: Floats, growth: Floats, breaks: Bools) -> Floats:
    """Each month's rates over the year's. A whole year's are brought to a mean of 1."""
    relative = ratio(12 * adjusted, totals[:, None], np.nan) / within_years(np.where(breaks, np.nan, growth))
    whole = relative.mean(axis=1, keepdims=True)
    return np.asarray(relative / np.where(whole > 0, whole, 1))
