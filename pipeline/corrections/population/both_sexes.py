"""The population of both sexes, and its agreement with the women and the men."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from lexisdb.pipeline.arrays import ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, PyramidsBySex
from lexisdb.pipeline.corrections.totals.sex_reconciliation import fit_submitted_sexes, sex_relation
from lexisdb.pipeline.model import Counts, Population
from lexisdb.pipeline.quality import Quality


def fit_pyramids_to_both_sexes(context: Context, pyramids: PyramidsBySex) -> PyramidsBySex:
    """Fit women and men to a finer or later pyramid of both sexes. Under "T" remain those that are used alone."""
    by_date = {sex: {pyramid.date: pyramid for pyramid in own} for sex, own in pyramids.items()}
    for date, both in list(by_date["T"].items()):
        relation = sex_relation(
            {sex: own[date].selected for sex, own in by_date.items() if date in own}, context.options
        )
        if relation == "apart":
            continue
        women, men = by_date["F"][date], by_date["M"][date]
        fitted = fit_submitted_sexes(
            np.stack([women.values, men.values, both.values]),
            np.stack([women.cell, men.cell, both.cell]),
            relation,
            official=women.selected.official and men.selected.official,
        )
        for sex, pyramid, values in zip("FM", (women, men), fitted, strict=True):
            by_date[sex][date] = replace(
                pyramid,
                values=values,
                total=float(values.sum()),
                provisional=pyramid.provisional or both.provisional,
                lineage=pyramid.lineage + both.lineage,
                corrections=pyramid.corrections | {"both_sexes": np.abs(values - pyramid.values).sum()},
            )
        del by_date["T"][date]
    return {sex: list(own.values()) for sex, own in by_date.items()}


def with_sums_of_sexes(pyramids: PyramidsBySex) -> list[Pyramid]:
    """The pyramids of both sexes, with the sum of the two at the other dates. Empty if none was submitted."""
    if not pyramids["T"]:
        return []
    men = {pyramid.date: pyramid for pyramid in pyramids["M"]}
    both = {women.date: _sum_of(women, men[women.date]) for women in pyramids["F"] if women.date in men}
    both |= {pyramid.date: pyramid for pyramid in pyramids["T"]}
    return [both[date] for date in sorted(both)]


def _sum_of(women: Pyramid, men: Pyramid) -> Pyramid:
    return replace(
        women,
        selected=(women if men.has_ages else men).selected._replace(revised=False),
        values=women.values + men.values,
        quality=np.maximum(women.quality, men.quality),
        total=women.total + men.total,
        total_quality=max(women.total_quality, men.total_quality),
        lineage=women.lineage + men.lineage,
        provisional=women.provisional or men.provisional,
        corrections={},
    )


def sum_sexes(context: Context, population: dict[str, Population], pyramids: PyramidsBySex) -> dict[str, Population]:
    """Both sexes are the sum of the two, except within a year of their own count, which estimated sexes follow."""
    if "F" not in population or "M" not in population:
        return population
    population = deepcopy(population)
    population.setdefault("T", Population(Counts.unknown(context.size), Counts.unknown(context.size)))
    own_dates = np.array([pyramid.time for pyramid in pyramids["T"] if pyramid.selected.primary_table.sex == "T"])
    for later, side in enumerate(("january", "december")):
        women, men, both = (getattr(population[sex], side) for sex in "FMT")
        own = (np.abs(context.years[:, None] + later - own_dates) < 1).any(axis=1)
        own &= ~np.isnan(both.total) | both.has_ages
        fit = own & women.has_all_ages & men.has_all_ages & both.has_all_ages
        fit &= np.minimum(women.total_quality, men.total_quality) > Quality.OBSERVED
        share = ratio(women.values, women.values + men.values, 0.5)
        for sex, counts, part in (("F", women, share), ("M", men, 1 - share)):
            fitted = both.values * part
            for row in np.flatnonzero(fit & (side == "january")).tolist():
                moved = np.abs(fitted[row] - counts.values[row]).sum()
                context.log.corrected(context.first_year + row, "population", sex, "both_sexes", moved)
            counts.values[fit], counts.total[fit] = fitted[fit], fitted[fit].sum(axis=1)
        summed = women + men
        both.take(summed, (~np.isnan(summed.total) | summed.has_ages) & ~own)
    for year in context.years.tolist():
        for sex in "FM":
            context.log.used(year, "population", "T", context.log.lineage_of(year, "population", sex))
    return population
