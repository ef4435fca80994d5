"""Marriages, first marriages, and the events that are counted by duration of marriage."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.by_age import ExpectedEvents, TriangleSeries, split_events, totals_only
from lexisdb.pipeline.corrections.events.expected_events import cohorts_at_risk, expected_events
from lexisdb.pipeline.corrections.events.lexis_cells import CellLayout, weights_from_reference
from lexisdb.pipeline.corrections.events.monthly import with_months
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates, SelectedPyramids
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents, select_measure
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid
from lexisdb.pipeline.corrections.tables.cross_table import cross_table
from lexisdb.pipeline.corrections.tables.table import SINGLE, Lineage, Table
from lexisdb.pipeline.model import OPEN_DURATION, Country, EventKey, Events
from lexisdb.pipeline.submitted.cells import TOTAL, UNKNOWN

# By judgement: a table by single durations gives its distribution to grouped ones up to this many years away.
_MAX_YEARS_APART: Final = 10


def _of_couples(candidates: Candidates) -> Candidates:
    """A marriage has a spouse of either sex, so the count of one sex is also the count of marriages."""
    found = [candidates[sex] for sex in "TFM" if sex in candidates]
    return {"T": min(found, key=lambda ranked: not ranked[0].complete)} if found else {}


def total_marriages(context: Context, marriages: SelectedEvents) -> dict[EventKey, Events]:
    by_year = {year: _of_couples(totals_only(own)) for year, own in marriages.by_year.items()}
    series = split_events(context, by_year, "marriages").values()
    return with_months(context, marriages, {EventKey("marriages"): one.as_events("marriages") for one in series})


def select_first_marriages(context: Context, marriages: SelectedEvents, pyramids: SelectedPyramids) -> SelectedEvents:
    """They come as a measure of their own, or as the marriages of single people."""
    tables = dict(context.tables["first_marriages"])
    for year, own in marriages.tables.items():
        if singles := [one for table in own if (one := _marriages_of_singles(context, table, marriages.by_year[year]))]:
            tables[year] = sorted(singles + tables.get(year, []), key=lambda table: table.recency)
    return select_measure(context, "first_marriages", tables, pyramids)


def _marriages_of_singles(context: Context, table: Table, marriages: Candidates) -> Table | None:
    """Their cells in a table by marital status, with their share of its unknowns and of its gap to the total."""
    status = table.places.get("marital_status")
    if status is None or SINGLE not in status:
        return None
    places = {name: codes[status == SINGLE] for name, codes in table.places.items() if name != "marital_status"}
    values, bounds = table.values[status == SINGLE], table.bounds[status == SINGLE]
    single = replace(table, measure="first_marriages", values=values, bounds=bounds, places=places, regular=False)
    grid = cell_grid(table, "marital_status")
    if len(grid.labels[0]) < 2 or cell_grid(table).missing:
        return single
    own = [counts for counts in marriages.get(table.sex, []) if counts.source == table.source]
    summed = float(cell_grid(table).counts)
    factor = ratio(own[0].total, summed, 1.0) if own and own[0].total < 2 * summed else 1.0
    if list(places) == ["age"] and (cross := cross_table(table, "age", "marital_status")) and cross.whole:
        counts = cross.distribution.counts * ratio(summed * factor, cross.distribution.counts.sum())
        if SINGLE in cross.categories and not np.isnan(values).any():
            values = counts[:, list(cross.categories).index(SINGLE)]
            of_known_age = np.nansum(single.values[~np.isin(places["age"], (UNKNOWN, TOTAL))])
            context.log.corrected(table.year, "first_marriages", table.sex, "unknowns", values.sum() - of_known_age)
            return replace(single, values=values, bounds=np.full(len(values), np.nan), places={"age": cross.places})
    unknown = np.nan_to_num(grid.counts[-2])
    return replace(single, values=single.values * factor * ratio(summed, summed - unknown, 1.0))


def split_nuptiality(context: Context, selected: dict[str, SelectedEvents], at_risk: Country) -> dict[EventKey, Events]:
    """First marriages by age; divorces, and births within marriage, by duration of marriage."""
    first, divorces = selected["first_marriages"], selected["divorces"]
    series = split_events(context, first.by_year, first.measure, expected_events(at_risk, first.measure))
    by_age = {EventKey(first.measure, sex): one.as_events(first.measure) for sex, one in series.items()}
    couples = {year: _of_couples(own) for year, own in divorces.by_year.items()}
    marital_births = selected["marital_births"].by_year
    return (
        with_months(context, first, by_age)
        | with_months(context, divorces, _split_by_duration(context, couples, "divorces", at_risk))
        | _split_by_duration(context, marital_births, "marital_births", at_risk)
    )


def _split_by_duration(
    context: Context, by_year: dict[int, Candidates], kind: str, at_risk: Country
) -> dict[EventKey, Events]:
    key, expected = EventKey(kind.removeprefix("marital_"), axis="duration"), expected_events(at_risk, kind)
    if _any_groups(by_year) and (first := split_events(context.unlogged(), by_year, kind, expected).get("T")):
        cohorts = np.nan_to_num(np.add(*cohorts_at_risk(at_risk, key))[:, :OPEN_DURATION], nan=1.0)
        expected = _from_nearest_year(context, first, kind, cohorts, expected)
    series = split_events(context, by_year, kind, expected).get("T")
    return {key: series.as_events(kind)} if series else {}


def _any_groups(by_year: dict[int, Candidates]) -> bool:
    found = (ranked[0].distribution for own in by_year.values() for ranked in own.values())
    return any(((one.end > one.start + 1) & (one.start < OPEN_DURATION)).any() for one in found if one is not None)


def _from_nearest_year(
    context: Context, first_pass: TriangleSeries, kind: str, cohorts: Floats, otherwise: ExpectedEvents
) -> ExpectedEvents:
    """The rates of the nearest year with more single durations, times the marriage `cohorts` (year, duration)."""
    singles = {row: int((~layout.grouped[: 2 * OPEN_DURATION]).sum()) for row, layout in first_pass.layouts.items()}
    measure = kind.removeprefix("marital_")

    def expected(year: int, sex: str, layout: CellLayout, counts: Floats) -> Floats | None:
        row = year - context.first_year
        finer = [one for one in singles if singles[one] > singles.get(row, 0) and abs(one - row) <= _MAX_YEARS_APART]
        if not finer:
            return otherwise(year, sex, layout, counts)
        nearest = min(finer, key=lambda other: (abs(other - row), other))
        events = first_pass.chains[nearest].reshape(LIFESPAN, 2).sum(axis=1)
        change = np.pad(ratio(cohorts[row], cohorts[nearest], 1.0), (0, LIFESPAN - OPEN_DURATION), "edge")
        context.log.used(year, measure, "T", _tables_by_duration(context, measure, nearest))
        return weights_from_reference(kind, events, change)

    return expected


def _tables_by_duration(context: Context, measure: str, row: int) -> Lineage:
    tables = context.tables[measure][context.first_year + row]
    return tuple(use for table in tables if "duration" in table.places for use in table.lineage("neighbour"))
