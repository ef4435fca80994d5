"""The step that rebuilds a country's population aged 80 and over. The method is in `old_ages_from_deaths`."""

from copy import deepcopy
from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio, unknown_in_rows
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.cohort_events import CohortEvents
from lexisdb.pipeline.corrections.events.expected_events import person_years
from lexisdb.pipeline.corrections.population.deaths_by_cohort import deaths_by_cohort
from lexisdb.pipeline.corrections.population.old_ages_from_deaths import (
    FIRST_AGE,
    LOWEST_OPEN_AGE,
    OldCohorts,
    RebuiltOldAges,
    rebuild_from_deaths,
)
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import AGES, OPEN_AGE, SIDES, Country, Counts, EventKey
from lexisdb.pipeline.quality import Quality, lower_quality
from lexisdb.pipeline.territories import find_code
from lexisdb.pipeline.uncertainty.of_old_ages import errors_of_rebuilt_ages

_RECENT_DATES: Final = 20  # by judgement: the last rebuilt pyramids show how far the latest one can be trusted
_OLD: Final = np.arange(AGES) >= FIRST_AGE
_WHO: Final = {"F": "women", "M": "men", "T": "people"}


def rebuild_old_ages(context: Context, country: Country, vital_events: CohortEvents) -> Country:
    """Both sexes together change as the two do. They are rebuilt by themselves only where a sex is not known.

    A region is left as it is unless the setting is "always", as its old people do migrate.
    """
    method = context.options.old_population
    if method == "never" or (method == "contradicted" and find_code(country.code) != country.code):
        return country
    result = replace(country, population=deepcopy(country.population), errors=deepcopy(country.errors))
    for sex in country.population:
        if EventKey("deaths", sex) in country.events and _rebuilt_alone(country, sex).any():
            cohorts = _old_cohorts(country, sex, vital_events)
            _apply(context, result, sex, cohorts, rebuild_from_deaths(cohorts, method), _rebuilt_alone(country, sex))
    if not any(population.years_rebuilt.any() for population in result.population.values()):
        return country
    if country.population.keys() >= set("FMT"):
        _follow_sexes(result, country)
    return replace(result, counted_population=country.population)


def _rebuilt_alone(country: Country, sex: str) -> Bools:
    """(side, year): the pyramids that are not the sum of two others."""

    def known(sex: str) -> Bools:
        return np.array([np.isfinite(_counts(country, side, sex).values[:, _OLD]).all(axis=1) for side in SIDES])

    summed = sex == "T" and country.population.keys() >= set("FM")
    return known(sex) & ~(known("F") & known("M")) if summed else known(sex)


def _counts(country: Country, side: str, sex: str) -> Counts:
    counts: Counts = getattr(country.population[sex], side)
    return counts


def _old_cohorts(country: Country, sex: str, vital_events: CohortEvents) -> OldCohorts:
    key = EventKey("deaths", sex)
    events, january, december = country.events[key], *(_counts(country, side, sex).values for side in SIDES)
    reported = Triangles(events.lower, events.upper, events.in_square, events.in_parallelogram)
    grouped = events.counts.quality > Quality.OBSERVED
    open_by_100 = vital_events.open_ages[sex] <= OPEN_AGE
    deaths = deaths_by_cohort(
        reported, grouped, person_years(country, key), vital_events.by_sex[sex].deaths, open_by_100
    )
    usable = (vital_events.open_ages[sex] >= LOWEST_OPEN_AGE) & (events.counts.total_quality == Quality.OBSERVED)

    changes = np.append(np.diff(country.territory_periods) > 0, False)
    pyramids = np.vstack([january, np.full(AGES, np.nan)])
    unknown = np.isnan(pyramids[1:, _OLD]).any(axis=1) & ~changes
    pyramids[1:][unknown] = december[unknown]
    territory = np.where(changes, ratio(december[:, _OLD].sum(axis=1), pyramids[1:, _OLD].sum(axis=1), np.nan), 1)
    return OldCohorts(pyramids, unknown_in_rows(deaths.implied, ~usable), deaths.cautious, deaths.variance, territory)


