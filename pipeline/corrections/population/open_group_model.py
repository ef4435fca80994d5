"""An open age group's people and death rates, fitted together to its count and its deaths.

    log P(x) = log survival(x; m) + log cohort size(x),        deaths(x) = P(x) m(x)

Neither is known alone: the same deaths can come from older people or from higher rates. The rates m start from a
model life table, and the cohort sizes from an earlier pyramid or from the ages below the group. Each has an
uncertainty, and the fit changes each as far as its uncertainty allows.
"""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.schedule_model import ScheduleModel, smooth_departures
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.open_group_mortality import CohortDeaths, age_bands

_AGES: Final = np.arange(LIFESPAN)
_MIDDLES: Final[Floats] = np.arange(0.5, LIFESPAN, dtype=np.float64)
_TINY: Final = 1e-12
_JOINED_AGES: Final = 20  # those below the group that show the level and the trend of the cohorts' sizes
# The constants were chosen on the training countries of `benchmarks.damage`. Pairs are a mean and a standard deviation.
_GROWTH: Final = (0.01, 0.01)  # of births, in a year
# Older cohorts met higher death rates than today's, so there are fewer of them than in a stable population.
_DECLINE: Final = (0.022, 0.006)  # of the death rates, in a year, where they are low
_DECLINE_FROM_E0: Final = (45, 80)  # no decline at the first life expectancy, and the full one at the second
_COHORT_SIZES: Final = np.vstack([0.1 * smooth_departures(4), 0.1 * smooth_departures(15)])
_COHORTS_FOLLOWED: Final = 0.01 * smooth_departures(10)  # after one year from an earlier pyramid
_UNUSUAL: Final = (0.2, 4.0)  # the gap in logs from which a band is unusual, and the irregularity for each unit more
# By judgement: the most by which a cohort exceeds the model population, and by which the fit changes a death rate.
_MAX_ABOVE_MODEL, _MAX_RATE_CHANGE = 3.0, 1.6
_IRREGULAR_PEOPLE, _IRREGULAR_DEATHS = 0.03, 0.015  # of a band's count, beyond chance


class FollowedCohorts(NamedTuple):
    sizes: Floats  # (LIFESPAN,) in an earlier pyramid, by their age now
    years: float  # since that pyramid
    uncounted: Floats  # (LIFESPAN,): the share of each size that rests on a model alone


class OpenGroup(NamedTuple):
    """Both are (LIFESPAN,)."""

    people: Floats
    death_rates: Floats


def fit_open_group(
    closed: Floats, count: float, deaths: CohortDeaths, rates: ScheduleModel, followed: FollowedCohorts | None
) -> OpenGroup:
    """`closed` (age,) are the people below the group, and `rates` the model that their deaths give."""
    start, first_rates = len(closed), rates.rates
    lived = _years_lived(_MIDDLES)
    sizes, of_sizes = _usual_cohort_sizes(first_rates, start)
    log_people = _scaled(sizes - lived @ first_rates, start, count)
    if followed:
        lived -= _years_lived(_MIDDLES - followed.years)
        survivors = _scaled(np.log(followed.sizes + _TINY) - lived @ first_rates, start, count)
        log_people = _scaled(np.minimum(survivors, log_people + np.log(_MAX_ABOVE_MODEL)), start, count)
        of_sizes = np.sqrt(followed.years) * _COHORTS_FOLLOWED
    log_deaths = log_people + np.log(deaths.expected_per_person(first_rates) + _TINY)

    # One model of three series side by side: people, deaths and death rates. It is linear in their logs.
    of_rates = rates.departures
    of_survival, of_sizes = -(of_rates * first_rates) @ lived.T, np.vstack([np.ones(LIFESPAN), of_sizes])
    departures = np.block([[of_survival, of_survival + of_rates, of_rates], [of_sizes, of_sizes, 0 * of_sizes]])
    counts, cells, irregular = _observations(closed if not followed else closed[:0], start, count, deaths)
    mean = np.concatenate([log_people, log_deaths, rates.mean])
    model = ScheduleModel(mean, departures, np.hypot(irregular, _of_unusual_cohorts(counts, cells, mean)))
    people, _, fitted_rates = model.given(counts, cells).rates.reshape(3, LIFESPAN)
    # No age structure explains the deaths of a group that is overstated. The fit then bends the rates beyond belief.
    if np.abs(np.log(fitted_rates / first_rates))[start:].max() > np.log(_MAX_RATE_CHANGE):
        return OpenGroup(np.exp(log_people), first_rates)
    return OpenGroup(people, fitted_rates)


