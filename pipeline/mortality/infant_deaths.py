"""Mortality at ages 0 and 1, where the hazard falls too fast to be linear. Arrays are (year, age) from age 0."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, share
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.mortality.a0 import a0_andreev_kingkade

# Of a cohort's deaths in the year of its first birthday, 20-30% come after the birthday in the HMD.
_PRIOR_SHARE_AFTER_BIRTHDAY = 0.25
# The rest are by judgement.
_PRIOR_DEATHS = 30  # the weight of that prior, in deaths
_ODDS_FACTOR = 0.9  # the odds of after to before, over the ratio of the next older cohort's deaths to its own
_MAX_SHARE_AFTER_BIRTHDAY = 0.5  # since mortality falls with age
_COHORT_RATIO_RANGE = (0.25, 4)  # of two successive birth cohorts; it binds only with small counts


def split_infant_deaths(deaths: Triangles, cohorts: CohortSizes, sex: str) -> Triangles:
    """Split the square of age 0, and the parallelogram that holds the first birthday.

    A death at age x falls in the year of birth with probability 1 - x, so lower : upper = (1 - a0) : a0,
    each times the size of its cohort.
    """
    a0 = a0_andreev_kingkade(known_or(ratio(deaths.squares[:, 0], cohorts.mean_by_age[:, 0]), 0), sex)
    cohort_ratio = known_or(ratio(cohorts.end[:, 0], cohorts.start[:, 1], 1), 1)
    under_two = deaths.at(slice(None, 2))
    under_two = under_two._replace(in_square=under_two.in_square & [True, False])
    under_two = under_two.split_squares(share((1 - a0) * np.clip(cohort_ratio, *_COHORT_RATIO_RANGE), a0)[:, None])
    own, older = deaths.parallelograms[:, 1:3].T
    after = (_ODDS_FACTOR * older + _PRIOR_SHARE_AFTER_BIRTHDAY * _PRIOR_DEATHS) / (
        own + _ODDS_FACTOR * older + _PRIOR_DEATHS
    )
    under_two = under_two.split_parallelograms(np.minimum(after, _MAX_SHARE_AFTER_BIRTHDAY)[:, None])
    lower, upper = deaths.lower.copy(), deaths.upper.copy()
    lower[:, :2], upper[:, :2] = under_two.lower, under_two.upper
    return deaths._replace(lower=lower, upper=upper)


def infant_probability_bounds(deaths: Triangles, cohorts: CohortSizes, births: Floats) -> tuple[Floats, Floats]:
    """lower, upper, each (bound, year, age 0-1): the least and greatest probability of dying in each triangle.

    The bounds put all net migration at the start or at the end of the year, after Calot and Franco (2001).
    """
    lower, upper = deaths.lower[:, :3], deaths.upper[:, :2]
    # Each cohort's size on entering the triangle: from 31 December plus its deaths, and from 1 January or the births
    entered = cohorts.end[:, :2] + lower[:, :2]
    entering = np.column_stack([births, cohorts.start[:, 1] - upper[:, 0]])
    present = cohorts.start[:, 1:3]
    stayed = cohorts.end[:, 1:3] + lower[:, 1:] + upper
    return _bounds(lower[:, :2], entered, entering), _bounds(upper, present, stayed)


def _bounds(deaths: Floats, one: Floats, other: Floats) -> Floats:
    """deaths / size, for two estimates of the size. One that is unknown, or not above the deaths, takes the larger."""
    one, other = np.where(one > deaths, one, np.fmax(one, other)), np.where(other > deaths, other, np.fmax(one, other))
    return ratio(deaths, np.maximum(np.stack([np.maximum(one, other), np.minimum(one, other)]), deaths))
