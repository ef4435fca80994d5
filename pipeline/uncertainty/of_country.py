"""The patterns of error in every series of a country, and in a sum of countries."""

import math
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.expected_events import cohorts_at_risk
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, PyramidsBySex
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.model import SIDES, CorrectionErrors, Country, Counts, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.uncertainty.of_filled_pyramids import FilledPyramids, errors_of_followed_cohorts
from lexisdb.pipeline.uncertainty.of_imputation import (
    error_of_imputed_total,
    errors_of_imputed_events,
)
from lexisdb.pipeline.uncertainty.of_tables import errors_of_events, errors_of_pyramid
from lexisdb.pipeline.uncertainty.patterns import NO_ERROR, summarise

# The errors of two sexes or countries are partly chance, and partly a bias that they share. By judgement.
_CORRELATION: Final = 0.5


def correction_errors(
    context: Context,
    country: Country,
    selected: dict[str, SelectedEvents],
    pyramids: PyramidsBySex,
    directions: dict[EventKey, Ints],
) -> CorrectionErrors:
    """`directions` says which populations were projected, as in `EndPopulations`."""
    errors, series = CorrectionErrors(), country.series()
    counted = country.as_counted()
    filled = {sex: FilledPyramids.of(context, counted, sex, pyramids[sex], directions) for sex in country.population}
    for key, counts in counted.series().items():
        if key.measure in SIDES:
            _add_population(errors, country, key, counts, pyramids[key.sex], filled[key.sex])
        else:
            _add_tables(errors, country, key, counts, selected[_kind(key)])
            _add_imputed_years(errors, country, key, counts, np.ones(len(country.years), bool))
    for key in series:
        if key.sex == "T" and key._replace(sex="F") in series and key._replace(sex="M") in series:
            _add_sum_of_sexes(errors, country, key, series)
    return errors


def errors_of_extension(longer: Country, before: Country) -> CorrectionErrors:
    """With the years that `longer` has imputed since `before`, which is on the same years."""
    errors, old = deepcopy(before.errors), before.series()
    for key, counts in longer.series().items():
        earlier = old.get(key) or Counts.unknown(len(longer.years))
        added = (counts.has_ages & ~earlier.has_ages) | np.isnan(earlier.total)
        _add_imputed_years(errors, longer, key, counts, added)
    return errors


def errors_of_sum(group: Country, members: Sequence[Country]) -> CorrectionErrors:
    errors, series = CorrectionErrors(), group.series()
    for key, year in sorted({at for member in members for at in member.errors.patterns if at[0] in series}, key=str):
        parts = [member.errors.patterns[key, year] for member in members if (key, year) in member.errors.patterns]
        _store(errors, group, key, year - group.years[0], _summed(parts))
    for member in members:
        for at, counts in member.errors.modelled.items():
            errors.modelled[at] = errors.modelled.get(at, 0) + counts
    return errors


def _kind(key: EventKey) -> str:
    if key.measure in SIDES:
        return "population"
    return "marital_births" if (key.measure, key.axis) == ("births", "duration") else key.measure


def _summed(parts: list[Floats]) -> Floats:
    return np.vstack([math.sqrt(_CORRELATION) * sum(parts), *(math.sqrt(1 - _CORRELATION) * one for one in parts)])


def _store(errors: CorrectionErrors, country: Country, key: EventKey, row: int, patterns: Floats) -> None:
    if np.abs(patterns).max(initial=0) > 1e-6:
        at_risk = country.series()[key].values if key.measure in SIDES else cohorts_at_risk(country, key)[0]
        errors.patterns[key, int(country.years[row])] = summarise(patterns, _kind(key), at_risk[row])


def _add_tables(
    errors: CorrectionErrors, country: Country, key: EventKey, counts: Counts, selected: SelectedEvents
) -> None:
    for year, candidates in selected.by_year.items():
        row = year - country.years[0]
        ranked = candidates.get(key.sex) or (next(iter(candidates.values()), None) if key.axis == "duration" else None)
        if not ranked or ranked[0].distribution is None or not counts.has_ages[row]:
            continue
        estimated = counts.quality[row] > Quality.OBSERVED
        _store(errors, country, key, row, errors_of_events(ranked[0], counts.values[row], estimated, _kind(key)))
        if not ranked[0].filled.bounded and counts.total_quality[row] > Quality.OBSERVED:
            errors.modelled[key, year] = group_oldest_ages(ranked[0].filled.modelled)


