"""Corrected countries made straight from arrays, to test the tables and indicators without the corrections."""

import numpy as np

from lexisdb.pipeline.model import AGES, Country, Counts, EventKey, Events, Population
from tests.lives import ORDERS


def counts(values, total=None):
    result = Counts.unknown(len(values))
    result.values, result.total = np.array(values, float), np.sum(values, axis=1) if total is None else total
    return result


def population(pyramids):
    """From (year + 1, age)."""
    return Population(counts(pyramids[:-1]), counts(pyramids[1:]))


def events(lower, upper, shape="triangle", ages=range(AGES)):
    """The triangles as they would arrive in this shape: a reported cell is halved, except at the ends of `ages`."""
    lower, upper = np.array(lower, float), np.array(upper, float)
    in_square, in_parallelogram = np.zeros((2, *lower.shape), bool)
    lower[:, -1], upper[:, -1] = lower[:, -1] + upper[:, -1], 0 * upper[:, -1]
    if shape == "square":
        lower[:, :-1] = upper[:, :-1] = (lower + upper)[:, :-1] / 2
        in_square[:, :-1] = True
    elif shape == "parallelogram":
        later, earlier = slice(ages.start + 1, ages.stop), slice(ages.start, ages.stop - 1)
        lower[:, later] = upper[:, earlier] = (lower[:, later] + upper[:, earlier]) / 2
        in_parallelogram[:, 1:] = True
    return Events(counts(lower + upper), lower, upper, in_square, in_parallelogram)


def totals(total, months=None):
    unknown = np.full((len(total), AGES), np.nan)
    nowhere = np.zeros(unknown.shape, bool)
    return Events(counts(unknown, np.array(total, float)), unknown, unknown, nowhere, nowhere, months)


def country_of(lives, shape="triangle", months=True, code="XA"):
    """Everything that was simulated. The years start early enough to hold the marriages that can end in divorce."""
    years = range(lives.years.start - 31, lives.years.stop)

    def padded(values):
        return np.pad(values, ((31, 0), (0, 0)), constant_values=np.nan)

    def observed(measure, sex="T", order=None, ages=range(AGES)):
        return events(*map(padded, lives.triangles(measure, sex, order)), shape, ages)

    country = Country(code, np.array(years))
    for sex in "FMT":
        country.population[sex] = population(padded(lives.pyramids(sex)))
        country.by_marital_status[sex, "single"] = population(padded(lives.pyramids(sex, single=True)))
        country.events[EventKey("deaths", sex)] = observed("deaths", sex)
        country.events[EventKey("first_marriages", sex)] = observed("first_marriages", sex)
        country.newborns[sex] = lives.monthly("births", years, sex).sum(axis=1)
        country.events[EventKey("births", sex)] = totals(country.newborns[sex])
    country.events[EventKey("births")] = observed("births", ages=range(15, 50))
    for order in ORDERS:
        key = EventKey("births", "T", "5+" if order == ORDERS[-1] else str(order), "biological")
        country.events[key] = observed("births", order=order, ages=range(15, 50))
    weddings = lives.monthly("marriages", years)
    country.events[EventKey("marriages")] = totals(weddings.sum(axis=1), weddings if months else None)
    country.events[EventKey("divorces", axis="duration")] = observed("divorces", ages=range(31))
    if months:
        country.birth_months = lives.monthly("births", range(years.start - AGES, years.stop))
    return country
