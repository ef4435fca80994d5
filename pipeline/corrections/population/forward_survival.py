"""The first estimate of a pyramid's oldest ages: the survivors of the previous pyramid, or else a model population."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, survival_function
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, shift_ages, survival_ratios
from lexisdb.pipeline.corrections.population.open_group_model import FollowedCohorts, fit_open_group
from lexisdb.pipeline.corrections.population.open_group_mortality import CohortDeaths, death_rates_below
from lexisdb.pipeline.corrections.population.stable_population import (
    JOINING_AGES,
    split_open_stable,
    split_open_stationary,
)
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.model import OPEN_AGE

# All by judgement; `python -m benchmarks.corrections` measures the result.
MAX_YEARS_FOLLOWED: Final = 15  # a cohort is not followed from a more distant pyramid
_EXTRA_DEATH_AGES: Final = 10  # deaths show the sizes of cohorts if their open group starts this much later
_PRIOR_DEATHS: Final = 100  # their Poisson variation, 10%, is about as large as the differences between cohorts
# Of the error of a model population, what is left once its deaths are known by age.
_UNCOUNTED_WITH_DEATHS: Final = 0.45


class OpenPyramid(NamedTuple):
    """A pyramid whose ages from `open_age` on are known only as a sum, or not at all."""

    values: Floats  # (LIFESPAN,); NaN where not known
    time: float
    open_age: int
    has_open_group: bool  # if not, the table stops at `open_age`
    total: float  # NaN if not known
    smoothed_cell: Ints  # (LIFESPAN,): the closed group of each age that was split with no reference; else 0
    uncounted: Floats = np.zeros(LIFESPAN)  # the share of each age that rests on a model alone

    @property
    def dated(self) -> DatedPyramid:
        return DatedPyramid(self.values, self.time)

    @property
    def needed_death_open_age(self) -> int:
        """Deaths whose open group starts below this age say too little about the cohorts of this one."""
        return min(self.open_age + _EXTRA_DEATH_AGES, OPEN_AGE)


class FirstEstimate(NamedTuple):
    values: Floats  # (LIFESPAN,)
    death_rates: Floats  # (LIFESPAN,)
    method: str  # cohorts, stable or stationary
    uncounted: Floats  # as in `OpenPyramid`


def survive_into_open_group(
    pyramid: OpenPyramid,
    earlier: OpenPyramid | None,
    deaths: CohortDeaths | None,
    vital_events: VitalEvents,
    method: str,
) -> FirstEstimate:
    """P(x, t) is proportional to P(x - n, t - n) l(x) / l(x - n), from the pyramid n years `earlier`.

    Without one, it is a model population, times (observed deaths + 100) / (expected deaths + 100) of each cohort.
    The method `stationary` uses neither. A pyramid with no open group is continued by the stationary population.
    """
    start, time = pyramid.open_age, pyramid.time
    closed, values = pyramid.values[:start], pyramid.values.copy()
    model = death_rates_below(deaths, closed) if deaths else None
    rates = model.rates if model else STANDARD_DEATH_RATES
    uncounted = (np.arange(LIFESPAN) >= start).astype(float)
    if not pyramid.has_open_group:
        stationary = survival_function(np.arange(LIFESPAN) + 0.5, rates)
        joining = slice(start - JOINING_AGES, start)
        values[start:] = stationary[start:] * closed[joining].sum() / stationary[joining].sum()
        return FirstEstimate(values, rates, "stationary", uncounted)
    count, followed = float(values[start:].sum()), _followed_cohorts(pyramid, earlier, vital_events)
    if deaths and model:
        people, rates = fit_open_group(closed, count, deaths, model, followed)
        if not followed and deaths.open_age >= pyramid.needed_death_open_age:
            people *= (deaths.counts + _PRIOR_DEATHS) / (people * deaths.expected_per_person(rates) + _PRIOR_DEATHS)
            uncounted *= _UNCOUNTED_WITH_DEATHS if method != "stationary" else 1
        people = people[start:]
    elif followed:
        people = (followed.sizes * survival_ratios(time - followed.years, time, LIFESPAN))[start:]
    else:
        people = split_open_stable(closed, count, rates)
    values[start:] = (
        split_open_stationary(closed, count, rates) if method == "stationary" else scale_to_total(people, count)
    )
    if followed:
        return FirstEstimate(values, rates, "cohorts", uncounted * followed.uncounted)
    return FirstEstimate(values, rates, "stationary" if method == "stationary" else "stable", uncounted)


def _followed_cohorts(
    pyramid: OpenPyramid, earlier: OpenPyramid | None, vital_events: VitalEvents
) -> FollowedCohorts | None:
    if not earlier or pyramid.time - earlier.time > MAX_YEARS_FOLLOWED:
        return None
    sizes = shift_ages(earlier.dated, pyramid.time, vital_events)
    if not sizes[pyramid.open_age :].sum() > 0:
        return None
    years, ages = pyramid.time - earlier.time, np.arange(LIFESPAN)
    return FollowedCohorts(np.nan_to_num(sizes), years, np.interp(ages - years, ages, earlier.uncounted))
