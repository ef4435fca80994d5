"""Period rates and their comparison (Pressat, on period analysis). Results are for one person, not per 1,000."""

import calendar

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_group, fractions, matching, numbers, require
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


def infant_mortality_simple(deaths: ArrayLike, births: ArrayLike) -> Floats:
    """A year's deaths under age 1 over its births. Biased when the births differ from last year's."""
    died, born = matching(deaths=deaths, births=births)
    return _of_births(died, born, "deaths", "births")


def infant_mortality_by_cohort(
    lower: ArrayLike, upper: ArrayLike, births: ArrayLike, previous_births: ArrayLike
) -> Floats:
    """Each Lexis triangle of a year's infant deaths over its own cohort: lower / births + upper / previous_births."""
    younger, older, born, born_before = matching(
        lower=lower, upper=upper, births=births, previous_births=previous_births
    )
    probability = _of_births(younger, born, "lower", "births")
    probability = probability + _of_births(older, born_before, "upper", "previous_births")
    require(probability <= 1, "lower and upper together exceed a whole cohort: check the order of the arguments")
    return probability


def infant_mortality_weighted(
    deaths: ArrayLike, births: ArrayLike, previous_births: ArrayLike, lower_share: ArrayLike = 0.75
) -> Floats:
    """A year's infant deaths over a weighted mean of its births and last year's.

    `lower_share` is the part of a cohort's infant deaths that falls in its year of birth: about 0.75 in France
    in 1946, and 0.9 where infant mortality is low.
    """
    died, born, born_before, share = matching(
        deaths=deaths, births=births, previous_births=previous_births, lower_share=fractions("lower_share", lower_share)
    )
    return _of_births(died, share * born + (1 - share) * born_before, "deaths", "the weighted births")


def _of_births(deaths: Floats, births: Floats, deaths_name: str, births_name: str) -> Floats:
    require(births > 0, f"{births_name} must be above 0")
    require(deaths <= births, f"{deaths_name} must not exceed {births_name}: check the order of the arguments")
    return deaths / births


def direct_standardisation(rates: ArrayLike, standard_population: ArrayLike) -> Floats:
    """The overall rate that a standard population (counts or shares) would have under these rates.

    Groups run along the last axis, so (year, age) rates give one result a year, in the unit of the rates.
    """
    specific, weights = by_group(rates=rates, standard_population=standard_population)
    return _weighted_mean(specific, weights, "standard_population")


def indirect_standardisation(events: ArrayLike, population: ArrayLike, standard_rates: ArrayLike) -> Floats:
    """All events over those that the standard rates would give: for deaths, the standardised mortality ratio.

    Groups run along the last axis of `population` and `standard_rates`; `events` is the total over the groups.
    """
    people, rates = by_group(population=population, standard_rates=standard_rates)
    expected = (people * rates).sum(axis=-1)
    require(expected > 0, "standard_rates give no event in this population, so there is nothing to compare with")
    observed, _ = matching(events=events, population_total=expected)
    require(observed.shape == expected.shape, "events must be one total for each population: sum it over the groups")
    ratio: Floats = observed / expected
    return ratio


def standard_schedule_intensity(events: ArrayLike, cohort_sizes: ArrayLike, schedule: ArrayLike) -> Floats:
    """A period intensity from a year's total events alone: events / sum(schedule * cohort_sizes).

    Along the last axis, `cohort_sizes[d]` is the initial size of the cohort now at age or duration d, and
    `schedule[d]` the part of a cohort's events that falls there, on any scale.
    """
    sizes, weights = by_group(cohort_sizes=cohort_sizes, schedule=schedule)
    mean_size = _weighted_mean(sizes, weights, "schedule")
    require(mean_size > 0, "cohort_sizes are 0 wherever the schedule has events")
    total, _ = matching(events=events, weighted_cohort_size=mean_size)
    require(total.shape == mean_size.shape, "events must be one total for each row of cohort_sizes")
    return total / mean_size


def _weighted_mean(values: Floats, weights: Floats, weights_name: str) -> Floats:
    require(weights.sum(axis=-1) > 0, f"{weights_name} must not be all zeros")
    mean: Floats = np.average(values, axis=-1, weights=weights)
    return mean


def period_intensity(intensity: ArrayLike, mean_age_change: ArrayLike) -> Floats:
    """The period intensity that cohorts of constant `intensity` give: intensity * (1 - mean_age_change).

    `mean_age_change` is in years from one cohort to the next, and negative when events come earlier.
    """
    level, factor = _translation(intensity, mean_age_change)
    return level * factor


def cohort_intensity(intensity: ArrayLike, mean_age_change: ArrayLike) -> Floats:
    """The cohorts' intensity behind a period `intensity`: the inverse of `period_intensity`."""
    level, factor = _translation(intensity, mean_age_change)
    return level / factor


def _translation(intensity: ArrayLike, mean_age_change: ArrayLike) -> tuple[Floats, ...]:
    change = numbers("mean_age_change", mean_age_change)
    require(change < 1, "mean_age_change must be below 1: give the change from one cohort to the next, in years")
    return matching(intensity=intensity, mean_age_change=1 - change)