def _apply(
    context: Context, country: Country, sex: str, cohorts: OldCohorts, result: RebuiltOldAges, allowed: Bools
) -> None:
    """In place, in the `allowed` pyramids (side, year)."""
    change = np.where(_OLD, result.pyramids - cohorts.pyramids, 0)
    moved, people = np.abs(change).sum(axis=1), result.pyramids[:, _OLD].sum(axis=1)
    shares, doubt = ratio(moved, people), _doubt(moved, people - result.survivors[:, _OLD].sum(axis=1), result.rebuilt)
    chosen = np.array([result.rebuilt[:-1], result.rebuilt[1:] & np.isfinite(cohorts.territory)]) & allowed
    for later, side in enumerate(SIDES):
        rows, scale = slice(later, later + context.size), cohorts.territory[:, None] ** later
        counts = _counts(country, side, sex)
        _change(counts, result.pyramids[rows] * scale - counts.values, chosen[later])
        for row in np.flatnonzero(chosen[later]).tolist():
            parts = (counts.values[row], *(one[row + later] for one in (change, result.survivors, result.variance)))
            patterns = errors_of_rebuilt_ages(doubt, *np.where(_OLD, np.nan_to_num(parts), 0))
            country.errors.patterns[EventKey(side, sex), context.first_year + row] = patterns
    if not chosen.any():
        return
    country.population[sex].rebuilt = chosen[0] | chosen[1]
    # As elsewhere, a 31 December that is the next 1 January is logged under that year.
    dates = np.flatnonzero(np.append(chosen[0], False) | np.append(False, chosen[1]))
    years = np.minimum(context.first_year + dates, context.years[-1])
    for date, year in zip(dates.tolist(), years.tolist(), strict=True):
        context.log.corrected(year, "population", sex, "old_ages_from_deaths", moved[date])
        context.log.used(year, "population", sex, context.log.lineage_of(year, "deaths", sex), "deaths")
    worst = int(shares[dates].argmax())
    message = (
        f"The {_WHO[sex]} aged {FIRST_AGE} and over in {year_ranges(years.tolist())} were rebuilt from their "
        f"cohorts' later deaths. The counts by age changed by up to {shares[dates[worst]]:.1%}, in {years[worst]}. "
        'If many old people migrate, set old_population = "never".'
    )
    context.log.report("old_ages_rebuilt", "notice", message, years[worst], "population")


def _doubt(moved: Floats, died: Floats, rebuilt: Bools) -> float:
    """The people who were moved at the recent dates, as a share of those who could be counted by their deaths."""
    return float(ratio(moved[rebuilt][-_RECENT_DATES:].sum(), died[rebuilt][-_RECENT_DATES:].sum()).clip(0, 1))


def _change(counts: Counts, change: Floats, rows: Bools) -> None:
    """In place, at the old ages of the `rows`. The total changes with them."""
    cells = rows[:, None] & _OLD
    change = np.maximum(np.where(cells, change, 0), -np.nan_to_num(counts.values))
    counts.values, counts.total = counts.values + change, counts.total + change.sum(axis=1)
    counts.quality = lower_quality(counts.quality, Quality.ESTIMATED, cells)
    counts.total_quality = lower_quality(counts.total_quality, Quality.ESTIMATED, rows)


def _follow_sexes(country: Country, before: Country) -> None:
    """In place: add the changes of the women and the men to both sexes."""
    both = country.population["T"]
    for side, alone in zip(SIDES, _rebuilt_alone(before, "T"), strict=True):
        change = sum(_counts(country, side, sex).values - _counts(before, side, sex).values for sex in "FM")
        rows = ~alone & (np.abs(change)[:, _OLD].sum(axis=1) > 0)
        _change(_counts(country, side, "T"), np.asarray(change), rows)
        if rows.any():
            both.rebuilt = both.years_rebuilt | rows
