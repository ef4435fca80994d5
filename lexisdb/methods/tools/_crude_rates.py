"""Crude rates of a year or of a month."""

import calendar

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import matching, require
from lexisdb.pipeline.arrays import Floats


def crude_rate(events: ArrayLike, population: ArrayLike, population_end: ArrayLike | None = None) -> Floats:
    """A year's events over the mean population: `population` itself, or its mean with `population_end`.

    With the marriages that last at two anniversaries it is a marital fertility rate; with the people in one state at
    two birthdays, Courgeau's mean number of repeatable events in that state.
    """
    end = population if population_end is None else population_end
    counts, opening, closing = matching(events=events, population=population, population_end=end)
    require(opening + closing > 0, "population is 0: a rate needs someone at risk")
    return 2 * counts / (opening + closing)


def annualised_rate(events: ArrayLike, population: ArrayLike, year: ArrayLike, month: ArrayLike) -> Floats:
    """The crude rate of a year in which every day had the daily mean of this month's events (month 1 to 12)."""
    counts, people, years, months = matching(events=events, population=population, year=year, month=month)
    require(years % 1 == 0, "year must be a whole number")
    require(np.isin(months, range(1, 13)), "month must be a whole number from 1 to 12")
    _, days = np.vectorize(calendar.monthrange)(years.astype(int), months.astype(int))
    return crude_rate(counts / days * (365 + np.vectorize(calendar.isleap)(years)), people)
