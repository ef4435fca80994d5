"""A pyramid projected one year forward or backward (Calot and Sardon, chapter 1)."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.model import AGES, Country, EventKey


def age_one_year(january: Floats, births: Floats | float) -> Floats:
    """(..., age): the cohorts of 1 January and the year's births, at their ages on 31 December."""
    cohorts = np.concatenate([np.asarray(births, float)[..., None], january[..., :-1]], axis=-1)
    cohorts[..., -1] += january[..., -1]
    return cohorts


# (AGES,) by age on 31 December: the one-year survival ratios of the standard life table.
STANDARD_SURVIVAL_RATIOS: Final = group_oldest_ages(STATIONARY) / age_one_year(group_oldest_ages(STATIONARY), 1.0)


class AnnualBalances(NamedTuple):
    """The populations, births and deaths of one sex; NaN where not known."""

    january: Floats  # (year, age)
    december: Floats  # (year, age)
    births: Floats  # (year,)
    deaths: Floats  # (year, age), by age on 31 December

    @classmethod
    def of(cls, country: Country, sex: str) -> "AnnualBalances":
        population, size = country.population[sex], len(country.years)
        deaths = np.full((size, AGES), np.nan)
        if events := country.events.get(EventKey("deaths", sex)):
            deaths = events.lower + age_one_year(events.upper, np.zeros(size))
        births = country.newborns.get(sex, np.full(size, np.nan))
        return cls(population.january.values, population.december.values, births, deaths)

    def rows(self, rows: list[int]) -> "AnnualBalances":
        return AnnualBalances(*(array[rows] for array in self))


def _mean_of_known(values: Floats) -> Floats:
    """(age,) from (year, age): the mean of the years that are known; NaN if none is."""
    return ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0), np.nan)


def _first_known(*candidates: Floats) -> Floats:
    """At each age, the first candidate that is not NaN; 0 if that is negative."""
    values = candidates[0]
    for candidate in candidates[1:]:
        values = np.where(np.isnan(values), candidate, values)
    return np.maximum(values, 0)


def project_forward(january: Floats, births: float, deaths: Floats, past: AnnualBalances, method: str) -> Floats:
    """(age,) on 31 December, from the pyramid of 1 January and the latest years that have both pyramids.

    components  less the year's `deaths`, plus the mean net migration of the `past` at each age
    ratios      times the mean apparent survival ratios of the `past`
    cohorts     each cohort changes by as much as it did in the last year
    ageing      less the year's deaths, or else those of a standard life table; nobody migrates

    Where an input is missing, `ratios` is used, and then `ageing`. If a cohort is unknown, as the newborn are
    without births, its age keeps the count of 1 January.
    """
    cohorts, earlier = age_one_year(january, births), age_one_year(past.january, past.births)
    migration = _mean_of_known(past.december - earlier + past.deaths)
    by_ratios = cohorts * _mean_of_known(ratio(past.december, earlier, np.nan))
    without_migration = [cohorts - deaths, cohorts * STANDARD_SURVIVAL_RATIOS, january]
    if method == "components":
        return _first_known(cohorts - deaths + migration, by_ratios, *without_migration)
    if method == "cohorts" and len(earlier):
        change = (past.december - earlier)[-1]
        # Age 0 and the open group repeat the change at their own age: infant mortality does not recur a year
        # later, and the open group is not one cohort. Age 1 does the same.
        return _first_known(
            cohorts + np.concatenate([change[:2], change[1:-2], change[-1:]]), by_ratios, *without_migration
        )
    return _first_known(by_ratios, *without_migration) if method == "ratios" else _first_known(*without_migration)


def project_backward(december: Floats, deaths: Floats) -> Floats:
    """(age,) on 1 January from the pyramid of 31 December and the year's deaths, without migration."""
    cohorts = _first_known(december + deaths, december / STANDARD_SURVIVAL_RATIOS)
    oldest = group_oldest_ages(STATIONARY)[-2:]
    return _first_known(np.append(cohorts[1:-1], cohorts[-1] * oldest / oldest.sum()), december)
