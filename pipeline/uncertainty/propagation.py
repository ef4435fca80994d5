"""From the errors in the counts to those in the indicators, by computing them again."""

from collections import defaultdict
from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.arrays import Floats, Ints, known_or, ratio
from lexisdb.pipeline.indicators.evaluation import Indicators, period_indicators
from lexisdb.pipeline.indicators.inputs import PeriodInputs
from lexisdb.pipeline.model import AGES, SIDES, Country, Counts, EventKey, Events, map_arrays
from lexisdb.pipeline.period_analysis import period_analysis
from lexisdb.pipeline.uncertainty.patterns import PATTERNS, with_totals

# One trial is one year with a change (AGES + 1,) to some of its series.
Trial = tuple[int, dict[EventKey, Floats]]

_MOST_FROM_SCHEDULE: Final = 0.5
_NUDGE: Final = 0.01  # the relative change that shows how much a figure depends on some counts
_NEGLIGIBLE: Final = 1e-4  # of the root of a count, which is its error by chance
# Chosen with `benchmarks.damage`: a share of the error by chance, and at most this multiple of the patterns' error.
_REMAINDER, _MAX_REMAINDER = 0.08, 10


def with_correction_errors(indicators: Indicators, country: Country, options: AnalysisOptions) -> Indicators:
    """Each figure with the error of the corrections; and NaN for one that comes mostly from a schedule."""
    trials, nudges = _error_trials(country), _dependence_trials(country)
    if not trials and not nudges:
        return indicators
    changes, size = _changes(country, trials + nudges, options), len(country.years)
    rows, nudged = (np.array([row for row, _ in some], np.int64) for some in (trials, nudges[::2]))
    result = dict(indicators)
    for name in indicators.keys() & changes.keys():
        errors, of_modelled, of_all = _parts(changes[name], len(trials))
        value = indicators[name].value
        # A mean age hardly depends on the level of the counts, so this share says nothing of it.
        depends = np.abs(of_all) > _NUDGE / 20 * np.abs(value[nudged])
        withheld = np.isin(np.arange(size), nudged[depends & (ratio(of_modelled, of_all) > _MOST_FROM_SCHEDULE)])
        error = _with_remainder(np.sqrt(np.bincount(rows, errors**2, size)), indicators[name].std_error)
        error = np.hypot(error, indicators[name].correction_error)
        result[name] = indicators[name]._replace(
            value=np.where(withheld, np.nan, value), correction_error=error, withheld=withheld
        )
    return result


def _with_remainder(error: Floats, by_chance: Floats | None) -> Floats:
    """Small counts move a figure in ways that a few smooth patterns miss: by a small part of its error by chance."""
    if by_chance is None:
        return error
    return np.hypot(error, np.minimum(_REMAINDER * known_or(by_chance, 0), _MAX_REMAINDER * error))


def _parts(changes: Floats, errors: int) -> tuple[Floats, Floats, Floats]:
    return changes[:errors], changes[errors::2], changes[errors + 1 :: 2]


def _error_trials(country: Country) -> list[Trial]:
    """The pyramids of a year's two ends err alike, so they share trials. Events have their own."""
    series, first = country.series(), int(country.years[0]) if len(country.years) else 0
    trials: dict[tuple[bool, int, int], dict[EventKey, Floats]] = defaultdict(dict)
    for (key, year), patterns in country.errors.patterns.items():
        if key in series:
            counts = np.nan_to_num(np.append(series[key].values[year - first], series[key].total[year - first]))
            notable = (np.abs(patterns) > _NEGLIGIBLE * np.sqrt(np.abs(counts) + 1)).any(axis=1)
            for index in np.arange(PATTERNS)[notable].tolist():
                trials[key.measure in SIDES, index, year - first][key] = patterns[index]
    return [(row, changes) for (_, _, row), changes in sorted(trials.items())]


def _dependence_trials(country: Country) -> list[Trial]:
    """For each year with counts from a schedule: a nudge to those counts, and one to all of their series."""
    series, by_row = country.series(), defaultdict[int, dict[EventKey, Floats]](dict)
    for (key, year), modelled in country.errors.modelled.items():
        if key in series:
            by_row[year - int(country.years[0])][key] = modelled
    return [
        (row, {key: with_totals(_NUDGE * np.nan_to_num(counts)[None])[0] for key, counts in nudged.items()})
        for row, own in sorted(by_row.items())
        for nudged in (own, {key: series[key].values[row] for key in own})
    ]


def _changes(country: Country, trials: list[Trial], options: AnalysisOptions) -> dict[tuple[str, str], Floats]:
    """(trial,) for each indicator. All trials are computed at once, as the years of one country."""
    unchanged, changed = (_with_years(country, np.array([row for row, _ in trials])) for _ in range(2))
    for key in {key for _, changes in trials for key in changes}:
        added = np.array([changes.get(key, np.zeros(AGES + 1)) for _, changes in trials])
        if key.measure in SIDES:
            _add(changed.series()[key], added)
        else:
            _add_events(changed, key, added)
    before, after = (
        period_indicators(PeriodInputs(period_analysis(one, options, sexes_apart=True))) for one in (unchanged, changed)
    )
    return {name: known_or(after[name].value - before[name].value, 0) for name in before.keys() & after.keys()}


def _with_years(country: Country, rows: Ints) -> Country:
    """Birthdays are left out: they change a figure alike with and without an error."""
    bare = Country(country.code, country.years, country.population, country.by_marital_status, country.events)
    taken: Country = map_arrays(
        replace(bare, newborns=country.newborns, newborn_flags=country.newborn_flags), lambda array: array[rows]
    )
    return replace(taken, years=country.years[0] + np.arange(len(rows)))


def _add(counts: Counts, added: Floats) -> Floats:
    """In place. Returns the change at each age, which leaves no count negative."""
    change = np.maximum(added[:, :AGES], -counts.values)
    counts.values, counts.total = counts.values + change, counts.total + added[:, AGES]
    return np.asarray(change)


def _add_events(country: Country, key: EventKey, added: Floats) -> None:
    """In place. Each triangle, and each birth order, keeps its share."""
    whole: Events = country.events[key]
    before = whole.counts.values
    if key == EventKey("births") and "T" in country.newborns:
        same_births = np.isclose(country.newborns["T"], whole.counts.total)
        factor = 1 + np.where(same_births, ratio(added[:, AGES], whole.counts.total), 0)
        country.newborns = {sex: births * factor for sex, births in country.newborns.items()}
    change = _add(whole.counts, added)
    for other, events in country.events.items():
        if other._replace(birth_order=None, order_type=None) == key:
            otherwise = 0.5 if events is whole else 0.0
            events.lower = events.lower + change * ratio(events.lower, before, otherwise)
            events.upper = events.upper + change * ratio(events.upper, before, otherwise)
            events.counts.values = events.lower + events.upper
