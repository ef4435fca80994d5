"""Counts converted to the borders of another year, so that cohorts can be followed across a change of territory.

Each cohort is multiplied by the ratio of the new territory's population to the old one's at the age that it had on the
day of the change. Source: Wilmoth et al. (2021), Methods Protocol for the Human Mortality Database, appendix D.
"""

import math
from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, interpolate_cohorts, survive
from lexisdb.pipeline.corrections.population.gap_imputation import FillableGaps
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, by_territory
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.tables.table import Lineage
from lexisdb.pipeline.quality import Quality

GIVEN, ESTIMATED = "territorial_factor", "territorial_ratio"  # the stored names of the two corrections
# Two standard deviations that weigh an estimated factor. In HMD's factors, one age differs from the total by about a
# fifth of the change. A cohort's net migration differs from that of all ages by about 0.3% a year.
_AGES_DIFFER: Final = 0.2
_MIGRATION_DIFFERS: Final = 0.003
_FAR_BETTER: Final = 2  # by judgement: the ratio of two sums of absolute differences that decides between them
_MAX_DEPARTURE: Final = 2  # of an age's estimated factor from the ratio of the totals; beyond it, counts are too small


class TerritoryChange(NamedTuple):
    year: int  # the borders changed on its 1 January
    factors: Floats  # (LIFESPAN,): new over old, by age on that day
    birth_factor: float  # for the births of the year before, and the cohorts born after the change
    method: str = GIVEN
    lineage: Lineage = ()

    def at(self, ages: Floats) -> Floats:
        """The factors of the cohorts of these completed `ages` on the day of the change; negative if born later."""
        return np.asarray(np.interp(ages, np.arange(-1, LIFESPAN), np.append(self.birth_factor, self.factors)))

    def power(self, own_years: Floats | float, year: int) -> Floats:
        """1, -1 or 0: how the factor converts counts within the borders of `own_years` to those of `year`."""
        return np.asarray(float(year >= self.year) - (np.asarray(own_years) >= self.year))


def cohort_factors(changes: list[TerritoryChange], time: float, own_year: int, year: int) -> Floats:
    """(LIFESPAN,) by age at `time`: what converts a pyramid within the borders of `own_year` to those of `year`."""
    factors = np.ones(LIFESPAN)
    for change in changes:
        if power := change.power(own_year, year):
            factors *= change.at(np.arange(LIFESPAN, dtype=np.float64) + (change.year - time)) ** power
    return factors


def convert_vital_events(vital_events: VitalEvents, changes: list[TerritoryChange], year: int) -> VitalEvents:
    """The births and deaths of every year, within the borders of `year`."""
    births, deaths = vital_events.births, vital_events.deaths
    years = vital_events.first_year + np.arange(len(births), dtype=float)[:, None]
    for change in changes:
        power, age_of_newborn = change.power(years, year), change.year - 1 - years
        births = births * np.where(age_of_newborn > 0, change.at(age_of_newborn), change.birth_factor) ** power
        deaths = deaths * change.at(age_of_newborn + np.arange(deaths.shape[1])) ** power
    return VitalEvents(vital_events.first_year, births, deaths)


def estimate_change(
    year: int, old: DatedPyramid, new: DatedPyramid, vital_events: VitalEvents, old_total: float = math.nan
) -> TerritoryChange | None:
    """The factors where none are known, from the last pyramid of the old territory and the first of the new one.

    Both are survived to the change; `old_total` is the old territory's population then. The factor at an age is
    w R + (1 - w) r, where R is the ratio of the totals and r the ratio at that age. Migration and the new borders both
    make r differ from R, and w is migration's share of that variance: near 1 for a small change after a long gap.
    """
    before, after = (np.maximum(survive(pyramid, year, vital_events), 0) for pyramid in (old, new))
    known = np.isfinite(before + after)
    if not (before[known].sum() > 0 and after[known].sum() > 0):
        return None
    if known.all() and old_total > 0:
        before = before * old_total / before.sum()
    of_totals = after[known].sum() / before[known].sum()
    of_ages = np.where(known, ratio(after, before, of_totals), of_totals)
    of_ages = np.clip(of_ages, of_totals / _MAX_DEPARTURE, of_totals * _MAX_DEPARTURE)
    migration, borders = (_MIGRATION_DIFFERS * (new.time - old.time)) ** 2, (_AGES_DIFFER * math.log(of_totals)) ** 2
    factors = of_ages + ratio(migration, migration + borders) * (of_totals - of_ages)
    return TerritoryChange(year, factors, float(factors[0]), ESTIMATED)


def given_changes(context: Context, sex: str) -> dict[int, TerritoryChange]:
    """By year: the changes whose factors were submitted. A factor of births alone serves for every age."""
    changes = {}
    for year in context.factors.years:
        if (births := context.factors.births(year, sex)) is not None:
            factors = context.factors.population(year, sex, LIFESPAN)
            lineage = context.factors.lineage(year, sex, "neighbour")
            changes[year] = TerritoryChange(
                year, np.full(LIFESPAN, births) if factors is None else factors, births, GIVEN, lineage
            )
    return changes


