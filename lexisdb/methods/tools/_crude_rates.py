"""Crude rates of a year or of a month."""

import calendar

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import matching, require
from lexisdb.pipeline.arrays import Floats


def crude_rate(events: ArrayLike, population: ArrayLike, population_end: ArrayLike | None = None) -> Floats:
    """Events of a year per person in the mean population.

        rate = events / ((population + population_end) / 2)

    With the marriages that exist at two anniversaries, it is a marital fertility rate. With the people in one state at
    two birthdays, it is Courgeau's mean number of repeatable events in that state.

    Parameters
    ----------
    events : number or array
        Events in the year.
    population : number or array
        The mean population, or the people at the start of the year if `population_end` is given.
    population_end : number or array, optional
        The people at the end of the year.

    Returns
    -------
    number or array
        Events per person-year, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    Deaths, births and marriages in France in 1963, per 1,000 (Pressat):

    >>> print((1000 * crude_rate([554_315, 865_339, 339_463], 47_853_918)).round(1))
    [11.6 18.1  7.1]
    """
    end = population if population_end is None else population_end
    counts, opening, closing = matching(events=events, population=population, population_end=end)
    require(opening + closing > 0, "population is 0: a rate needs someone at risk")
    return 2 * counts / (opening + closing)


def annualised_rate(events: ArrayLike, population: ArrayLike, year: ArrayLike, month: ArrayLike) -> Floats:
    """Crude rate of a month, at an annual level.

        rate = events / days in the month * days in the year / population

    Parameters
    ----------
    events : number or array
        Events in the month.
    population : number or array
        The mean population.
    year : int or array
        The calendar year.
    month : int or array
        The month, from 1 to 12.

    Returns
    -------
    number or array
        Events per person-year, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    Marriages in France in May 1963, per 1,000 (Pressat):

    >>> print((1000 * annualised_rate(16_985, 47_853_918, year=1963, month=5)).round(1))
    4.2
    """
    counts, people, years, months = matching(events=events, population=population, year=year, month=month)
    require(years % 1 == 0, "year must be a whole number")
    require(np.isin(months, range(1, 13)), "month must be a whole number from 1 to 12")
    _, days = np.vectorize(calendar.monthrange)(years.astype(int), months.astype(int))
    return crude_rate(counts / days * (365 + np.vectorize(calendar.isleap)(years)), people)
