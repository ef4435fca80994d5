"""The error in a pyramid that was followed along cohorts from other dates.

What is not known is when the net migration took place, or beyond the last pyramid how large it was. So the error
grows with the time to the nearest pyramids, and with the net migration that they show. That includes their own faults.
The constants were chosen with `benchmarks.filled_pyramids`, on its training populations.
"""

from dataclasses import dataclass
from typing import Final, Self

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.population.projection import STANDARD_SURVIVAL_RATIOS, AnnualBalances, age_one_year
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, by_territory
from lexisdb.pipeline.model import AGES, Country, Counts, EventKey, number_periods
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.uncertainty.patterns import NO_ERROR, independent, smooth, with_totals, within_groups

_AGE: Final = np.arange(AGES)
_YOUNG_ADULTS: Final = np.exp(-(((_AGE - 26) / 10) ** 2))
# Yearly changes relative to a cohort: the error even where no net migration is seen, and where none can be measured.
_LEAST_CHANGE: Final = 0.0007 + 0.003 * _YOUNG_ADULTS
_USUAL_MIGRATION: Final = 0.002 + 0.006 * _YOUNG_ADULTS + 0.005 * np.exp((_AGE - 90) / 10)
_GROWTH: Final = 0.9  # the error grows with this power of the years; 1 if migration were steady, 0.5 if random
_SHARED_BY_ALL_AGES: Final = 0.6  # relative to the part that is correlated over _LENGTH years of age
_LENGTH: Final = 15.0
_TURNOVER: Final = 0.02  # the share of a cohort that comes or leaves in a year: its count has the error of chance
# Net migration is measured over about five years of age, and five years of time, on each side.
_SMOOTHING: Final = np.exp(-(((_AGE[:, None] - _AGE) / 5) ** 2) / 2)
_YEARS_MEASURED: Final = 5


def errors_of_followed_cohorts(
    counts: Floats, before: ArrayLike, after: ArrayLike, migration: Floats = _USUAL_MIGRATION, *, total_known: bool
) -> Floats:
    """sd = counts * t^0.9 * sqrt(least change^2 + migration^2) at each age, where 1/t = 1/before + 1/after.

    `counts` (AGES,) is zero at the ages that were observed. `before` and `after` are the years to the nearest pyramids,
    infinite where there is none. `migration` (AGES,) is the size of a year's net migration, relative to the cohort.
    """
    years = ratio(1, ratio(1, before, np.inf) + ratio(1, after, np.inf), 1.0)
    deviations = counts * years**_GROWTH * np.hypot(_LEAST_CHANGE, migration)
    chance = independent(np.sqrt(years * _TURNOVER * counts))
    by_age = np.vstack([_SHARED_BY_ALL_AGES * deviations, smooth(deviations, _LENGTH), chance])
    return with_totals(within_groups(by_age, counts, np.zeros(AGES, np.int64)) if total_known else by_age)


@dataclass(frozen=True)
class FilledPyramids:
    """What the series of one sex was filled from. Arrays of pyramids are those that have ages."""

    years: Ints
    times: Floats  # (pyramid,)
    held: Bools  # (pyramid, age)
    linked: Bools  # (year, pyramid): no change of territory lies between them, but for those with given factors
    directions: dict[EventKey, Ints]  # as in `EndPopulations`
    migration: Floats  # (year, age), relative to the cohorts; NaN where it was not measured between two pyramids

    @classmethod
    def of(
        cls, context: Context, country: Country, sex: str, pyramids: list[Pyramid], directions: dict[EventKey, Ints]
    ) -> Self:
        periods = by_territory(context, [pyramid for pyramid in pyramids if pyramid.has_ages])
        with_ages = [pyramid for own in periods.values() for pyramid in own]
        first_rows = np.searchsorted(context.territory_periods, [at for at, own in periods.items() for _ in own])
        links = number_periods(context.new_territory & ~np.isin(context.years, context.factors.years))
        times, linked = np.array([one.time for one in with_ages]), links[:, None] == links[first_rows]
        held = np.array([~np.isnan(one.values[:AGES]) for one in with_ages], bool).reshape(-1, AGES)
        years = context.years[:, None]
        measured = ((linked & (times <= years)) @ held) & ((linked & (times >= years + 1)) @ held)
        measured &= (directions[EventKey("january", sex)] == 0) & (directions[EventKey("december", sex)] == 0)
        return cls(context.years, times, held, linked, directions, _net_migration(country, sex, measured))

    def errors(self, key: EventKey, counts: Counts, row: int) -> Floats:
        """At the ages of one side of a year that no pyramid gave for that date."""
        since = (self.years[row] + (key.measure == "december") - self.times)[:, None]
        usable, direction = self.held & self.linked[row, :, None], self.directions[key][row]
        before = np.where(usable & (since >= 0) & (direction >= 0), since, np.inf).min(axis=0, initial=np.inf)
        after = np.where(usable & (since <= 0) & (direction <= 0), -since, np.inf).min(axis=0, initial=np.inf)
        filled = (np.minimum(before, after) > 0) & (counts.quality[row] > Quality.OBSERVED)
        if not filled.any():
            return NO_ERROR
        # A territory with no pyramid of its own was projected from another.
        before = np.where(np.isinf(np.minimum(before, after)), max(np.abs(since).min(), 1), before)
        people, total_known = np.nan_to_num(counts.values[row]) * filled, counts.total_quality[row] == Quality.OBSERVED
        return errors_of_followed_cohorts(people, before, after, self._migration_near(row), total_known=total_known)

    def _migration_near(self, row: int) -> Floats:
        """(age,): the root mean square over the nearest years in which it was measured."""
        distance = np.where(np.isnan(self.migration), np.inf, np.abs(np.arange(len(self.years)) - row)[:, None])
        near = np.isfinite(distance) & (distance <= distance.min(axis=0) + _YEARS_MEASURED)
        mean_square = ratio(np.where(near, self.migration**2, 0).sum(axis=0), near.sum(axis=0), np.nan)
        return known_or(np.sqrt(mean_square), _USUAL_MIGRATION)


def _net_migration(country: Country, sex: str, measured: Bools) -> Floats:
    """(year, age): the change of the cohorts that their deaths do not explain, relative to their size and smoothed."""
    january, december, births, deaths = AnnualBalances.of(country, sex)
    cohorts = age_one_year(january, births)
    change = december - known_or(cohorts - deaths, cohorts * STANDARD_SURVIVAL_RATIOS)
    known = measured & np.isfinite(change)
    smoothed = ratio(np.where(known, change, 0) @ _SMOOTHING, np.where(known, december, 0) @ _SMOOTHING)
    return np.where(measured & np.isfinite(december), np.clip(smoothed, -1, 1), np.nan)
