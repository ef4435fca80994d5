"""Death rates within a pyramid's open age group, extrapolated from the ages below it and fitted to its deaths."""

import math
from collections.abc import Callable
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import survival_ratios
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents

_AGES: Final = np.arange(LIFESPAN)
# All by judgement; `python -m benchmarks.corrections` measures the result. Slopes are in logits per year of age.
_FITTED_AGES: Final = 15
_YOUNGEST_FITTED_AGE: Final = 40  # younger ages say little about old-age mortality
_SLOPE_RIDGE: Final = 1e4  # in deaths times squared years; shrinks the slope of a small population towards 0
_MAX_SLOPE: Final = 0.03
_PIVOT_BELOW_OPEN_AGE: Final = 5  # years; the slope is adjusted from this age on
_ADJUSTMENT_SD: Final = 0.02  # the prior standard deviation of that adjustment
_MAX_ADJUSTMENT: Final = 2  # in those standard deviations
_DEATHS_CV: Final = 0.02  # the relative variation of a year's deaths, in addition to Poisson variation


class CohortDeaths(NamedTuple):
    """The deaths of a pyramid's cohorts from `begin` to `end`, which are in years from its date."""

    counts: Floats  # (LIFESPAN,) by age at the pyramid's date
    begin: float
    end: float
    open_age: float  # of the submitted deaths

    def expected_per_person(self, rates: Floats) -> Floats:
        """(LIFESPAN,): the deaths expected at these `rates` for each person in the pyramid."""
        return 1 / survival_ratios(self.begin, 0, LIFESPAN, rates) - 1 / survival_ratios(self.end, 0, LIFESPAN, rates)


def cohort_deaths_around(time: float, vital_events: VitalEvents, death_open_ages: Floats) -> CohortDeaths | None:
    """Those of the year before `time` and the year after it, or else of one year; None if none are known."""
    year, first_year = math.floor(time), vital_events.first_year
    for begin, end in ((time - 1, time + 1), (time - 1, time), (time, time + 1), (year, year + 1)):
        if (counts := vital_events.died(begin, end, time, LIFESPAN)) is not None:
            open_age = death_open_ages[math.floor(begin) - first_year : math.ceil(end) - first_year].min()
            return CohortDeaths(counts, begin - time, end - time, open_age)
    return None


def extrapolate_death_rates(deaths: Floats, population: Floats) -> Floats:
    """(LIFESPAN,): logit m(x) = logit standard(x) + a + b x, from a year's `deaths` and `population`, both (age,).

    a and b are fitted to the last 15 ages by ridge regression, weighted by the deaths.
    """
    ages = np.arange(max(len(deaths) - _FITTED_AGES, min(len(deaths), _YOUNGEST_FITTED_AGE)), len(deaths))
    ages = ages[(deaths[ages] > 0) & (population[ages] > deaths[ages])]
    if not len(ages):
        return STANDARD_DEATH_RATES
    standard = np.log(STANDARD_DEATH_RATES / (1 - STANDARD_DEATH_RATES))
    difference, weight = np.log(deaths[ages] / (population[ages] - deaths[ages])) - standard[ages], deaths[ages]
    mean_age, intercept = np.average(ages, weights=weight), np.average(difference, weights=weight)
    slope = (weight * (ages - mean_age)) @ difference / (weight @ (ages - mean_age) ** 2 + _SLOPE_RIDGE)
    logits = standard + intercept + np.clip(slope, -_MAX_SLOPE, _MAX_SLOPE) * (np.maximum(_AGES, ages[0]) - mean_age)
    return np.asarray(1 / (1 + np.exp(-logits)))


def fit_slope_to_deaths(
    rates: Floats, split: Callable[[Floats], Floats], deaths: CohortDeaths, open_age: int
) -> Floats:
    """`rates`, with their logit slope adjusted so that the open group has about its observed deaths D.

    `split` gives the group's single ages for any rates. With E the expected deaths, and g the change in log E for one
    standard deviation of slope, the adjustment is g log(D / E) / (g^2 + 1 / D + cv^2) standard deviations. It is
    therefore small when the deaths are few, or depend little on the slope.
    """
    odds, from_pivot = rates / (1 - rates), np.maximum(_AGES - open_age + _PIVOT_BELOW_OPEN_AGE, 0)

    def adjusted(slope: float) -> Floats:
        return 1 / (1 + np.exp(-slope * from_pivot) / odds)

    expected, if_steeper = (
        float(split(one) @ deaths.expected_per_person(one)[open_age:]) for one in (rates, adjusted(_ADJUSTMENT_SD))
    )
    observed = deaths.counts[open_age:].sum()
    if not (if_steeper > expected > 0 and observed > 0):
        return rates
    effect = math.log(if_steeper / expected)
    deviations = effect * math.log(observed / expected) / (effect**2 + 1 / observed + _DEATHS_CV**2)
    return adjusted(_ADJUSTMENT_SD * float(np.clip(deviations, -_MAX_ADJUSTMENT, _MAX_ADJUSTMENT)))
