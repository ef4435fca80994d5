"""Monthly indicators as annual rates (Calot and Sardon, 2004, chapter 5). Arrays are (year, 12) or (year,)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.nowcasts.generation_size import interpolate_to_months
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan
from lexisdb.pipeline.nowcasts.seasonal_adjustment import seasonal_factors
from lexisdb.pipeline.nowcasts.total_to_indicator import e0_with_scaled_hazards

# The factor on the death rates for a numerical derivative of e0. Any small step will do.
_DERIVATIVE_STEP: Final = 1.01


def adjusted_counts(months: Floats, calendar: Floats) -> Floats:
    """Counts adjusted for calendar and season: count / calendar factor / seasonal factor."""
    return months / calendar / seasonal_factors(months / calendar)


def monthly_intensity(adjusted: Floats, totals: Floats, annual: Floats, breaks: Bools) -> Floats:
    """Adjusted count / (mean generation size / 12). At mid-year, the mean generation size is `totals / annual`."""
    growth = np.diff(log_or_nan(ratio(totals, annual, np.nan)), prepend=np.nan)
    return annual[:, None] * _monthly_rate_ratios(adjusted, totals, growth, breaks)


def monthly_expectancy(adjusted: Floats, totals: Floats, annual: Floats, forces: Floats, breaks: Bools) -> Floats:
    """Life expectancy with the year's hazards `forces` (year, age) scaled to each month's adjusted deaths.

    Population ageing also increases deaths within the year. That increase is removed like a change in generation size;
    otherwise the series would jump every January.
    """
    unscaled, raised = (
        e0_with_scaled_hazards(forces, np.full(len(forces), factor)) for factor in (1, _DERIVATIVE_STEP)
    )
    slope = (unscaled - raised) / np.log(_DERIVATIVE_STEP)
    growth = np.diff(log_or_nan(totals), prepend=np.nan) + ratio(np.diff(annual, prepend=np.nan), slope, np.nan)
    factors = _monthly_rate_ratios(adjusted, totals, growth, breaks)
    values, rows = np.full(factors.shape, np.nan), np.isfinite(factors).any(axis=1)
    values[rows] = e0_with_scaled_hazards(forces[rows, None], factors[rows]) + (annual - unscaled)[rows, None]
    # Life expectancy is convex in the rates, so the mean of the months would exceed the annual value.
    return np.asarray(values - np.nan_to_num(values.mean(axis=1) - annual)[:, None])


def _monthly_rate_ratios(adjusted: Floats, totals: Floats, growth: Floats, breaks: Bools) -> Floats:
    """Each month's rates divided by those of its year. In a complete year they are scaled to a mean of 1."""
    relative = ratio(12 * adjusted, totals[:, None], np.nan) / interpolate_to_months(np.where(breaks, np.nan, growth))
    whole = relative.mean(axis=1, keepdims=True)
    return np.asarray(relative / np.where(whole > 0, whole, 1))
