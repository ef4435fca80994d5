"""Nowcasts of past years, from a country cut back to what was known at the time."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd

from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, Counts, Events
from lexisdb.pipeline.nowcasts.annual import Nowcaster
from lexisdb.pipeline.nowcasts.target_indicators import target_indicators
from lexisdb.pipeline.quality import Quality

MEMORY = 40  # years: more than any nowcast looks back


def _cut(part, rows):
    """A copy of every array by year, on these rows."""
    if isinstance(part, np.ndarray):
        return part[rows].copy()
    if isinstance(part, dict):
        return {key: _cut(value, rows) for key, value in part.items()}
    if is_dataclass(part):
        return replace(part, **{field.name: _cut(getattr(part, field.name), rows) for field in fields(part)})
    if isinstance(part, list):
        return [_cut(each, rows) for each in part]
    return type(part)(*(_cut(each, rows) for each in part)) if hasattr(part, "_fields") else part


def as_known(country, target, last_table, year, pyramids=True, months=None):
    """The country and one indicator as they stood in `year`, with tables by age up to `last_table`.

    The later years have totals of both sexes together, and `year` only its first `months` if that is given.
    Without `pyramids`, the last one is that which closes `last_table`.
    """
    rows = slice(max(year - MEMORY - country.years[0], 0), year - country.years[0] + 1)
    predictors = [predictor for predictor in target.predictors if predictor.key.sex == "T"]
    measures = {"deaths", *(predictor.key.measure for predictor in predictors)}
    events = {key: each for key, each in country.events.items() if key.measure in measures and not key.birth_order}
    parts = {"population": country.population, "events": events, "newborns": country.newborns}
    known = Country(country.code, country.years[rows], **_cut(parts, rows))
    known.new_territory = _cut(country.new_territory, rows)
    target, late = _cut(replace(target, predictors=predictors), rows), known.years > last_table
    nothing = Counts.unknown(len(late))

    for array in (target.series.value, target.series.std_error, target.forces, *(d.rates for d in target.predictors)):
        if array is not None:
            array[late] = np.nan
    for key, each in known.events.items():
        each.lower[late] = each.upper[late] = each.counts.values[late] = np.nan
        if key.sex != "T":
            each.counts.take(nothing, late)
        if months is None:
            each.months = each.days = None
        else:
            _keep_months(each, months)
    for births in known.newborns.values():
        births[-1] = births[-1] if months is None else np.nan
    for population in known.population.values():
        if not pyramids:
            population.january.take(nothing, known.years > last_table + 1)
        if not pyramids or months is not None:
            population.december.take(nothing, known.years == year if pyramids else late)
    return known, target


def _keep_months(events: Events, months):
    events.counts.total[-1], events.days = np.nan, None
    if events.months is not None:
        events.months[-1, months:] = np.nan


def back_test(derived, indicator, ahead=1, since=1970, sexes="FMT", methods=None, **known):
    """A row for each nowcast: country, year, sex, value, std_error, the `later` figure and the `last` one known."""
    country, rows = derived.period.country, []
    for target in target_indicators(derived):
        if target.indicator != indicator or target.sex not in sexes:
            continue
        value = target.series.value
        sound = np.isfinite(value) & (target.series.flags.quality < Quality.IMPUTED)
        for row in np.flatnonzero(sound[ahead:] & sound[:-ahead] & (country.years[ahead:] >= since)) + ahead:
            year = int(country.years[row])
            then, target_then = as_known(country, target, year - ahead, year, **known)
            with np.errstate(all="ignore"):
                made = Nowcaster(then, methods or Methods()).nowcasts(target_then)
            rows.append((year, target.sex, made.value[-1], made.std_error[-1], value[row], value[row - ahead]))
    frame = pd.DataFrame(rows, columns=["year", "sex", "value", "std_error", "later", "last"]).dropna()
    return scored(frame.assign(country=country.code))


def scored(frame):
    error = (frame["value"] - frame["later"]).abs()
    repeating = (frame["last"] - frame["later"]).abs()
    return frame.assign(error=error, repeating=repeating, covered=error <= 1.96 * frame["std_error"])
