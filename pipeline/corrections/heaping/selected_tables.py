"""The step that removes age heaping from the selected pyramids and deaths. The method is in `removal`."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, shares_within
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.heaping.evidence import heaping_evidence
from lexisdb.pipeline.corrections.heaping.removal import remove_heaping
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts, SelectedPyramids
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.totals.sex_reconciliation import sex_relation
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.uncertainty.of_heaping import errors_of_heaping

BySex = dict[str, SelectedCounts]


def correct_heaping(
    context: Context, pyramids: SelectedPyramids, deaths: SelectedEvents
) -> tuple[SelectedPyramids, SelectedEvents]:
    """Each table keeps its cells and its total. Those without clear heaping are returned as they are."""
    if context.options.heaping == "keep":
        return pyramids, deaths
    preferred = [{sex: ranked[0] for sex, ranked in by_sex.items()} for by_sex in deaths.by_year.values()]
    corrected_deaths = _correct(context, preferred, "deaths")
    by_year = {
        year: {sex: [corrected[sex], *ranked[1:]] for sex, ranked in by_sex.items()}
        for (year, by_sex), corrected in zip(deaths.by_year.items(), corrected_deaths, strict=True)
    }
    corrected_pyramids = _correct(context, list(pyramids.values()), "population")
    return dict(zip(pyramids, corrected_pyramids, strict=True)), deaths._replace(by_year=by_year)


def _correct(context: Context, dates: list[BySex], measure: str) -> list[BySex]:
    result = [dict(by_sex) for by_sex in dates]
    tables = [
        (by_sex, sex, counts.distribution)
        for by_sex in result
        for sex, counts in by_sex.items()
        if counts.distribution is not None and (sex != "T" or sex_relation(by_sex, context.options) != "sum")
    ]
    if not tables:
        return result
    single = np.array([_by_single_age(cells) for _, _, cells in tables])
    evidence = heaping_evidence(single, measure)
    for index in np.flatnonzero(evidence.clear).tolist():
        by_sex, sex, cells = tables[index]
        selected = by_sex[sex]
        counts, strength, errors = _corrected_cells(cells, single[index], int(evidence.digit[index]), measure)
        filled = selected.filled._replace(
            estimated=selected.filled.estimated | (strength > 0), errors=np.vstack([selected.filled.errors, errors])
        )
        by_sex[sex] = selected._replace(distribution=cells.holding(counts), filled=filled)
        moved = np.abs(counts - cells.counts).sum() / 2
        context.log.corrected(selected.primary_table.year, measure, sex, "age_heaping", moved)
    return result


def _by_single_age(cells: AgeDistribution) -> Floats:
    """(LIFESPAN,), with NaN at the ages that are in a group, in no cell, or above 99."""
    counts = np.bincount(cells.start, cells.counts, LIFESPAN).astype(float)
    counts[np.bincount(cells.start, minlength=LIFESPAN) == 0] = np.nan
    counts[cells.start[cells.end > cells.start + 1]] = np.nan
    counts[OPEN_AGE:] = np.nan
    return counts


def _corrected_cells(cells: AgeDistribution, single: Floats, digit: int, measure: str) -> tuple[Floats, Floats, Floats]:
    """The cells' counts; the strength of the heaping (LIFESPAN,); and the patterns of error that remain."""
    following = cells.start == np.flatnonzero(np.isfinite(single))[-1] + 1
    result = remove_heaping(single, digit, measure, float(cells.counts[following].sum()))
    shares = shares_within(cells.counts, cells.start)  # the two triangles of an age keep theirs
    counts = np.where(result.strength[cells.start] > 0, result.counts[cells.start] * shares, cells.counts)
    counts -= result.taken * shares * following
    return counts, result.strength, errors_of_heaping(np.nan_to_num(result.counts), result.strength)