def _scaled(log_people: Floats, start: int, count: float) -> Floats:
    """So that the ages from `start` on hold the `count`."""
    return np.asarray(log_people + np.log(count + 0.5) - np.logaddexp.reduce(log_people[start:]))


def _of_unusual_cohorts(counts: Floats, cells: Floats, mean: Floats) -> Floats:
    """(cell,): more irregularity for a band of people far below or above both its neighbours, as after a war.

    Such a band says little about the cohorts next to it.
    """
    bands = int(cells[:, :LIFESPAN].any(axis=1).sum())
    gaps = np.log((counts + 0.5) / (cells @ np.exp(mean) + 0.5))[:bands]
    neighbours = np.stack([gaps[:-2], gaps[2:]])
    beyond = np.abs(gaps[1:-1] - np.clip(gaps[1:-1], neighbours.min(axis=0), neighbours.max(axis=0)))
    extra = np.zeros(len(counts))
    extra[1 : bands - 1] = _UNUSUAL[1] * np.maximum(beyond - _UNUSUAL[0], 0)
    return extra


def _years_lived(ages: Floats) -> Floats:
    """(age, LIFESPAN): at each completed age, by those who reach these exact `ages`."""
    return np.asarray(np.clip(ages[:, None] - _AGES, 0, 1))


def _usual_cohort_sizes(rates: Floats, start: int) -> tuple[Floats, Floats]:
    """The logs of the ratios to a stationary population, and their departures."""
    e0 = np.exp(-np.cumsum(rates)).sum()
    # By age x: the sum over the adult ages y below it of m(y) * (x - y).
    past_deaths = np.cumsum(np.cumsum(rates * (_AGES >= 40)))
    decline = _DECLINE[0] * np.interp(e0, _DECLINE_FROM_E0, (0, 1))
    older, past_deaths = _AGES - start, past_deaths - past_deaths[start]
    departures = np.vstack([_GROWTH[1] * older, _DECLINE[1] * past_deaths, _COHORT_SIZES])
    return -_GROWTH[0] * older - decline * past_deaths, departures


def _observations(closed: Floats, start: int, count: float, deaths: CohortDeaths) -> tuple[Floats, Floats, Floats]:
    """Counts (cell,), the ages of each in the three series (cell, 3 * LIFESPAN), and each one's irregularity."""
    below = age_bands(max(len(closed) - _JOINED_AGES, 0), len(closed))[::-1]
    known = np.pad(closed, (0, LIFESPAN - len(closed)))
    below = below[~np.isnan(np.where(below, known, 0).sum(axis=1))]
    last = int(np.clip(deaths.open_age - 1, start, LIFESPAN - 1))
    of_people = np.vstack([below, start <= _AGES])
    of_deaths = np.vstack([age_bands(start, last), last <= _AGES])
    cells = np.zeros((len(of_people) + len(of_deaths), 3, LIFESPAN))
    cells[: len(of_people), 0], cells[len(of_people) :, 1] = of_people, of_deaths
    counts = np.concatenate([below @ np.nan_to_num(known), [count], of_deaths @ deaths.counts])
    irregular = np.repeat([_IRREGULAR_PEOPLE, 0, _IRREGULAR_DEATHS], [len(below), 1, len(of_deaths)])
    return counts, cells.reshape(len(cells), -1), irregular
