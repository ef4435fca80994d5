"""A country carried beyond the end of its series, to complete a group of countries or a year's exposure."""

from copy import deepcopy
from dataclasses import fields, is_dataclass, replace
from typing import Any, Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.context import territory_periods
from lexisdb.pipeline.corrections.events.gap_imputation import Plan, fill, trend_weights
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.end_populations import carry_forward, join_imputed, totals_known
from lexisdb.pipeline.corrections.population.marital_status import hold_shares
from lexisdb.pipeline.model import Country, EventKey, Events
from lexisdb.pipeline.quality import Quality

_TREND_YEARS: Final = 5


def extend(country: Country, last_year: int, options: CorrectionOptions, *, events: bool = True) -> Country:
    """A copy whose pyramids reach 31 December of `last_year`, and whose events reach that year too.

    Only the years after the end of each series are filled, as `imputed`, each scaled to its total if it has one.
    They stop at a change of territory. With `events` false, only the population is carried forward.
    """
    if not len(country.years) or last_year < country.years[0]:
        return deepcopy(country)
    longer = _lengthened(country, max(last_year - int(country.years[-1]), 0))
    last, log = last_year - int(country.years[0]), Log.resumed(country)
    before = totals_known(longer)
    for sex, population in longer.population.items():
        opened = np.flatnonzero(population.january.has_ages)
        if len(opened) and opened[-1] <= last:
            carry_forward(longer, sex, int(opened[-1]), last, options, log)
    join_imputed(longer, before)
    hold_shares(longer, last, reach=len(longer.years))
    if events:
        method = options.events_end
        fill(longer, lambda _, series: _plan(longer, series, last, method), method, f"projection_{method}", log)
        _hold_totals(longer, last, log)
    longer.corrections, longer.lineage = log.corrections_frame(), log.lineage_frame()
    return longer


def _lengthened(country: Country, years: int) -> Country:
    def padded(part: Any) -> Any:
        if isinstance(part, np.ndarray):
            nothing = np.full((years, *part.shape[1:]), np.nan if part.dtype.kind == "f" else 0, part.dtype)
            return np.concatenate([part, nothing])
        if isinstance(part, dict):
            return {key: padded(value) for key, value in part.items()}
        if is_dataclass(part) and not isinstance(part, type):
            return replace(part, **{field.name: padded(getattr(part, field.name)) for field in fields(part)})
        return list(part) if isinstance(part, list) else part

    longer: Country = padded(country)
    longer.years = np.arange(country.years[0], country.years[-1] + years + 1)
    return longer


def _plan(country: Country, events: Events, last: int, method: str) -> Plan:
    territory, detailed = territory_periods(country), np.flatnonzero(events.counts.has_ages)
    end = int(detailed[-1])
    recent = detailed[(detailed > end - _TREND_YEARS) & (territory[detailed] == territory[end])].tolist()
    rows = [row for row in range(end + 1, last + 1) if territory[row] == territory[end]]
    return {row: {end: 1.0} if method == "hold" else trend_weights(recent, row) for row in rows}


def _hold_totals(country: Country, last: int, log: Log) -> None:
    """Girls and boys keep their share of the births; other series without ages keep their crude rate."""
    population = next((country.population[sex] for sex in "TFM" if sex in country.population), None)
    people = population.january.total if population else np.full(len(country.years), np.nan)
    people = np.where(np.isnan(people).all(), 1.0, people)
    for key in sorted(country.events, key=lambda key: key.sex != "T"):
        if key.birth_order is None and key.measure not in ("net_migration", "statistical_adjustment"):
            counts, both = country.events[key].counts, country.events.get(key._replace(sex="T"))
            base = both.counts.total if both and key.sex != "T" and not np.isnan(both.counts.total).all() else people
            for row in _hold(counts.total, base, last):
                counts.total_quality[row] = Quality.IMPUTED
                log.corrected(country.years[row], key.measure, key.sex, "projection_hold", counts.total[row])
    if births := country.events.get(EventKey("births")):
        for counts_by_year in country.newborns.values():
            _hold(counts_by_year, births.counts.total, last)


def _hold(totals: Floats, base: Floats, last: int) -> list[int]:
    """Carry `totals` to the row `last` in proportion to `base`. Returns the rows that were filled."""
    known = np.flatnonzero(~np.isnan(totals))
    if not len(known):
        return []
    rows = np.arange(known[-1] + 1, last + 1)
    totals[rows] = totals[known[-1]] * ratio(base[rows], base[known[-1]], 1.0)
    return [int(row) for row in rows if not np.isnan(totals[row])]
