"""The population of both sexes, and its agreement with the women and the men."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.log import NEGLIGIBLE, Log
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, PyramidsBySex
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts, SelectedPyramids
from lexisdb.pipeline.corrections.totals.adding_up import log_reconciliation, reconcile_sexes
from lexisdb.pipeline.corrections.totals.sex_reconciliation import fit_submitted_sexes, keep_their_totals, sex_relation
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.model import AGES, Counts, Population, map_arrays
from lexisdb.pipeline.quality import Quality


def fit_pyramids_to_both_sexes(context: Context, pyramids: PyramidsBySex) -> PyramidsBySex:
    """Fit women and men to a pyramid of both sexes that says more. Under "T" remain those that are used alone."""
    by_date = {sex: {pyramid.date: pyramid for pyramid in own} for sex, own in pyramids.items()}
    for date, both in list(by_date["T"].items()):
        relation = sex_relation(
            {sex: own[date].selected for sex, own in by_date.items() if date in own}, context.options
        )
        if relation != "apart":
            del by_date["T"][date]
        if relation in ("apart", "sum"):
            continue
        women, men = by_date["F"][date], by_date["M"][date]
        fitted = fit_submitted_sexes(
            np.stack([women.values, men.values, both.values]),
            np.stack([women.cell, men.cell, both.cell]),
            relation,
            official=keep_their_totals(women.selected, men.selected, both.selected),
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


def sum_sexes(context: Context, population: dict[str, Population], selected: SelectedPyramids) -> dict[str, Population]:
    """The population of all three sexes, adding up. Both sexes' own count is preferred within a year of its date."""
    own = [decimal_date(*date) for date, by_sex in selected.items() if _is_counted_apart(context, by_sex)]
    population = reconcile_populations(population, context.years, context.log, own)
    for date, by_sex in selected.items():
        if len(by_sex) == 3 and not _is_counted_apart(context, by_sex) and decimal_date(*date).is_integer():
            _keep_quality_of_submitted(context, population["T"], Pyramid.of(by_sex["T"]))
    for year in context.years.tolist() if len(population) == 3 else ():
        for sex in "FM":
            context.log.used(year, "population", "T", context.log.lineage_of(year, "population", sex))
    return population


def _is_counted_apart(context: Context, by_sex: dict[str, SelectedCounts]) -> bool:
    return "T" in by_sex and sex_relation(by_sex, context.options) == "apart"


def _keep_quality_of_submitted(context: Context, both: Population, pyramid: Pyramid) -> None:
    """In place. A sum of two estimates is observed where the submitted table of both sexes has that very count."""
    observed = pyramid.quality[:AGES] == Quality.OBSERVED
    for later, counts in enumerate((both.january, both.december)):
        if 0 <= (row := int(pyramid.time) - later - context.first_year) < context.size:
            same = np.isclose(counts.values[row], group_oldest_ages(pyramid.values), rtol=0, atol=NEGLIGIBLE)
            counts.quality[row, same & observed] = Quality.OBSERVED


def reconcile_populations(
    population: dict[str, Population], years: Ints, log: Log, counted: Sequence[float] = ()
) -> dict[str, Population]:
    """Copies that add up, with the third sex if there were two. Both sexes have their own count at the dates `counted`.

    The two ends of the years are treated as one series, so that a 31 December stays equal to the next 1 January.
    """
    if len(population) < 2:
        return population
    size, times = len(years), np.append(years, years + 1).astype(float)
    before = [_both_ends(population[sex]) if sex in population else Counts.unknown(2 * size) for sex in "FMT"]
    after = reconcile_sexes(before, "population", times, (np.abs(times[:, None] - np.array(counted)) < 1).any(axis=1))
    januaries = [[map_arrays(one, lambda array: array[:size]) for one in family] for family in (before, after)]
    log_reconciliation(log, "population", years.tolist(), *januaries)
    return {
        sex: Population(january, map_arrays(counts, lambda array: array[size:]))
        for sex, january, counts in zip("FMT", januaries[1], after, strict=True)
        if sex in population or counts.has_ages.any() or np.isfinite(counts.total).any()
    }


def _both_ends(population: Population) -> Counts:
    ends = zip(vars(population.january).values(), vars(population.december).values(), strict=True)
    return Counts(*map(np.concatenate, ends))
