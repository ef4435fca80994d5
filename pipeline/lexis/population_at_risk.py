"""The population at risk: birth cohorts and marriage cohorts, with their birthdays or anniversaries."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.model import AGES, OPEN_DURATION, Country, Counts, EventKey, Population
from lexisdb.pipeline.quality import Qualities, Quality, lower_quality

# By judgement: events in the open duration group are spread over twenty years, each with 0.85 of the year before.
_OPEN_GROUP_YEARS, _OPEN_GROUP_DECLINE = 20, 0.85
_OPEN_DURATIONS = OPEN_DURATION + np.arange(_OPEN_GROUP_YEARS)
_OPEN_WEIGHTS = _OPEN_GROUP_DECLINE ** np.arange(_OPEN_GROUP_YEARS)
_OPEN_WEIGHTS /= _OPEN_WEIGHTS.sum()
# After the last known total of marriages. By judgement: such recent cohorts have few divorces, so size matters little.
_MAX_YEARS_EXTRAPOLATED = 2
MEAN_OPEN_DURATION = float((_OPEN_WEIGHTS * _OPEN_DURATIONS).sum() + 0.5)


class AtRisk(NamedTuple):
    cohorts: CohortSizes
    quality: Qualities  # (year, age)
    provisional: Bools  # (year,)
    open_group: Floats | None = None  # (year,): the weighted mean size of the cohorts in the open duration group


def birthdays_by_age(country: Country) -> Birthdays:
    """The birthdays of the cohort that reaches each age, (year, age 0-100); uniform without counts by month."""
    if country.birth_months is None or not len(country.years):
        return Birthdays.even((len(country.years), AGES))
    born = np.arange(country.years[0] - AGES, country.years[-1] + 1)
    rows = np.arange(len(country.years))[:, None] + AGES - np.arange(AGES)
    return Birthdays.from_months(country.birth_months, born).at(rows)


def population_or_unknown(country: Country, sex: str) -> Population:
    unknown = Counts.unknown(len(country.years))
    return country.population.get(sex, Population(unknown, unknown))


def population_at_risk(population: Population, birthdays: Birthdays, ages: range) -> AtRisk:
    """The birth cohorts that cross `ages` in each year."""
    january, december = population.january, population.december
    cohorts = CohortSizes.crossing(
        january.values, december.values, ages, birthdays.at(slice(ages.start, ages.stop + 1))
    )
    quality = np.maximum(january.quality, december.quality)[:, ages.start : ages.stop]
    return AtRisk(cohorts, quality, january.provisional | december.provisional)


def marriage_cohort_sizes(totals: Floats, durations: int) -> Floats:
    """Initial sizes of the marriage cohorts, (year, duration reached), from the marriages of each year, (year,).

    size[t, d] = totals[t - d]. An unknown total is interpolated linearly; before the first known total and after
    the last, the nearest one is used. All sizes are NaN if no total is known.
    """
    known = np.flatnonzero(np.isfinite(totals))
    if not len(known):
        return np.full((len(totals), durations), np.nan)
    sizes: Floats = np.interp(np.arange(len(totals))[:, None] - np.arange(durations), known, totals[known])
    return sizes


def marriages_at_risk(country: Country) -> AtRisk:
    """The marriage cohorts at their initial sizes. An interpolated size has the quality `estimated`."""
    count = len(country.years)
    events = country.events.get(EventKey("marriages"))
    counts = events.counts if events else Counts.unknown(count)
    months = np.full((count, 12), np.nan) if events is None or events.months is None else events.months
    known = np.flatnonzero(np.isfinite(counts.total))
    cohort = np.arange(count)[:, None] - np.arange(_OPEN_DURATIONS[-1] + 1)
    row = np.maximum(cohort, 0)
    sizes = marriage_cohort_sizes(counts.total, cohort.shape[1])
    if len(known):
        usable = (cohort[:, :1] >= known[0]) & (cohort <= known[-1] + _MAX_YEARS_EXTRAPOLATED)
        sizes = np.where(usable, sizes, np.nan)
    estimated = (cohort < 0) | np.isnan(counts.total[row])
    quality = lower_quality(counts.total_quality[row], Quality.ESTIMATED, estimated)

    closed = slice(None, OPEN_DURATION + 1)
    anniversaries = Birthdays.from_months(months, country.years).at(row[:, closed])
    return AtRisk(
        CohortSizes(sizes[:, closed], sizes[:, closed], anniversaries),
        np.maximum(quality[:, closed], quality[:, 1 : OPEN_DURATION + 2]),
        counts.provisional,
        (sizes[:, OPEN_DURATION:] * _OPEN_WEIGHTS).sum(axis=1),
    )