def _add_population(
    errors: CorrectionErrors,
    country: Country,
    key: EventKey,
    counts: Counts,
    pyramids: list[Pyramid],
    filled: FilledPyramids,
) -> None:
    """The errors of the nearest pyramid, and those of following cohorts from it."""
    with_ages = [pyramid for pyramid in pyramids if pyramid.has_ages]
    own: dict[int, Floats] = {}
    for row in np.flatnonzero(counts.has_ages).tolist() if with_ages else ():
        time, values = country.years[row] + (key.measure == "december"), np.nan_to_num(counts.values[row])
        nearest = min(with_ages, key=lambda pyramid: (abs(pyramid.time - time), not pyramid.complete))
        if id(nearest) not in own:
            own[id(nearest)] = errors_of_pyramid(nearest)
        parts = [_rescaled(own[id(nearest)], np.nan_to_num(group_oldest_ages(nearest.values)), values)]
        parts.append(filled.errors(key, counts, row))
        parts.append(country.errors.patterns.get((key, country.years[row]), NO_ERROR))  # of ages rebuilt from deaths
        _store(errors, country, key, row, np.vstack(parts))
    _add_imputed_years(errors, country, key, counts, ~counts.has_ages | (not with_ages))


def _add_imputed_years(errors: CorrectionErrors, country: Country, key: EventKey, counts: Counts, rows: Bools) -> None:
    """Among the `rows`. Each keeps the errors of the nearest year that is not imputed."""
    population = key.measure in SIDES
    imputed = counts.has_ages & (counts.quality >= Quality.IMPUTED).any(axis=1)
    sources = np.flatnonzero(counts.has_ages & ~imputed).tolist()
    for row in np.flatnonzero(imputed & rows).tolist() if sources else ():
        values, nearest = np.nan_to_num(counts.values[row]), min(sources, key=lambda source: abs(source - row))
        gaps, total_known = _gaps(sources, row), counts.total_quality[row] < Quality.IMPUTED
        added = (
            errors_of_followed_cohorts(values, *gaps, total_known=total_known)
            if population
            else errors_of_imputed_events(values, _kind(key), *gaps, total_known=total_known)
        )
        inherited = errors.patterns.get((key, country.years[nearest]), NO_ERROR)
        inherited = _rescaled(inherited, np.nan_to_num(counts.values[nearest]), values)
        _store(errors, country, key, row, np.vstack([added, inherited]))
    estimated = np.isfinite(counts.total) & (counts.total_quality > Quality.OBSERVED)
    sources = np.flatnonzero(np.isfinite(counts.total) & (counts.total_quality < Quality.IMPUTED)).tolist()
    for row in np.flatnonzero(estimated & rows & ~counts.has_ages).tolist() if sources else ():
        gaps = (0.5, 0.5) if row in sources else _gaps(sources, row)  # an estimated total is of a date nearby
        _store(errors, country, key, row, error_of_imputed_total(counts.total[row], *gaps, population=population))


def _add_sum_of_sexes(
    errors: CorrectionErrors, country: Country, key: EventKey, series: dict[EventKey, Counts]
) -> None:
    """An estimated series with no error of its own is the sum or the difference of the two others."""
    family = [key._replace(sex=sex) for sex in "TFM"]
    for own in family:
        others = [one for one in family if one != own]
        counts = series[own]
        estimated = (counts.quality > Quality.OBSERVED).any(axis=1) | (counts.total_quality > Quality.OBSERVED)
        is_sum = np.isclose(counts.total, series[others[0]].total + series[others[1]].total) & (own.sex == "T")
        for row in np.flatnonzero(estimated | is_sum).tolist():
            year = int(country.years[row])
            parts = _of_year(errors.patterns.get, others, year)
            from_sexes = own.sex == "T" and len(parts) == 2 and is_sum[row] and estimated[row]
            if parts and ((own, year) not in errors.patterns or from_sexes):
                # Where the sexes were split to meet a submitted count of both, their errors cancel.
                split = np.max([series[one].quality[row] for one in others], axis=0) > counts.quality[row]
                total_split = max(series[one].total_quality[row] for one in others) > counts.total_quality[row]
                _store(errors, country, own, row, _summed(parts) * ~(np.append(split, total_split) & (own.sex == "T")))
            if own.sex == "T" and estimated[row] and (modelled := _of_year(errors.modelled.get, others, year)):
                errors.modelled[own, year] = np.sum(modelled, axis=0)


def _of_year(get: Callable[[tuple[EventKey, int]], Floats | None], keys: list[EventKey], year: int) -> list[Floats]:
    return [found for key in keys if (found := get((key, year))) is not None]


def _gaps(times: Sequence[float], time: float) -> tuple[float, float]:
    """The years since the last of `times` before `time`, and until the next; infinite where there is none."""
    before = min((time - other for other in times if other < time), default=math.inf)
    return before, min((other - time for other in times if other > time), default=math.inf)


def _rescaled(patterns: Floats, counts: Floats, other_counts: Floats) -> Floats:
    """The same relative errors, on other counts."""
    return patterns * ratio(np.append(other_counts, other_counts.sum()), np.append(counts, counts.sum()), 1.0)