def assign_to_territories(
    context: Context, sex: str, pyramids: list[Pyramid], vital_events: VitalEvents
) -> dict[int, list[Pyramid]]:
    """As `by_territory`, except that a pyramid of the 31 December before a change can be within the new borders.

    It is taken to be so where, divided by the factors, it agrees far better with the pyramids on both sides.
    """
    periods = by_territory(context, pyramids)
    for year, change in given_changes(context, sex).items():
        if not context.first_year < year <= context.years[-1]:
            continue
        period = int(context.territory_periods[year - context.first_year])
        old, new = ([one for one in periods[at] if one.complete] for at in (period - 1, period))
        if len(old) < 2 or not new or not old[-1].time == year < new[0].time:
            continue
        later = DatedPyramid(new[0].values * cohort_factors([change], new[0].time, year, year - 1), new[0].time)
        expected = interpolate_cohorts(
            old[-2].dated, later, year, convert_vital_events(vital_events, [change], year - 1)
        )
        as_old, as_new = (np.nansum(np.abs(old[-1].values / factors - expected)) for factors in (1, change.factors))
        if as_new * _FAR_BETTER < as_old:
            periods[period].insert(0, periods[period - 1].pop())
            message = (
                f"is taken to be within the new borders of {year}: only then does it agree with the pyramids before "
                "and after it. Give it the basis `new_territory` to confirm this."
            )
            context.log.report_table(old[-1].selected.primary_table, "territory_of_pyramid", "notice", message)
    return periods


def territory_changes(
    context: Context, sex: str, periods: dict[int, list[Pyramid]], vital_events: VitalEvents, gaps: FillableGaps
) -> list[TerritoryChange | None]:
    """The change after each period but the last; None where cohorts are not followed across it.

    Without factors, the old territory's last pyramid is projected for up to `max_gap` years, with its own recent
    migration. The factors are estimated only after a longer time.
    """
    given, changes = given_changes(context, sex), []
    for period, year in enumerate(context.years[1:][context.new_territory[1:]].tolist()):
        old, new = ([one for one in periods.get(at, []) if one.complete] for at in (period, period + 1))
        change = given.get(year)
        far = old and year - old[-1].time > max(context.options.max_gap, 1)
        if not change and far and new and gaps.allow(old[-1].time, new[0].time):
            total = next((one.total for one in periods[period] if one.time == year), math.nan)
            change = estimate_change(year, old[-1].dated, new[0].dated, vital_events, total)
        changes.append(change)
    return changes


def within_borders(
    period: int,
    year: int,
    periods: dict[int, list[Pyramid]],
    changes: list[TerritoryChange | None],
    vital_events: VitalEvents,
) -> tuple[list[Pyramid], VitalEvents]:
    """The pyramids in order of time, and the vital events, within the borders of a `period` that includes `year`.

    Those of other periods are converted, as far as the changes between them have factors.
    """
    own = periods.get(period, [])
    pyramids, crossed = list(own), []
    complete_dates = {pyramid.time for pyramid in own if pyramid.complete}
    for step in (-1, 1):
        other, between = period + step, list[TerritoryChange]()
        while 0 <= (index := min(other, other - step)) < len(changes) and (change := changes[index]):
            between.append(change)
            own_year = change.year - (step < 0)
            others = [one for one in periods.get(other, []) if one.time not in complete_dates]
            pyramids += [_converted(one, between, own_year, year) for one in others]
            other += step
        crossed += between
    pyramids.sort(key=lambda pyramid: (pyramid.time, not pyramid.closing))
    return pyramids, convert_vital_events(vital_events, crossed, year)


def _converted(pyramid: Pyramid, changes: list[TerritoryChange], own_year: int, year: int) -> Pyramid:
    factors = cohort_factors(changes, pyramid.time, own_year, year)
    weights = pyramid.values if pyramid.complete else STATIONARY
    total = pyramid.total * float(ratio(weights @ factors, weights.sum(), 1.0))
    moved = np.nansum(np.abs(pyramid.values * (factors - 1))) if pyramid.has_ages else abs(total - pyramid.total)
    method = ESTIMATED if any(change.method == ESTIMATED for change in changes) else GIVEN
    return replace(
        pyramid,
        values=pyramid.values * factors,
        quality=np.maximum(pyramid.quality, np.int8(Quality.IMPUTED if method == ESTIMATED else Quality.ESTIMATED)),
        total=total,
        total_quality=max(pyramid.total_quality, Quality.IMPUTED if method == ESTIMATED else Quality.ESTIMATED),
        lineage=pyramid.lineage + tuple(entry for change in changes for entry in change.lineage),
        conversion={method: float(moved)},
    )
