"""The methods of the nowcasts on an analyst's own arrays, with their arguments checked."""

import datetime
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import not_negative, positive, require
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts import phenomena, weekdays
from lexisdb.pipeline.nowcasts.completion import complete_last_year
from lexisdb.pipeline.nowcasts.conversion import Conversion, scaled_expectancy
from lexisdb.pipeline.nowcasts.generations import within_years
from lexisdb.pipeline.nowcasts.monthly import adjusted_counts
from lexisdb.pipeline.nowcasts.options import FURTHEST, LifeExpectancyMethod
from lexisdb.pipeline.nowcasts.phenomena import RHYTHMS, Drift
from lexisdb.pipeline.nowcasts.seasons import trend


class Nowcast(NamedTuple):
    value: float
    std_error: float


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
    counts = _by_month("months", months)
    with np.errstate(all="ignore"):
        adjusted = adjusted_counts(counts, _calendar(counts, first_year, measure, weights))
    require(np.isfinite(adjusted).any(), "months must have events in each month of at least two years")
    return adjusted


def monthly_trend(values: ArrayLike) -> Floats:
    """(year, 12) values, NaN where unknown, smoothed from their first month to their last."""
    return trend(_by_month("values", values))


def monthly_generation_size(sizes: ArrayLike) -> Floats:
    """(year, 12) from the mean generation sizes of consecutive years: what a month's count is divided by."""
    annual = positive("sizes", sizes)
    require(annual.ndim == 1, "sizes must be one row, with a value for each year")
    return annual[:, None] / 12 * within_years(np.diff(np.log(annual), prepend=np.nan))


def complete_year(
    months: ArrayLike, first_year: int, measure: str = "births", weights: ArrayLike | None = None
) -> Nowcast:
    """The total of the last year of (year, 12) counts, whose missing months are NaN. Arguments as in adjust_months."""
    counts = _by_month("months", months)
    with np.errstate(all="ignore"):
        total, error = complete_last_year(counts, _calendar(counts, first_year, measure, weights), RHYTHMS[measure])
    require(np.isfinite(total), "months say too little of the last year: give more of its months, or earlier years")
    return Nowcast(total, total * error)


def scaled_life_expectancy(rates: ArrayLike, factors: ArrayLike) -> Floats:
    """Life expectancy at birth with the death `rates` (by single age, the last open) multiplied by each factor."""
    forces = not_negative("rates", rates)
    require(forces.ndim == 1 and forces[-1] > 0, "rates must be one row by age, above 0 at the last, open age")
    return scaled_expectancy(forces, positive("factors", factors))


def nowcast_intensity(rates: ArrayLike, pyramids: ArrayLike, total: float) -> Nowcast:
    """The sum of the rates, such as total fertility, in a year that has only its `total` of events.

    `rates` are (year, age) for consecutive years. `pyramids` are (year, age) on 1 January, from the first of those
    years to the one after the year of the total.
    """
    by_age, stocks = _history(rates, pyramids)
    intensity = by_age.sum(axis=1)
    noise = np.sqrt((by_age / _mean_population(stocks)[: len(by_age)]).sum(axis=1)) / intensity
    level, error = _convert(np.log(intensity), noise, by_age, stocks, total, phenomena.FERTILITY, "corrected")
    return Nowcast(float(np.exp(level)), float(np.exp(level) * error))


def nowcast_life_expectancy(
    rates: ArrayLike, pyramids: ArrayLike, total: float, method: LifeExpectancyMethod = "corrected"
) -> Nowcast:
    """Life expectancy at birth from a `total` of deaths. As nowcast_intensity, with ages from 0 to an open one."""
    methods = get_args(LifeExpectancyMethod)
    require(method in methods, f"method must be one of {', '.join(methods)}")
    forces, stocks = _history(rates, pyramids)
    require(forces[:, -1] > 0, "rates must be above 0 at the last, open age")
    alive = np.exp(forces / 2 - np.cumsum(forces, axis=1))
    lost = np.cumsum(alive[:, ::-1], axis=1)[:, ::-1] - alive / 2
    noise = np.sqrt((lost**2 * forces / _mean_population(stocks)[: len(forces)]).sum(axis=1))
    level = scaled_expectancy(forces, np.ones(len(forces)))
    return _convert(level, noise, forces, stocks, total, phenomena.MORTALITY, method)


def _convert(
    level: Floats, noise: Floats, rates: Floats, stocks: Floats, total: float, drift: Drift, how: LifeExpectancyMethod
) -> Nowcast:
    require(positive("total", total).ndim == 0, "total must be one number")
    years = len(stocks) - 1

    def padded(values: Floats) -> Floats:
        return np.concatenate([values, np.full((years - len(values), *values.shape[1:]), np.nan)])

    conversion = Conversion(
        level=padded(level),
        noise=padded(noise),
        totals=(padded(rates) * _mean_population(stocks)).sum(axis=1),
        rates=padded(rates),
        january=stocks[:-1],
        december=stocks[1:],
        counted=np.ones(years, bool),
        ages=slice(None),
        drift=drift,
        forces=padded(rates) if drift is phenomena.MORTALITY else None,
        method=how,
    )
    with np.errstate(all="ignore"):
        return Nowcast(*conversion.nowcast(len(rates) - 1, years - 1, float(total)))


def _mean_population(stocks: Floats) -> Floats:
    return (stocks[:-1] + stocks[1:]) / 2


def _history(rates: ArrayLike, pyramids: ArrayLike) -> tuple[Floats, Floats]:
    by_age, stocks = np.atleast_2d(not_negative("rates", rates)), positive("pyramids", pyramids)
    require(by_age.ndim == stocks.ndim == 2, "rates and pyramids must have a row for each year")
    require(by_age.shape[1] == stocks.shape[1], "rates and pyramids must have the same ages")
    require(by_age.any(axis=1), "rates are all 0 in this year")
    complaint = f"pyramids must have 2 to {FURTHEST + 1} rows more than rates: the last closes the year of the total"
    require(1 <= len(stocks) - len(by_age) - 1 <= FURTHEST, complaint)
    return by_age, stocks


def _by_month(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    require(array.ndim == 2 and array.shape[1] == 12 and len(array) > 0, f"{name} must have 12 months for each year")
    require(np.isnan(array) | (np.isfinite(array) & (array >= 0)), f"{name} must not be negative or infinite")
    return array


def _calendar(months: Floats, first_year: int, measure: str, weights: ArrayLike | None) -> Floats:
    require(measure in RHYTHMS, f"measure must be one of {', '.join(RHYTHMS)}")
    whole = isinstance(first_year, int | np.integer)
    require(whole and 1500 <= first_year <= 2200, "first_year must be a whole year from 1500 to 2200")
    years = first_year + np.arange(len(months))
    if weights is None:
        by_year = weekdays.weights_from_months(years, months, RHYTHMS[measure].weekday_doubt)
        return weekdays.calendar_factors(years, by_year)
    given = not_negative("weights", weights)
    require(given.shape == (7,) and given.any(), "weights must be seven numbers, Monday to Sunday, not all 0")
    return weekdays.calendar_factors(years, np.tile(given / given.mean(), (len(years), 1)))
