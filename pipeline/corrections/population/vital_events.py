"""The births and deaths by which cohorts are followed from one date to another."""

import math
from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, shifted
from lexisdb.pipeline.dates import MONTH_STARTS, whole_and_fraction


@dataclass(frozen=True)
class VitalEvents:
    """What enters and leaves the cohorts of one sex. NaN where not known."""

    first_year: int
    births: Floats  # (year, 12)
    deaths: Floats  # (year, age reached)

    def born(self, start: float, length: float, size: int) -> Floats:
        """(size,): the births from `start` - k over `length` (a year at most), for k = 0, 1, 2 ..."""
        year, part = whole_and_fraction(start)

        def within(year: int, begin: float, end: float) -> Floats:
            overlap = np.maximum(np.minimum(MONTH_STARTS[1:], end) - np.maximum(MONTH_STARTS[:-1], begin), 0)
            yearly = (self.births * (overlap / np.diff(MONTH_STARTS)))[:, overlap > 1e-8].sum(axis=1)
            return shifted(yearly[::-1], year - self.first_year - len(yearly) + 1, size)

        births = within(year, part, part + length)
        return births + within(year + 1, 0, part + length - 1) if part + length > 1 + 1e-8 else births

    def died(self, start: float, end: float, time: float, size: int) -> Floats | None:
        """(size,): the deaths between two dates of the cohorts of each age at `time`; None unless all are known."""
        year_then, part = whole_and_fraction(time)
        deaths = np.zeros(size)
        for year in range(math.floor(start), math.ceil(end)):
            if not 0 <= year - self.first_year < len(self.deaths) or np.isnan(self.deaths[year - self.first_year, 0]):
                return None
            cohorts = shifted(self.deaths[year - self.first_year], year_then - year, size + 1, 0, 0)
            deaths += (min(end, year + 1) - max(start, year)) * (part * cohorts[:-1] + (1 - part) * cohorts[1:])
        return deaths


NO_VITAL_EVENTS: Final = VitalEvents(0, np.full((1, 12), np.nan), np.full((1, 1), np.nan))
