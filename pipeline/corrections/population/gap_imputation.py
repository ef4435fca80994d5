"""Which years without a pyramid are imputed. They are interpolated along cohorts, as in `january_first`."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Final, Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.messages import year_ranges

# Years between two censuses. By judgement: ten is usual, and a census can be some years late.
MAX_CENSUS_INTERVAL: Final = 15
_CHANGE_OF_DATE: Final = 0.5  # years allowed beyond a limit, as pyramids are not all of the same day of the year


def is_census_interval(start: float, end: float) -> bool:
    return end - start <= MAX_CENSUS_INTERVAL + _CHANGE_OF_DATE


def can_interpolate(start: float, end: float, max_gap: int, *, censuses: bool) -> bool:
    """Whether the years between two dates are imputed even if their births and deaths are not known."""
    return (censuses and is_census_interval(start, end)) or math.floor(end) - math.floor(start) - 1 <= max_gap


@dataclass(frozen=True)
class FillableGaps:
    """For one sex. Every part of a gap that is filled is filled too, so a further pyramid removes no year."""

    context: Context
    censuses: list[float]  # their dates, in order
    recorded: Bools  # (year,): deaths are known by age, or births and deaths in total

    @classmethod
    def of(cls, context: Context, pyramids: list[Pyramid], vital_events: VitalEvents, natural_change: Floats) -> Self:
        recorded = ~np.isnan(vital_events.deaths[:, 0]) | ~np.isnan(natural_change)
        return cls(context, sorted(pyramid.time for pyramid in pyramids if pyramid.census), recorded)

    def allow(self, start: float, end: float) -> bool:
        """A gap of up to `max_gap` years; one within two censuses; or a longer one with its births and deaths."""
        options, first_year = self.context.options, self.context.first_year
        opening = max((time for time in self.censuses if time <= start), default=-math.inf)
        closing = min((time for time in self.censuses if time >= end), default=math.inf)
        if is_census_interval(opening, closing) or can_interpolate(start, end, options.max_gap, censuses=False):
            return True
        unrecorded = (~self.recorded[math.floor(start) - first_year : math.ceil(end) - first_year]).sum()
        return bool(end - start <= options.max_pyramid_interval + _CHANGE_OF_DATE and unrecorded <= options.max_gap)


def report_unfilled_gaps(gaps: FillableGaps, sex: str, pyramids: list[Pyramid]) -> None:
    options, years = gaps.context.options, list[int]()
    counted = [one for one in pyramids if one.has_ages] or [one for one in pyramids if not math.isnan(one.total)]
    for before, after in pairwise(counted):
        if not gaps.allow(before.time, after.time):
            years += range(math.floor(before.time) + 1, math.floor(after.time))
    if years:
        message = (
            f"The population (sex {sex}) has no table by age in {year_ranges(years)}. The gap is longer than max_gap = "
            f"{options.max_gap}, so it is not interpolated. Two pyramids may be {options.max_pyramid_interval} years "
            f"apart if the births and deaths between them are loaded, or {MAX_CENSUS_INTERVAL} if their basis is "
            "`census`."
        )
        gaps.context.log.report("unfilled_gap", "notice", message, years[0], "population")
