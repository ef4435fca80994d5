"""Births as the size and the birthdays of cohorts."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid
from lexisdb.pipeline.corrections.tables.monthly_counts import monthly_candidates
from lexisdb.pipeline.corrections.tables.table import Table, unpack_span
from lexisdb.pipeline.corrections.totals.sex_totals import BySex
from lexisdb.pipeline.dates import month_lengths
from lexisdb.pipeline.model import AGES, SHARE_OF_GIRLS
from lexisdb.pipeline.quality import Quality, QualityFlags


class Newborns(NamedTuple):
    """(year,) by sex, as in `Country`."""

    totals: dict[str, Floats]
    flags: dict[str, QualityFlags]


def births_by_sex(context: Context, births: SelectedEvents, deaths: SelectedEvents) -> Newborns:
    """The births of the deaths' own source if it has any, else those of the preferred source."""
    totals = {sex: np.full(context.size, np.nan) for sex in "FMT"}
    flags = {sex: QualityFlags(np.zeros(context.size, np.int8), np.zeros(context.size, bool)) for sex in "FMT"}
    for year, candidates in births.by_year.items():
        row, source = year - context.first_year, _source_of_deaths(context, deaths.by_year.get(year, {}))
        sources = _by_source(context, candidates, source)
        own = next((own for own in sources if "T" in own or len(own) > 1), sources[0] if sources else {})
        for sex, count in _three_sexes(own, sources).items():
            used = [own[sex]] if sex in own else list(own.values())
            exact = all(one.filled.bounded for one in used) and (sex in own or len(own) > 1)
            totals[sex][row] = count
            flags[sex].quality[row] = Quality.OBSERVED if exact else Quality.ESTIMATED
            flags[sex].provisional[row] = any(one.provisional for one in used)
            for selected in used if source else ():
                context.log.used(year, "deaths", sex, selected.lineage, "births")
    known = [sex for sex, counts in totals.items() if not np.isnan(counts).all()]
    return Newborns({sex: totals[sex] for sex in known}, {sex: flags[sex] for sex in known})


def _source_of_deaths(context: Context, deaths: Candidates) -> str | None:
    """Where the sexes have different sources, that of the table that the others are fitted to."""
    used = [ranked[0] for _, ranked in sorted(deaths.items())]
    return min(used, key=lambda one: (not one.complete, context.preference(one.primary_table))).source if used else None


def _by_source(context: Context, births: Candidates, first: str | None) -> list[BySex]:
    """The sources that give a total: `first`, and then the others in order of preference."""
    sources: dict[str, BySex] = defaultdict(dict)
    for sex, ranked in births.items():
        for selected in ranked:
            if not np.isnan(selected.total):
                sources[selected.source][sex] = selected
    return [
        sources[name] for name in sorted(sources, key=lambda name: (name != first, context.options.source_order(name)))
    ]


def _three_sexes(own: BySex, sources: list[BySex]) -> dict[str, float]:
    """The third follows from two. Births of both sexes alone are shared as in another source, or else as is usual."""
    girls, boys, both = (own[sex].total if sex in own else np.nan for sex in "FMT")
    if list(own) == ["T"]:
        others = (_three_sexes(other, []) for other in sources if len(other) > 1)
        girls = both * next((one["F"] / one["T"] for one in others if len(one) == 3 and one["T"]), SHARE_OF_GIRLS)
    counts = {
        "F": both - boys if np.isnan(girls) else girls,
        "M": both - girls if np.isnan(boys) else boys,
        "T": both if np.isnan(girls + boys) else girls + boys,
    }
    return {sex: count for sex, count in counts.items() if count >= 0}


def months_of_birth(context: Context) -> Floats:
    """(cohort, 12) from AGES years before the first: monthly births, or else a census by month of birth."""
    first = context.first_year - AGES
    counts = np.full((context.size + AGES, 12), np.nan)
    for year, tables in context.tables["births"].items():
        whole = [found for found in monthly_candidates(tables).get("T", []) if found.whole_year and found.counts.any()]
        if whole:
            counts[year - first] = min(whole, key=lambda found: context.preference(found.table)).counts
    # The earliest census saw the cohort before deaths and migration had changed it.
    for _, tables in sorted(context.tables["population"].items()):
        censuses = [table for table in tables if {"age", "birth_month"} <= table.places.keys()]
        if censuses:
            lead = min(censuses, key=lambda table: (context.preference(table), table.date, table.breakdown))
            alike = [t for t in censuses if (t.source, t.date, t.breakdown) == (lead.source, lead.date, lead.breakdown)]
            parts = [table for table in alike if table.sex == "T"] or alike
            found = sum((_census_cohorts(table, first, len(counts)) for table in parts), np.zeros(counts.shape))
            taken = np.isnan(counts[:, 0]) & (found.sum(axis=1) > 0)
            counts[taken] = found[taken]
    return counts


def _census_cohorts(table: Table, first: int, size: int) -> Floats:
    """(cohort, 12), NaN where the census does not hold a month."""
    grid = cell_grid(table, "age", "birth_month")
    start, end, _ = unpack_span(grid.labels[0])
    single = end == start + 1
    # By the cohort that has its birthday in the year of the census at this age.
    by_age = np.full((size + 1, 12), np.nan)
    rows = table.year - start - first
    kept = single & (rows >= 0) & (rows <= size)
    if len(grid.labels[1]) == 12:
        by_age[rows[kept]] = np.where(grid.missing, np.nan, np.nan_to_num(grid.counts))[:-2, :-2][kept]
    month, day = table.date
    passed = np.clip(np.arange(12, dtype=float)[::-1] - (12 - month), 0, 1)
    passed[month - 1] = 1.0 if table.date == (12, 31) else (day - 1) / month_lengths(table.year)[month - 1]
    return np.where(passed > 0, by_age[:-1] * passed, 0) + np.where(passed < 1, by_age[1:] * (1 - passed), 0)
