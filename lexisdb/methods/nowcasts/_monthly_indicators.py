"""Monthly series: adjustment for the calendar and the season, and indicators by month."""

import datetime

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import not_negative, positive, require
from lexisdb.methods.nowcasts._months import by_month, calendar_factors_of
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts import monthly
from lexisdb.pipeline.nowcasts.generation_size import interpolate_to_months
from lexisdb.pipeline.nowcasts.seasonal_adjustment import smooth_loess


def weekday_weights(daily: ArrayLike, start: datetime.date) -> Floats:
    """Relative numbers of events on each day of the week.

        weight = mean count on that weekday / mean of the seven means

    Parameters
    ----------
    daily : array (day,)
        Events on at least seven consecutive days.
    start : datetime.date
        The first of these days.

    Returns
    -------
    array (7,)
        The weights of Monday to Sunday. Their mean is 1.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> import datetime
    >>> print(weekday_weights([110, 110, 110, 110, 110, 80, 70] * 4, start=datetime.date(2024, 1, 1)))
    [1.1 1.1 1.1 1.1 1.1 0.8 0.7]
    """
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
    """Remove the effects of the calendar and of the season from monthly counts.

        adjusted = count / calendar factor / seasonal factor

    The calendar factor is the month's days, weighted by weekday, over those of an average month. The seasonal factor
    comes from a seasonal-trend decomposition by loess (STL) of the logarithms.

    Parameters
    ----------
    months : array (year, 12)
        Events by month in consecutive years, NaN where unknown.
    first_year : int
        The calendar year of the first row.
    measure : {"births", "deaths", "marriages", "first_marriages"}
        The kind of event. It chooses the default assumptions, such as the size of weekday effects.
    weights : array (7,), optional
        Relative numbers of events from Monday to Sunday. By default they are estimated from the months.

    Returns
    -------
    array (year, 12)
        Events in a month of average length and no season. NaN where `months` is.

    Raises
    ------
    ValueError
        Unless each calendar month has events in at least two years.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    Simulated deaths, with more in winter:

    >>> months = np.tile([1200, 1080, 1100, 1000, 950, 900, 920, 920, 900, 980, 1000, 1150], (3, 1))
    >>> print(adjust_months(months, 2021, "deaths")[-1, :6].round())
    [1005. 1005. 1005. 1005. 1005. 1005.]
    """
    counts = by_month("months", months)
    with np.errstate(all="ignore"):
        adjusted = monthly.adjusted_counts(counts, calendar_factors_of(counts, first_year, measure, weights))
    require(np.isfinite(adjusted).any(), "months must have events in each month of at least two years")
    return adjusted


def monthly_trend(values: ArrayLike) -> Floats:
    """Smooth a monthly series by local linear regression.

    Each line is fitted to the eight months on each side, with weights (1 - |distance / 9|³)³. The last values change
    when new months are added.

    Parameters
    ----------
    values : array (year, 12)
        Values in any unit, not negative, NaN where unknown.

    Returns
    -------
    array (year, 12)
        The trend, in the same unit. NaN where `values` is.

    Examples
    --------
    >>> values = np.full((2, 12), 1.5)
    >>> values[1, 0] = 1.8
    >>> print(monthly_trend(values)[1, :4].round(2))
    [1.53 1.53 1.53 1.53]
    """
    return smooth_loess(by_month("values", values))


def monthly_generation_size(sizes: ArrayLike) -> Floats:
    """Interpolate the mean generation size by month.

    The mean generation size of a year is its events divided by its intensity, such as births / total fertility rate. It
    is placed at mid-year, and its logarithm is interpolated by a polynomial of degree 5 through six years. The series
    is extended linearly at both ends.

    Parameters
    ----------
    sizes : array (year,)
        Mean generation sizes of consecutive years, in people.

    Returns
    -------
    array (year, 12)
        One twelfth of the size in each month. A month's adjusted count over it is an intensity at an annual level.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> print(monthly_generation_size([12_000, 12_240, 12_480])[1, [0, 5, 11]].round())
    [1011. 1019. 1029.]
    """
    annual = positive("sizes", sizes)
    require(annual.ndim == 1, "sizes must be one row, with a value for each year")
    return annual[:, None] / 12 * interpolate_to_months(np.diff(np.log(annual), prepend=np.nan))


def monthly_intensity(adjusted: ArrayLike, totals: ArrayLike, annual: ArrayLike) -> Floats:
    """Total fertility rate or total first marriage rate by month, as the database publishes it.

        value = adjusted / monthly_generation_size(totals / annual)

    The months of a complete year are then scaled, so that their mean is the annual value.

    Parameters
    ----------
    adjusted : array (year, 12)
        Events by month from `adjust_months`, NaN where unknown.
    totals : array (year,)
        Events in each year. For an incomplete year, use `complete_year`.
    annual : array (year,)
        The intensity of each year, in events per person. For a year without a table, use `nowcast_intensity`.

    Returns
    -------
    array (year, 12)
        Events per person, at an annual level. NaN where `adjusted` is.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> adjusted = [[1000] * 12, [1050] * 6 + [950] * 6]
    >>> print(monthly_intensity(adjusted, totals=[12_000, 12_000], annual=[1.6, 1.6])[1, [0, 11]].round(2))
    [1.68 1.52]
    """
    counts, totals, annual = _series(adjusted, totals, annual)
    with np.errstate(all="ignore"):
        return monthly.monthly_intensity(counts, totals, annual, np.zeros(len(counts), bool))


def monthly_life_expectancy(adjusted: ArrayLike, totals: ArrayLike, annual: ArrayLike, rates: ArrayLike) -> Floats:
    """Life expectancy at birth by month, as the database publishes it.

        value = scaled_life_expectancy(rates, 12 * adjusted / total)

    The growth of deaths that is due to population ageing within the year is removed first. The months of a complete
    year are then shifted, so that their mean is the annual value.

    Parameters
    ----------
    adjusted : array (year, 12)
        Events by month from `adjust_months`, NaN where unknown.
    totals : array (year,)
        Events in each year. For an incomplete year, use `complete_year`.
    annual : array (year,)
        Life expectancy at birth in each year, in years.
    rates : array (year, age)
        Deaths per person-year, from age 0 to an open age. For a year without a table, repeat the last one.

    Returns
    -------
    array (year, 12)
        Life expectancy at birth, in years. NaN where `adjusted` is.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> rates = np.tile(2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101)), (2, 1))  # simulated
    >>> adjusted = [[1000] * 12, [1220] + [980] * 11]  # an epidemic in January
    >>> print(monthly_life_expectancy(adjusted, [12_000, 12_000], [74.8, 74.8], rates)[1, :3].round(1))
    [72.7 75.  75. ]
    """
    counts, totals, annual = _series(adjusted, totals, annual)
    hazards = not_negative("rates", rates)
    require(hazards.ndim == 2 and len(hazards) == len(counts), "rates must have a row for each year of adjusted")
    require(hazards[:, -1] > 0, "rates must be above 0 at the last, open age")
    with np.errstate(all="ignore"):
        return monthly.monthly_expectancy(counts, totals, annual, hazards, np.zeros(len(counts), bool))


def _series(adjusted: ArrayLike, totals: ArrayLike, annual: ArrayLike) -> tuple[Floats, Floats, Floats]:
    counts, totals, annual = by_month("adjusted", adjusted), positive("totals", totals), positive("annual", annual)
    require(totals.shape == annual.shape == (len(counts),), "totals and annual must have one number for each year")
    return counts, totals, annual
