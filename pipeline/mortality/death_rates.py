"""Period life tables from deaths and pyramids. Arrays are (year, age), for ages 0 to 100 and over."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.hazards import MAX_HAZARD, Hazards, crude_hazards, refined_hazards, triangle_probabilities
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.mortality.a0 import probability_from_rate
from lexisdb.pipeline.mortality.infant_deaths import first_probabilities, split_infants

_MAX_PROBABILITY = -np.expm1(-MAX_HAZARD)


class Deaths(NamedTuple):
    """A year's deaths as the refined method reads them."""

    triangles: Triangles
    forces: Hazards  # to 99
    lower_probability: Floats  # to 99
    upper_probability: Floats


def hazard_from_probability(probability: Floats) -> Floats:
    force: Floats = -np.log1p(-np.minimum(probability, _MAX_PROBABILITY))
    return force


def crude_mortality(deaths: Floats, exposure: Floats, sex: str) -> Hazards:
    """Method C, at ages 0-99: the force is the death rate, except at 0, where deaths come early in the year of age."""
    forces = crude_hazards(deaths[:, :OPEN_AGE], exposure[:, :OPEN_AGE])
    forces.force[:, 0] = hazard_from_probability(probability_from_rate(forces.force[:, 0], sex))
    return forces


def refined_mortality(
    deaths: Triangles, january: Floats, december: Floats, births: Floats, birthdays: Birthdays, sex: str
) -> Deaths:
    """Methods A and B. `births` is (year,), NaN if unknown; `birthdays` is by age reached, 0 to 100."""
    cohorts = CohortSizes.crossing(january[:, :OPEN_AGE], december[:, :OPEN_AGE], range(OPEN_AGE), birthdays)
    deaths = _split_open_age(split_infants(deaths, cohorts, sex), january)
    later = slice(1, OPEN_AGE)
    split, forces = refined_hazards(
        deaths.at(later),
        CohortSizes(cohorts.start[:, 1:], cohorts.end[:, 1:], birthdays.at(slice(1, None))),
    )
    deaths.lower[:, later], deaths.upper[:, later] = split.lower, split.upper
    closed = deaths.at(slice(None, OPEN_AGE))

    lower, upper = first_probabilities(closed, cohorts, births)
    first = hazard_from_probability((1 - (1 - lower) * (1 - upper)).mean(axis=0))
    # Uneven birthdays make the two triangles of age 1 last more or less than a year together.
    first[:, 1] = np.minimum(first[:, 1] / (birthdays.mean[:, 2] + 1 - birthdays.mean[:, 1]), MAX_HAZARD)
    crude = crude_mortality(closed.squares, cohorts.mean_by_age, sex)
    first[:, 0] = np.where(np.isfinite(births), first[:, 0], crude.force[:, 0])
    first += 0 * crude.exposure[:, :2]
    exposure = np.where(first > 0, ratio(closed.squares[:, :2], first), crude.exposure[:, :2])

    in_lower, in_upper = triangle_probabilities(closed, cohorts)
    in_lower[:, :2], in_upper[:, :2] = lower.mean(axis=0), upper.mean(axis=0)
    forces = Hazards(np.hstack([first, forces.force[:, 1:]]), np.hstack([exposure, forces.exposure[:, 1:]]))
    return Deaths(deaths, forces, in_lower, in_upper)


def _split_open_age(deaths: Triangles, january: Floats) -> Triangles:
    """Of the deaths from age 100 reached on, those before that birthday: half of what the cohort below lost."""
    last = OPEN_AGE - 1
    together = deaths.upper[:, last] + deaths.lower[:, OPEN_AGE]
    lost = np.minimum(ratio(deaths.lower[:, last] + deaths.upper[:, last - 1], january[:, last - 1], np.nan), 1)
    before = np.minimum(january[:, last] * (1 - np.sqrt(1 - lost)), together)
    before = np.where(deaths.in_parallelogram[:, OPEN_AGE], known_or(before, deaths.upper[:, last]), np.nan)
    lower, upper = deaths.lower.copy(), deaths.upper.copy()
    upper[:, last] = known_or(before, upper[:, last])
    lower[:, OPEN_AGE] = known_or(together - before, lower[:, OPEN_AGE])
    return deaths._replace(lower=lower, upper=upper)
