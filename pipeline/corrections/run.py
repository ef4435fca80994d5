"""From the tables in force to one country's counts by single year of age, on 1 January and by triangle."""

from collections import defaultdict
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.birth_cohorts import birth_months, newborns
from lexisdb.pipeline.corrections.events.birth_order import add_orders
from lexisdb.pipeline.corrections.events.by_age import TriangleSeries, build_series, totals_only
from lexisdb.pipeline.corrections.events.expected_events import expected_events
from lexisdb.pipeline.corrections.events.gap_imputation import fill_gaps
from lexisdb.pipeline.corrections.events.lexis_cells import by_age_reached
from lexisdb.pipeline.corrections.events.monthly import add_months
from lexisdb.pipeline.corrections.events.nuptiality import (
    add_divorces,
    add_first_marriages,
    add_marital_births,
    add_marriages,
)
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.annual_series import build_population, territory_changes
from lexisdb.pipeline.corrections.population.end_populations import impute_end_populations
from lexisdb.pipeline.corrections.population.marital_status import add_marital_status
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.tables.table import unpack_tables
from lexisdb.pipeline.dates import MONTH_STARTS
from lexisdb.pipeline.model import AGES, Country, EventKey
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES, Tables

_EVENTS: Final = ("births", "deaths", "marriages", "divorces", "net_migration", "statistical_adjustment")


def correct(code: str, tables: Tables, options: CorrectionOptions) -> Country:
    """Correct the accepted `tables` of one country. What cannot be used gives a finding, never an error."""
    work = _start(code, tables, options)
    country = work.country
    if work.size:
        country.new_territory = territory_changes(work)
        for measure in _EVENTS:
            work.choose_events(measure)
        country.newborns, country.birth_months = newborns(work), birth_months(work)
        _add_totals(work)
        _add_population(work)
        _add_events(work)
        add_marriages(work)
        add_first_marriages(work)
        add_divorces(work)
        add_marital_births(work)
        impute_end_populations(work)
        add_marital_status(work)
        fill_gaps(work)
    country.corrections, country.lineage = work.log.corrections_frame(), work.log.lineage_frame()
    country.findings = list(dict.fromkeys(work.log.findings))
    return country


def _start(code: str, tables: Tables, options: CorrectionOptions) -> Context:
    counted = [table for table in unpack_tables(tables) if not np.isnan(table.values).all()]
    # A pyramid of 31 December also opens the next year.
    years = [table.year + later for table in counted for later in range(1 + (table.date == (12, 31)))]
    span = np.arange(min(years), max(years) + 1) if years else np.arange(0)
    work = Context(Country(code, span), options, Log(code))
    for table in sorted(counted, key=lambda table: table.year):
        work.tables[table.measure].setdefault(table.year, []).append(table)
    return work


def _add_totals(work: Context) -> None:
    for measure in SIGNED_MEASURES:
        totals = {year: totals_only(own) for year, own in work.offers[measure].items()}
        for sex, series in build_series(work, totals, measure, lambda *_: None).items():
            work.country.events[EventKey(measure, sex)] = series.finish(measure)
        add_months(work, measure)


def _add_population(work: Context) -> None:
    """Cohorts are followed by a first split of the deaths, which the population then helps to improve."""
    deaths = build_series(work.unlogged(), work.offers["deaths"], "deaths", lambda *_: None)
    deaths = defaultdict(lambda: TriangleSeries(work.size), deaths)
    months = work.country.birth_months
    assert months is not None
    shares = months[AGES:] / months[AGES:].sum(axis=1, keepdims=True)
    shares = np.where(np.isnan(shares), np.diff(MONTH_STARTS), shares)
    births = defaultdict(lambda: np.full(work.size, np.nan), work.country.newborns)
    flows = {
        sex: VitalEvents(work.first_year, births[sex][:, None] * shares, by_age_reached(deaths[sex].chains))
        for sex in "FMT"
    }
    open_ages = {sex: _open_ages(deaths[sex]) for sex in "FM"}
    open_ages["T"] = np.fmax(_open_ages(deaths["T"]), np.minimum(open_ages["F"], open_ages["M"]))
    build_population(work, flows, open_ages)


def _open_ages(deaths: TriangleSeries) -> Floats:
    ages = np.full(len(deaths.chains), np.nan)
    for row, layout in deaths.layouts.items():
        ages[row] = np.argmax(layout.interval == layout.interval[-1]) // 2 if layout.interval[-1] else LIFESPAN
    return ages


def _add_events(work: Context) -> None:
    events = work.country.events
    for measure in ("births", "deaths"):
        built = build_series(work, work.offers[measure], measure, expected_events(work, measure))
        for sex, series in built.items():
            if measure == "births" and sex != "T":
                series.drop_ages()
            events[EventKey(measure, sex)] = series.finish(measure)
        if measure == "births" and "T" in built:
            add_orders(work, built["T"])
        add_months(work, measure)
