"""Marriages, first marriages, and the events that are counted by duration of marriage."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.context import Candidates, Context
from lexisdb.pipeline.corrections.events.by_age import TriangleSeries, Weights, build_series, totals_only
from lexisdb.pipeline.corrections.events.expected_events import at_risk, expected_events
from lexisdb.pipeline.corrections.events.monthly import add_months
from lexisdb.pipeline.corrections.graduation.model_schedules import SCHEDULES
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid
from lexisdb.pipeline.corrections.tables.cross_table import cross_table
from lexisdb.pipeline.corrections.tables.table import SINGLE, Table
from lexisdb.pipeline.model import OPEN_DURATION, EventKey
from lexisdb.pipeline.submitted.cells import TOTAL, UNKNOWN

# How many years away a table by single durations still lends its schedule.
_REACH: Final = 10


def _of_couples(offers: Candidates) -> Candidates:
    """A marriage has a spouse of either sex, so the count of one sex stands for that of marriages."""
    found = [offers[sex] for sex in "TFM" if sex in offers]
    return {"T": min(found, key=lambda choices: not choices[0].complete)} if found else {}


def add_marriages(work: Context) -> None:
    offers = {year: _of_couples(totals_only(own)) for year, own in work.offers["marriages"].items()}
    for series in build_series(work, offers, "marriages", lambda *_: None).values():
        work.country.events[EventKey("marriages")] = series.finish("marriages")
    add_months(work, "marriages")


def add_first_marriages(work: Context) -> None:
    """They come as a measure of their own, or as the marriages of the single."""
    tables = work.tables["first_marriages"]
    for year, own in work.tables["marriages"].items():
        if singles := [single for table in own if (single := _of_the_single(work, table))]:
            tables[year] = sorted(singles + tables.get(year, []), key=lambda table: table.recency)
    work.choose_events("first_marriages")
    offers, weights = work.offers["first_marriages"], expected_events(work, "first_marriages")
    for sex, series in build_series(work, offers, "first_marriages", weights).items():
        work.country.events[EventKey("first_marriages", sex)] = series.finish("first_marriages")
    add_months(work, "first_marriages")


def _of_the_single(work: Context, table: Table) -> Table | None:
    """The single's cells of a table of marriages by status, with their part of its unknowns and of its margin."""
    status = table.places.get("marital_status")
    if status is None or SINGLE not in status:
        return None
    places = {name: codes[status == SINGLE] for name, codes in table.places.items() if name != "marital_status"}
    single = replace(
        table, measure="first_marriages", values=table.values[status == SINGLE], places=places, plain=False
    )
    grid = cell_grid(table, "marital_status")
    if len(grid.labels[0]) < 2 or cell_grid(table).missing:
        return single
    own = [c for c in work.offers["marriages"][table.year].get(table.sex, []) if c.source == table.source]
    summed = float(cell_grid(table).counts)
    level = ratio(own[0].total, summed, 1.0) if own and own[0].total < 2 * summed else 1.0
    if list(places) == ["age"] and (cross := cross_table(table, "age", "marital_status")) and cross.whole:
        counts = cross.schedule.counts * ratio(summed * level, cross.schedule.counts.sum())
        if SINGLE in cross.categories:
            values = counts[:, list(cross.categories).index(SINGLE)]
            work.log.corrected(table.year, "first_marriages", table.sex, "unknowns", values.sum() - _stated(single))
            return replace(single, values=values, places={"age": cross.places})
    unknown = np.nan_to_num(grid.counts[-2])
    return replace(single, values=single.values * level * ratio(summed, summed - unknown, 1.0))


def _stated(table: Table) -> float:
    return float(np.nansum(table.values[~np.isin(table.places["age"], (UNKNOWN, TOTAL))]))


def add_divorces(work: Context) -> None:
    offers = {year: _of_couples(own) for year, own in work.offers["divorces"].items()}
    _add_by_duration(work, offers, "divorces", EventKey("divorces", axis="duration"))
    add_months(work, "divorces", "duration")


def add_marital_births(work: Context) -> None:
    offers = {}
    for year, tables in work.tables["births"].items():
        if own := [table for table in tables if "duration" in table.places]:
            offers[year] = work.choose(own, "duration")
    _add_by_duration(work, offers, "marital_births", EventKey("births", axis="duration"))


def _add_by_duration(work: Context, offers: dict[int, Candidates], kind: str, key: EventKey) -> None:
    weights = expected_events(work, kind)
    if _any_groups(offers) and (first := build_series(work.unlogged(), offers, kind, weights).get("T")):
        weights = _like_nearest_year(work, first, kind, key, weights)
    if series := build_series(work, offers, kind, weights).get("T"):
        work.country.events[key] = series.finish(kind)


def _any_groups(offers: dict[int, Candidates]) -> bool:
    schedules = (choices[0].schedule for own in offers.values() for choices in own.values())
    return any(((one.end > one.start + 1) & (one.start < OPEN_DURATION)).any() for one in schedules if one is not None)


def _like_nearest_year(work: Context, first: TriangleSeries, kind: str, key: EventKey, standard: Weights) -> Weights:
    """Groups follow the rates of the nearest year that has more single durations, where there is one."""
    singles = {row: int((~layout.grouped[: 2 * OPEN_DURATION]).sum()) for row, layout in first.layouts.items()}
    cohorts = np.nan_to_num(np.add(*at_risk(work.country, key))[:, :OPEN_DURATION], nan=1.0)

    def weights(year: int, sex: str) -> Floats | None:
        row = year - work.first_year
        finer = [
            other for other, count in singles.items() if count > singles.get(row, 0) and abs(other - row) <= _REACH
        ]
        if not finer:
            return standard(year, sex)
        nearest = min(finer, key=lambda other: (abs(other - row), other))
        events = first.chains[nearest].reshape(LIFESPAN, 2).sum(axis=1)
        # A few events of the standard shape keep a duration that had none that year from staying empty.
        events = events + 10 * SCHEDULES[kind] / SCHEDULES[kind].sum()
        events[:OPEN_DURATION] *= ratio(cohorts[row], cohorts[nearest], 1.0)
        events[OPEN_DURATION:] *= ratio(cohorts[row, -1], cohorts[nearest, -1], 1.0)
        work.log.used(year, key.measure, "T", _lineage(work, nearest, key), "neighbour")
        return np.repeat(events + 1e-12, 2)

    return weights


def _lineage(work: Context, row: int, key: EventKey) -> tuple[tuple[int, str], ...]:
    tables = work.tables[key.measure][work.first_year + row]
    return tuple(use for table in tables if "duration" in table.places for use in table.lineage("neighbour"))
