"""The deaths of a pyramid's cohorts around its date, and the death rates that they give at its closed ages."""

import math
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.schedule_model import ScheduleModel, standard_model
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import survival_ratios
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents

_AGES: Final = np.arange(LIFESPAN)
_BAND: Final = 5  # years of age. The single ages within a band may themselves be estimates
_YOUNGEST_AGE: Final = 5  # the deaths of younger cohorts include those of infants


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


def age_bands(first: int, stop: int) -> Floats:
    """(band, LIFESPAN): 1 at the ages of each band of five years, counted down from `stop` to no lower than `first`."""
    band = np.where((first <= _AGES) & (stop > _AGES), (stop - 1 - _AGES) // _BAND, -1)
    return np.asarray(band == np.arange(band.max() + 1)[:, None], float)


def death_rates_below(deaths: CohortDeaths, closed: Floats) -> ScheduleModel:
    """A model life table fitted to the `closed` ages (age,). It extends them to the older ones, with an uncertainty."""
    # The last age is left out: some deaths of its cohort are counted in the open group.
    bands = age_bands(_YOUNGEST_AGE, int(min(len(closed), deaths.open_age)) - 1)
    people = np.nan_to_num(np.pad(closed, (0, LIFESPAN - len(closed))))
    counts, middle = bands @ deaths.counts, (deaths.begin + deaths.end) / 2
    at_ages = np.maximum(1 - np.abs(_AGES[:, None] + middle - _AGES), 0)
    # Those who die before the middle of the period have left by then, or were still there if it precedes the pyramid.
    exposures = bands * np.maximum(people * (deaths.end - deaths.begin) - middle * deaths.counts, 0) @ at_ages
    return standard_model("deaths", "T", counts, exposures).given(counts, exposures)
