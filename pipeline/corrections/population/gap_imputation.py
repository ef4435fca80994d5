"""Which years without a pyramid are imputed. They are interpolated along cohorts, as in `january_first`."""

import math
from itertools import pairwise
from typing import Final

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.messages import year_ranges

# Years between two censuses. By judgement: ten is usual, and a census can be some years late.
MAX_CENSUS_INTERVAL: Final = 15


def is_census_interval(start: float, end: float) -> bool:
    """Half a year is allowed for a change in the date of the census."""
    return end - start <= MAX_CENSUS_INTERVAL + 0.5


def can_interpolate(start: float, end: float, max_gap: int, *, censuses: bool) -> bool:
    """Whether the years between two dates are imputed."""
    return (censuses and is_census_interval(start, end)) or math.floor(end) - math.floor(start) - 1 <= max_gap


def report_unfilled_gaps(context: Context, sex: str, periods: list[list[Pyramid]]) -> None:
    """`periods` are the pyramids between each two changes of territory."""
    max_gap, years = context.options.max_gap, list[int]()
    for pyramids in periods:
        counted = [one for one in pyramids if one.has_ages] or [one for one in pyramids if not math.isnan(one.total)]
        for before, after in pairwise(counted):
            if not can_interpolate(before.time, after.time, max_gap, censuses=before.census and after.census):
                years += range(math.floor(before.time) + 1, math.floor(after.time))
    if years:
        message = (
            f"The population (sex {sex}) has no table by age in {year_ranges(years)}. The gap is longer than max_gap = "
            f"{max_gap}, so it is not filled. Two pyramids whose basis is `census` may be "
            f"{MAX_CENSUS_INTERVAL} years apart."
        )
        context.log.report("unfilled_gap", "notice", message, years[0], "population")
