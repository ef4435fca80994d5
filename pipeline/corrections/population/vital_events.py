"""The births and deaths by which cohorts are followed from one date to another."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, shifted
from lexisdb.pipeline.dates import MONTH_STARTS, whole_and_fraction

_DATE_TOLERANCE: Final = 1e-8  # years; a shorter overlap is floating-point error


@dataclass(frozen=True)
class VitalEvents:
    """The births and deaths of one sex. NaN where not known."""

    first_year: int
    births: Floats  # (year, 12)
    deaths: Floats  # (year, age reached)

    def without_deaths(self) -> "VitalEvents":
        """The same births, with all deaths unknown."""
        return VitalEvents(self.first_year, self.births, np.full((1, 1), np.nan))

    def born(self, start: float, length: float, size: int) -> Floats:
        """(size,): the births in the `length` years (1 at most) from the date `start` - k, for k = 0, 1, 2 ...

        Births are taken as uniform within each month.
        """
        year, fraction = whole_and_fraction(start)

        def within(year: int, begin: float, end: float) -> Floats:
            overlap = np.maximum(np.minimum(MONTH_STARTS[1:], end) - np.maximum(MONTH_STARTS[:-1], begin), 0)
            yearly = (self.births * (overlap / np.diff(MONTH_STARTS)))[:, overlap > _DATE_TOLERANCE].sum(axis=1)
            return shifted(yearly[::-1], year - self.first_year - len(yearly) + 1, size)

        births = within(year, fraction, fraction + length)
        return (
            births + within(year + 1, 0, fraction + length - 1) if fraction + length > 1 + _DATE_TOLERANCE else births
        )

    def has_deaths(self, time: float) -> bool:
        """Whether the deaths of the year of this date are known."""
        row = math.floor(time) - self.first_year
        return 0 <= row < len(self.deaths) and not np.isnan(self.deaths[row, 0])

    def spells(self, start: float, end: float) -> list[tuple[float, float]]:
        """The time between two dates, cut wherever years with known deaths meet years without."""
        years = range(math.floor(start) + 1, math.ceil(end))
        return list(
            pairwise([start, *(year for year in years if self.has_deaths(year) != self.has_deaths(year - 1)), end])
        )

    def died(self, start: float, end: float, time: float, size: int) -> Floats | None:
        """(size,): the deaths between two dates of the cohorts of each age at `time`; None unless all are known.

        Deaths are taken as uniform within each year and cohort.
        """
        reference_year, fraction = whole_and_fraction(time)
        deaths = np.zeros(size)
        for year in range(math.floor(start), math.ceil(end)):
            if not self.has_deaths(year):
                return None
            cohorts = shifted(self.deaths[year - self.first_year], reference_year - year, size + 1, 0, 0)
            deaths += (min(end, year + 1) - max(start, year)) * (fraction * cohorts[:-1] + (1 - fraction) * cohorts[1:])
        return deaths
