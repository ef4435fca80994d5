"""Monthly series: adjustment for the calendar and the season, and indicators by month."""

import datetime

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import not_negative, positive, require
from lexisdb.methods.nowcasts._months import by_month, calendar_factors_of
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts.generations import within_years
from lexisdb.pipeline.nowcasts.monthly import adjusted_counts
from lexisdb.pipeline.nowcasts.seasons import trend


def weekday_weights(daily: ArrayLike, start: datetime.date) -> Floats:
    """The weights of Monday to Sunday, with a mean of 1, from the counts of consecutive days from `start`."""
    counts = not_negative("daily", daily)
    require(isinstance(start, datetime.date), "start must be a datetime.date")
    require(counts.ndim == 1 and counts.size >= 7, "daily must be one row of at least seven days")
    require(counts.any(), "daily has no event")
    weekday = (start.weekday() + np.arange(len(counts))) % 7
    means = np.bincount(weekday, counts) / np.bincount(weekday)
    return np.asarray(means / means.mean(), np.float64)


def adjust_months(
    months: ArrayLike, first_year: int, measure: str = "births", weights: ArrayLike | None = None
) -> Floats:
    """(year, 12) counts, NaN where unknown, as they would be with months of equal days and no season.

    Without the `weights` of Monday to Sunday, these are estimated from the months. Each month of the calendar must
    have had events in at least two years.
    """
    counts = by_month("months", months)
    with np.errstate(all="ignore"):
        adjusted = adjusted_counts(counts, calendar_factors_of(counts, first_year, measure, weights))
    require(np.isfinite(adjusted).any(), "months must have events in each month of at least two years")
    return adjusted


def monthly_trend(values: ArrayLike) -> Floats:
    """(year, 12) values, NaN where unknown, smoothed from their first month to their last."""
    return trend(by_month("values", values))


def monthly_generation_size(sizes: ArrayLike) -> Floats:
    """(year, 12) from the mean generation sizes of consecutive years: what a month's count is divided by."""
    annual = positive("sizes", sizes)
    require(annual.ndim == 1, "sizes must be one row, with a value for each year")
    return annual[:, None] / 12 * within_years(np.diff(np.log(annual), prepend=np.nan))
