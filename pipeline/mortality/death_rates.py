"""The force of mortality from deaths and populations, after Calot and Franco (2001).

Arrays are (year, age), for ages 0 to 100 and over.
"""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, unknown_with
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.hazards import MAX_HAZARD, Hazards, crude_hazards, refined_hazards, triangle_probabilities
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.mortality.a0 import q0_from_m0
from lexisdb.pipeline.mortality.infant_deaths import infant_probability_bounds, split_infant_deaths

_MAX_PROBABILITY = -np.expm1(-MAX_HAZARD)


class RefinedMortality(NamedTuple):
    """Deaths by Lexis triangle, the hazard at each age, and the probability of dying in each triangle."""

    triangles: Triangles
    hazards: Hazards  # to 99
    lower_probability: Floats  # to 99
    upper_probability: Floats


def hazard_from_probability(probability: Floats) -> Floats:
    """-log(1 - probability), at most MAX_HAZARD."""
    hazard: Floats = -np.log1p(-np.minimum(probability, _MAX_PROBABILITY))
    return hazard


def crude_mortality(deaths: Floats, exposure: Floats, sex: str) -> Hazards:
    """Method C, at ages 0-99: the hazard is the death rate. At age 0 deaths come early, so it uses a0."""
    hazards = crude_hazards(deaths[:, :OPEN_AGE], exposure[:, :OPEN_AGE])
    hazards.hazard[:, 0] = hazard_from_probability(q0_from_m0(hazards.hazard[:, 0], sex))
    return hazards


def refined_mortality(
    deaths: Triangles, january: Floats, december: Floats, births: Floats, birthdays: Birthdays, sex: str
) -> RefinedMortality:
    """Methods A and B. `births` is (year,), NaN if unknown; `birthdays` is by age reached, 0 to 100."""
    cohorts = CohortSizes.crossing(january[:, :OPEN_AGE], december[:, :OPEN_AGE], range(OPEN_AGE), birthdays)
    deaths = _split_open_age(split_infant_deaths(deaths, cohorts, sex), january)
    later = slice(1, OPEN_AGE)
    split, hazards = refined_hazards(
        deaths.at(later),
        CohortSizes(cohorts.start[:, 1:], cohorts.end[:, 1:], birthdays.at(slice(1, None))),
    )
    deaths.lower[:, later], deaths.upper[:, later] = split.lower, split.upper
    closed = deaths.at(slice(None, OPEN_AGE))

    lower, upper = infant_probability_bounds(closed, cohorts, births)
    under_two = hazard_from_probability((1 - (1 - lower) * (1 - upper)).mean(axis=0))
    # Uneven birthdays make the two triangles of age 1 last more or less than a year together.
    under_two[:, 1] = np.minimum(under_two[:, 1] / (birthdays.mean[:, 2] + 1 - birthdays.mean[:, 1]), MAX_HAZARD)
    crude = crude_mortality(closed.squares, cohorts.mean_by_age, sex)
    under_two[:, 0] = np.where(np.isfinite(births), under_two[:, 0], crude.hazard[:, 0])
    under_two = unknown_with(under_two, crude.exposure[:, :2])
    exposure = np.where(under_two > 0, ratio(closed.squares[:, :2], under_two), crude.exposure[:, :2])

    in_lower, in_upper = triangle_probabilities(closed, cohorts)
    in_lower[:, :2], in_upper[:, :2] = lower.mean(axis=0), upper.mean(axis=0)
    hazards = Hazards(np.hstack([under_two, hazards.hazard[:, 1:]]), np.hstack([exposure, hazards.exposure[:, 1:]]))
    return RefinedMortality(deaths, hazards, in_lower, in_upper)


def _split_open_age(deaths: Triangles, january: Floats) -> Triangles:
    """Split the deaths at age reached 100 and over into those before and after the 100th birthday.

    before = january(99) * (1 - sqrt(1 - q)): half a year at the annual probability q of the next younger cohort.
    """
    last = OPEN_AGE - 1
    together = deaths.upper[:, last] + deaths.lower[:, OPEN_AGE]
    probability_below = np.minimum(
        ratio(deaths.lower[:, last] + deaths.upper[:, last - 1], january[:, last - 1], np.nan), 1
    )
    before = np.minimum(january[:, last] * (1 - np.sqrt(1 - probability_below)), together)
    before = np.where(deaths.in_parallelogram[:, OPEN_AGE], known_or(before, deaths.upper[:, last]), np.nan)
    lower, upper = deaths.lower.copy(), deaths.upper.copy()
    upper[:, last] = known_or(before, upper[:, last])
    lower[:, OPEN_AGE] = known_or(together - before, lower[:, OPEN_AGE])
    return deaths._replace(lower=lower, upper=upper)
