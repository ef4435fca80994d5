"""A pyramid carried over one year for which there is no second pyramid (Calot and Sardon, chapter 1)."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.model import AGES, Country, Counts, EventKey
from lexisdb.pipeline.quality import Quality


def aged(january: Floats, births: Floats | float) -> Floats:
    """(..., age): the cohorts of 1 January and the year's births, at their ages on 31 December."""
    cohorts = np.concatenate([np.asarray(births, float)[..., None], january[..., :-1]], axis=-1)
    cohorts[..., -1] += january[..., -1]
    return cohorts


STANDARD_RATIOS: Final = group_oldest_ages(STATIONARY) / aged(group_oldest_ages(STATIONARY), 1.0)


class AnnualBalances(NamedTuple):
    """One sex's stocks and flows; NaN where not known."""

    january: Floats  # (year, age)
    december: Floats  # (year, age)
    births: Floats  # (year,)
    deaths: Floats  # (year, age), by age on 31 December

    @classmethod
    def of(cls, country: Country, sex: str) -> "AnnualBalances":
        population, size = country.population[sex], len(country.years)
        deaths = np.full((size, AGES), np.nan)
        if events := country.events.get(EventKey("deaths", sex)):
            deaths = events.lower + aged(events.upper, np.zeros(size))
        births = country.newborns.get(sex, np.full(size, np.nan))
        return cls(population.january.values, population.december.values, births, deaths)

    def rows(self, rows: list[int]) -> "AnnualBalances":
        return AnnualBalances(*(array[rows] for array in self))


def _mean(values: Floats) -> Floats:
    """Over the years that are known; NaN if none is."""
    return ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0), np.nan)


def _first_known(*candidates: Floats) -> Floats:
    values = candidates[0]
    for candidate in candidates[1:]:
        values = np.where(np.isnan(values), candidate, values)
    return np.maximum(values, 0)


def project(january: Floats, births: float, deaths: Floats, past: AnnualBalances, method: str) -> Floats:
    """(age,) on 31 December, from the pyramid of 1 January and the latest years that have both pyramids.

    components  less the year's `deaths`, plus the mean net migration of the `past` at each age
    ratios      times the mean apparent survival ratios of the `past`
    cohorts     each cohort changes by as much as it did in the last year
    ageing      less the year's deaths, or else those of a standard life table; nobody migrates

    Each falls back on those after it where it lacks an input. An age that no cohort feeds keeps its count.
    """
    cohorts, earlier = aged(january, births), aged(past.january, past.births)
    migration = _mean(past.december - earlier + past.deaths)
    by_ratios = cohorts * _mean(ratio(past.december, earlier, np.nan))
    closed = [cohorts - deaths, cohorts * STANDARD_RATIOS, january]
    if method == "components":
        return _first_known(cohorts - deaths + migration, by_ratios, *closed)
    if method == "cohorts" and len(earlier):
        change = (past.december - earlier)[-1]
        # The youngest lose most in their first months, and the open age is no cohort: these repeat their age's change.
        return _first_known(cohorts + np.concatenate([change[:2], change[1:-2], change[-1:]]), by_ratios, *closed)
    return _first_known(by_ratios, *closed) if method == "ratios" else _first_known(*closed)


def project_backward(december: Floats, deaths: Floats) -> Floats:
    """(age,) on 1 January from the pyramid of 31 December and the year's deaths, without migration."""
    cohorts = _first_known(december + deaths, december / STANDARD_RATIOS)
    oldest = group_oldest_ages(STATIONARY)[-2:]
    return _first_known(np.append(cohorts[1:-1], cohorts[-1] * oldest / oldest.sum()), december)


def impute(counts: Counts, row: int, values: Floats, lacking: Bools) -> float:
    """Give the year's `lacking` ages these `values`, scaled to its total if it has one. Returns their sum."""
    known = counts.values[row]
    filled = np.where(lacking, values, known)
    left = counts.total[row] - known[~lacking].sum()
    if np.isnan(counts.total[row]):
        counts.total[row], counts.total_quality[row] = filled.sum(), Quality.IMPUTED
    elif left >= 0 and values[lacking].sum() > 0:
        filled[lacking] *= left / values[lacking].sum()
    elif not np.isnan(left) and left != 0:
        return 0.0
    counts.values[row], counts.quality[row, lacking] = filled, Quality.IMPUTED
    return float(np.nansum(filled[lacking]))
