"""Births as the size and the birthdays of cohorts."""

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates, SelectedCounts
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid
from lexisdb.pipeline.corrections.tables.monthly_counts import monthly_candidates
from lexisdb.pipeline.corrections.tables.table import Table, unpack_span
from lexisdb.pipeline.dates import month_lengths
from lexisdb.pipeline.model import AGES, SHARE_OF_GIRLS


def births_by_sex(context: Context, births: SelectedEvents, deaths: SelectedEvents) -> dict[str, Floats]:
    """(year,) by sex: the births of the deaths' own source if it has any, else those of the preferred source."""
    totals = {sex: np.full(context.size, np.nan) for sex in "FMT"}
    for year, candidates in births.by_year.items():
        sources = [ranked[0].source for _, ranked in sorted(deaths.by_year.get(year, {}).items())]
        for sex, (count, used) in _of_one_source(context, candidates, sources[:1]).items():
            totals[sex][year - context.first_year] = count
            for selected in used if sources else ():
                context.log.used(year, "deaths", sex, selected.lineage, "births")
    return {sex: counts for sex, counts in totals.items() if not np.isnan(counts).all()}


def _of_one_source(
    context: Context, candidates: Candidates, preferred: list[str]
) -> dict[str, tuple[float, list[SelectedCounts]]]:
    sources: dict[str, dict[str, SelectedCounts]] = {}
    known = [
        (sex, selected) for sex, ranked in candidates.items() for selected in ranked if not np.isnan(selected.total)
    ]
    for sex, selected in sorted(
        known, key=lambda one: (one[1].source not in preferred, context.preference(one[1].primary_table))
    ):
        sources.setdefault(selected.source, {})[sex] = selected
    if not sources:
        return {}
    own = next((own for own in sources.values() if "T" in own or len(own) > 1), next(iter(sources.values())))
    girls, boys, both = (own[sex].total if sex in own else np.nan for sex in "FMT")
    if list(own) == ["T"]:
        girls = both * SHARE_OF_GIRLS
    counts = {
        "F": own["F"].total if "F" in own else girls if "M" not in own else both - boys,
        "M": boys if "M" in own else both - girls,
        "T": girls + boys if "F" in own and "M" in own else both,
    }
    return {
        sex: (count, [own[sex]] if sex in own else list(own.values())) for sex, count in counts.items() if count >= 0
    }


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
