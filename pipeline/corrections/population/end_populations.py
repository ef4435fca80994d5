"""The pyramids that a year's events need and that were not submitted, at either end of a series."""

from copy import deepcopy
from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.projection import AnnualBalances, project_backward, project_forward
from lexisdb.pipeline.corrections.totals.imputation import impute_ages
from lexisdb.pipeline.corrections.totals.sex_reconciliation import reconcile_imputed_sexes
from lexisdb.pipeline.model import Country, Population
from lexisdb.pipeline.quality import Quality

# A projection repeats the last two years that have both pyramids (Calot and Sardon), if they are this recent.
_BASE_YEARS: Final = 2
_MAX_YEARS_BACK: Final = 7


def impute_end_populations(context: Context, country: Country) -> dict[str, Population]:
    """A year with events by age and one pyramid gets the other. After the last pyramid, `max_gap` such years do."""
    options, log = context.options, context.log
    result = replace(country, population=deepcopy(country.population))
    detailed = np.zeros(context.size, bool)
    for key, events in country.events.items():
        detailed |= events.counts.has_ages & (key.axis == "age")
    dated_december = np.zeros(context.size, bool)
    for year, tables in context.tables["population"].items():
        dated_december[year - context.first_year] = any(table.date == (12, 31) for table in tables)
    for sex, population in result.population.items():
        opened, closed = population.january.has_ages, population.december.has_ages
        only_pyramid = (opened.sum() == 1) & ~np.append(detailed[1:], False)
        only_total = ~np.isnan(population.january.total) & (np.cumsum(opened) == 0)
        for row in np.flatnonzero(detailed & closed & ~opened & (dated_december | only_pyramid | only_total)).tolist():
            _impute_opening_pyramid(result, sex, row, log)
        missing = (np.isnan(population.december.values) & ~np.isnan(population.january.values)).any(axis=1)
        last = int(np.flatnonzero(opened).max(initial=-1))
        for row in np.flatnonzero((missing & detailed)[: max(last, 0)]).tolist():
            impute_later_pyramids(result, sex, row, row, options, log)
        ahead = np.flatnonzero(detailed[last : last + max(options.max_gap, 1)]) if last >= 0 else np.arange(0)
        if len(ahead):
            impute_later_pyramids(result, sex, last, last + int(ahead[-1]), options, log)
    reconcile_projected_sexes(result.population, country.population)
    return result.population


def _impute_opening_pyramid(country: Country, sex: str, row: int, log: Log) -> None:
    january, december = country.population[sex].january, country.population[sex].december
    values = project_backward(december.values[row], AnnualBalances.of(country, sex).deaths[row])
    amount = impute_ages(january, row, values, ~np.isnan(december.values[row]))
    january.provisional[row] |= december.provisional[row]
    log.corrected(country.years[row], "population", sex, "backward_projection", amount)


def impute_later_pyramids(
    country: Country, sex: str, first: int, last: int, options: CorrectionOptions, log: Log
) -> None:
    """Impute, in place, the pyramids from the end of the row `first` to the end of `last`, within one territory."""
    balances, territory, method = AnnualBalances.of(country, sex), country.territory_periods, options.population_end
    january, december = country.population[sex].january, country.population[sex].december
    counted = january.has_ages & december.has_ages & (december.quality.max(axis=1) < Quality.IMPUTED)
    recent = np.arange(max(first - _MAX_YEARS_BACK, 0), first + 1)
    base = recent[counted[recent] & (territory[recent] == territory[first])][-_BASE_YEARS:].tolist()
    for row in range(first, last + 1):
        year = int(country.years[row])
        if territory[row] != territory[first]:
            return
        if row > first:
            previous = december.values[row - 1]
            impute_ages(january, row, previous, np.isnan(january.values[row]) & ~np.isnan(previous))
            january.provisional[row] |= december.provisional[row - 1]
        missing = np.isnan(december.values[row]) & ~np.isnan(january.values[row])
        if missing.any():
            births, deaths = balances.births[row], balances.deaths[row]
            values = project_forward(january.values[row], births, deaths, balances.rows(base), method)
            log.corrected(year, "population", sex, f"projection_{method}", impute_ages(december, row, values, missing))
            december.provisional[row] |= january.provisional[row]
        if missing.any() or row > first:
            for source in (*base, first):
                log.used(year, "population", sex, log.lineage_of(country.years[source], "population", sex), "neighbour")


def reconcile_projected_sexes(projected: dict[str, Population], before: dict[str, Population]) -> None:
    """Each sex was projected on its own since `before`: make them add up again, in place."""
    if projected.keys() >= {"F", "M", "T"}:
        for side in ("january", "december"):
            reconcile_imputed_sexes(*([getattr(one[sex], side) for sex in "FMT"] for one in (projected, before)))
