"""A country carried beyond the end of its series, to complete a group of countries or a year's exposure."""

from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Final

import numpy as np

from lexisdb.pipeline.aggregates.sum_of_countries import on_years
from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.events.both_sexes import reconcile_events
from lexisdb.pipeline.corrections.events.gap_imputation import Plan, impute_years, trend_weights
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.both_sexes import reconcile_populations
from lexisdb.pipeline.corrections.population.end_populations import impute_later_pyramids
from lexisdb.pipeline.corrections.population.marital_status import hold_shares
from lexisdb.pipeline.model import Country, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES
from lexisdb.pipeline.uncertainty.of_country import errors_of_extension

_TREND_YEARS: Final = 5  # by judgement: enough to average out chance, and few enough to be recent


def extend(country: Country, last_year: int, options: CorrectionOptions, *, events: bool = True) -> Country:
    """A copy whose pyramids reach 31 December of `last_year`, and whose events reach that year too.

    Only the years after the end of each series are filled, as `imputed`, each scaled to its total if it has one.
    They stop at a change of territory. With `events` false, only the population is carried forward.
    """
    if not len(country.years) or last_year < country.years[0]:
        return deepcopy(country)
    before = on_years(country, np.arange(country.years[0], max(last_year, int(country.years[-1])) + 1))
    longer = replace(before, population=deepcopy(before.population))
    last, log = last_year - int(country.years[0]), Log.resumed(country)
    for sex, population in longer.population.items():
        opened = np.flatnonzero(population.january.has_ages)
        if len(opened) and opened[-1] <= last:
            impute_later_pyramids(longer, sex, int(opened[-1]), last, options, log)
    longer.population = reconcile_populations(longer.population, longer.years, log)
    hold_shares(longer, last, years_ahead=len(longer.years))
    if events:
        method = options.events_end
        planner = partial(_plan, before, last=last, method=method)
        longer.events = impute_years(longer, planner, method, f"projection_{method}", log)
        _hold_totals(longer, last, log)
        longer.events = reconcile_events(longer, log)
    return log.attach_to(replace(longer, errors=errors_of_extension(longer, before)))


def _plan(country: Country, key: EventKey, last: int, method: str) -> Plan:
    territory, detailed = country.territory_periods, np.flatnonzero(country.events[key].counts.has_ages)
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
        if key.birth_order is None and key.measure not in SIGNED_MEASURES:
            counts, both = country.events[key].counts, country.events.get(key._replace(sex="T"))
            base = both.counts.total if both and key.sex != "T" and not np.isnan(both.counts.total).all() else people
            for row in _hold(counts.total, base, last):
                counts.total_quality[row] = Quality.IMPUTED
                log.corrected(country.years[row], key.measure, key.sex, "projection_hold", counts.total[row])
    if births := country.events.get(EventKey("births")):
        for sex, counts_by_year in country.newborns.items():
            rows = _hold(counts_by_year, births.counts.total, last)
            if sex in country.newborn_flags:
                country.newborn_flags[sex].quality[rows] = Quality.IMPUTED


def _hold(totals: Floats, base: Floats, last: int) -> list[int]:
    """Carry `totals` to the row `last` in proportion to `base`. Returns the rows that were filled."""
    known = np.flatnonzero(~np.isnan(totals))
    if not len(known):
        return []
    rows = np.arange(known[-1] + 1, last + 1)
    totals[rows] = totals[known[-1]] * ratio(base[rows], base[known[-1]], 1.0)
    return [int(row) for row in rows if not np.isnan(totals[row])]
