"""Ages 0 and 1, where mortality falls too fast for a straight line. Arrays are (year, age) from age 0."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, share
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.mortality.a0 import a0_andreev_kingkade

# Of a cohort's deaths in the year of its first birthday, those after the birthday are 20-30% in the HMD. Their odds
# follow the next cohort's deaths over its own, and the usual share counts for as much as a few deaths.
_AFTER_FIRST_BIRTHDAY, _FEW_DEATHS, _ODDS = 0.25, 30, 0.9


def split_infants(deaths: Triangles, cohorts: CohortSizes, sex: str) -> Triangles:
    """Split the square of age 0, and the parallelogram that holds the first birthday.

    A death at age x falls in the year of birth with probability 1 - x, so the time lived gives the square's split.
    """
    lived = a0_andreev_kingkade(known_or(ratio(deaths.squares[:, 0], cohorts.mean_by_age[:, 0]), 0), sex)
    growth = known_or(ratio(cohorts.end[:, 0], cohorts.start[:, 1], 1), 1)
    first = deaths.at(slice(None, 2))
    first = first._replace(in_square=first.in_square & [True, False])
    first = first.split_squares(share((1 - lived) * np.clip(growth, 0.25, 4), lived)[:, None])
    own, older = deaths.parallelograms[:, 1:3].T
    after = (_ODDS * older + _AFTER_FIRST_BIRTHDAY * _FEW_DEATHS) / (own + _ODDS * older + _FEW_DEATHS)
    first = first.split_parallelograms(np.minimum(after, 0.5)[:, None])
    lower, upper = deaths.lower.copy(), deaths.upper.copy()
    lower[:, :2], upper[:, :2] = first.lower, first.upper
    return deaths._replace(lower=lower, upper=upper)


def first_probabilities(deaths: Triangles, cohorts: CohortSizes, births: Floats) -> tuple[Floats, Floats]:
    """lower, upper, each (2, year, 2): the least and the greatest probability of dying in the triangles of 0 and 1.

    They are those with all net migration at one end of the year or at the other (Calot and Sardon).
    """
    lower, upper = deaths.lower[:, :3], deaths.upper[:, :2]
    # Each cohort at the end of the year with its deaths put back, and at its start
    entered = cohorts.end[:, :2] + lower[:, :2]
    entering = np.column_stack([births, cohorts.start[:, 1] - upper[:, 0]])
    present = cohorts.start[:, 1:3]
    stayed = cohorts.end[:, 1:3] + lower[:, 1:] + upper
    return _bounds(lower[:, :2], entered, entering), _bounds(upper, present, stayed)


def _bounds(deaths: Floats, one: Floats, other: Floats) -> Floats:
    """A bound under which all would die, or which is unknown, gives way to the other."""
    one, other = np.where(one > deaths, one, np.fmax(one, other)), np.where(other > deaths, other, np.fmax(one, other))
    return ratio(deaths, np.maximum(np.stack([np.maximum(one, other), np.minimum(one, other)]), deaths))
