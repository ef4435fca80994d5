"""The pyramids that a year's events need and that could not be interpolated: they are projected from one side.

Each age is projected from the nearest year that has it, so a partial pyramid does not stop the other ages.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.both_sexes import reconcile_populations
from lexisdb.pipeline.corrections.population.projection import AnnualBalances, project_backward, project_forward
from lexisdb.pipeline.corrections.population.territory_changes import ESTIMATED, TerritoryChange, given_changes
from lexisdb.pipeline.corrections.totals.imputation import impute_ages
from lexisdb.pipeline.model import AGES, SIDES, Country, Counts, EventKey, Population
from lexisdb.pipeline.quality import Quality

# A projection repeats the last two years that have both pyramids (Calot and Sardon), if they are this recent.
_BASE_YEARS: Final = 2
_MAX_YEARS_BACK: Final = 7


class EndPopulations(NamedTuple):
    population: dict[str, Population]
    # By key of `Country.series`, (year, age): 1 where a count was projected forward, -1 backward, and else 0.
    directions: dict[EventKey, Ints]


def impute_end_populations(context: Context, country: Country) -> EndPopulations:
    """The years with events by age get their pyramids, up to `max_projection` years from a known one.

    That needs the deaths of each year, and going forward its births too. Without them a pyramid is carried `max_gap`
    years forward, and always one year in each direction.
    """
    options = context.options
    result = replace(country, population=deepcopy(country.population))
    directions = {EventKey(side, sex): np.zeros((context.size, AGES), np.int64) for side in SIDES for sex in "FMT"}
    detailed = np.zeros(context.size, bool)
    for key, events in country.events.items():
        detailed |= events.counts.has_ages & (key.axis == "age")
    for sex in result.population:
        balances = AnnualBalances.of(result, sex)
        with_deaths = ~np.isnan(balances.deaths[:, 0])
        with_both = with_deaths & ~np.isnan(balances.births)
        for step, recorded, unrecorded_reach in ((1, with_both, max(options.max_gap, 1)), (-1, with_deaths, 1)):
            unknown = np.isnan(balances.january), np.isnan(balances.december)
            projection = _Projection(result, sex, step, given_changes(context, sex), options, context.log)
            projection.apply(projection.plan(detailed, recorded, unrecorded_reach))
            for side, before, after in zip(SIDES, unknown, balances[:2], strict=True):
                directions[EventKey(side, sex)] += step * (before & ~np.isnan(after))
    return EndPopulations(reconcile_populations(result.population, context.years, context.log), directions)


def impute_later_pyramids(
    country: Country, sex: str, first: int, last: int, options: CorrectionOptions, log: Log
) -> None:
    """Impute, in place, the pyramids from the end of the row `first` to the end of `last`, within one territory."""
    projection, rows = _Projection(country, sex, 1, {}, options, log), np.arange(len(country.years))[:, None]
    origins, territory = projection.origins(), country.territory_periods[:, None]
    wanted = (rows >= first) & (rows <= last) & (origins >= first) & (territory == territory[first])
    projection.apply(np.where(wanted, origins, -1))


@dataclass(frozen=True)
class _Projection:
    """Of one sex, in place. A year is entered by its opening pyramid if `step` is 1, and by its closing one if -1."""

    country: Country
    sex: str
    step: int
    changes: dict[int, TerritoryChange]
    options: CorrectionOptions
    log: Log

    @property
    def sides(self) -> tuple[Counts, Counts]:
        """The pyramids by which each year is entered and left."""
        own = self.country.population[self.sex]
        return (own.january, own.december) if self.step > 0 else (own.december, own.january)

    def origins(self) -> Ints:
        """(year, age): the row from which each age would be projected; -1 where there is none."""
        entered, left = self.sides
        origins, origin = np.full(entered.values.shape, -1), np.full(AGES, -1)
        for row in range(len(origins))[:: self.step]:
            year = self._border_crossed(row)
            if year and year not in self.changes and not entered.total[row] > 0:
                origin = np.full(AGES, -1)
            origins[row] = origin = np.where(np.isnan(entered.values[row]), origin, row)
            origin = np.where(np.isnan(left.values[row]), origin, row)
        return origins

    def plan(self, needed: Bools, recorded: Bools, unrecorded_reach: int) -> Ints:
        """The `origins` of the counts that lead to a `needed` year (year,) within reach."""
        origins, rows = self.origins(), np.arange(len(needed))[:, None]
        first, last = np.minimum(origins, rows), np.maximum(origins, rows)
        unrecorded = np.append(0, np.cumsum(~recorded))
        reach = np.where(unrecorded[last + 1] == unrecorded[first], self.options.max_projection, 0)
        wanted = (origins >= 0) & (last - first < np.maximum(reach, unrecorded_reach))
        leads_on = np.zeros(AGES, bool)
        for row in range(len(needed))[:: -self.step]:
            wanted[row] &= needed[row] | leads_on
            leads_on = wanted[row] & (origins[row] != row)
        return np.where(wanted, origins, -1)

    def apply(self, origins: Ints) -> None:
        """Fill the unknown counts of both pyramids of a year, at the ages that have an origin (year, age)."""
        (entered, left), balances = self.sides, AnnualBalances.of(self.country, self.sex)
        wanted = (origins >= 0) & (np.isnan(entered.values) | np.isnan(left.values))
        for row in np.flatnonzero(wanted.any(axis=1))[:: self.step].tolist():
            if (carried := wanted[row] & np.isnan(entered.values[row])).any():
                self._enter(row, carried)
            missing = wanted[row] & np.isnan(left.values[row]) & ~np.isnan(entered.values[row])
            values = np.full(AGES, np.nan)
            for origin in np.unique(origins[row, wanted[row]]).tolist():
                ages = wanted[row] & (origins[row] == origin)
                base = self._base_years(origin, row, ages)
                values[ages] = self._project(balances, row, base)[ages]
                self._log_sources(row, origin, base)
            if missing.any():
                name = f"projection_{self.options.population_end}" if self.step > 0 else "backward_projection"
                self._log(row, name, _impute(left, row, values, missing))
                left.provisional[row] |= entered.provisional[row]

    def _border_crossed(self, row: int) -> int | None:
        """The year of a change of territory between this row and the one from which it is entered."""
        later, new_territory = row + (self.step < 0), self.country.new_territory
        changed = new_territory is not None and 0 < later < len(new_territory) and new_territory[later]
        return int(self.country.years[later]) if changed else None

    def _enter(self, row: int, ages: Bools) -> None:
        """From the neighbouring year. New borders without factors have a total, to which the ages are scaled."""
        (entered, left), year = self.sides, self._border_crossed(row)
        neighbour = values = left.values[row - self.step]
        if change := self.changes.get(year or 0):
            values = neighbour * change.factors[:AGES] ** self.step
            self.log.used(self.country.years[row], "population", self.sex, change.lineage)
        _impute(entered, row, values, ages & ~np.isnan(values))
        entered.provisional[row] |= left.provisional[row - self.step]
        if year:
            self._log(row, change.method if change else ESTIMATED, np.nansum(np.abs(entered.values[row] - neighbour)))

    def _base_years(self, origin: int, row: int, ages: Bools) -> list[int]:
        """The rows whose migration a forward projection repeats."""
        (entered, left), territory = self.sides, self.country.territory_periods
        recent = np.arange(max(origin - _MAX_YEARS_BACK, 0), origin + 1 if self.step > 0 else 0)
        counted = np.isfinite(entered.values[recent] + left.values[recent]) & (left.quality[recent] < Quality.IMPUTED)
        usable = counted[:, ages].any(axis=1) & (territory[recent] == territory[row])
        return [int(one) for one in recent[usable][-_BASE_YEARS:]]

    def _project(self, balances: AnnualBalances, row: int, base: list[int]) -> Floats:
        if self.step < 0:
            return project_backward(balances.december[row], balances.deaths[row])
        births, deaths, method = balances.births[row], balances.deaths[row], self.options.population_end
        return project_forward(balances.january[row], births, deaths, balances.rows(base), method)

    def _log(self, row: int, method: str, amount: float) -> None:
        self.log.corrected(self.country.years[row], "population", self.sex, method, amount)

    def _log_sources(self, row: int, origin: int, base: list[int]) -> None:
        years, log = self.country.years, self.log
        for source in (*base, origin):
            log.used(
                years[row], "population", self.sex, log.lineage_of(years[source], "population", self.sex), "neighbour"
            )
        for source in range(origin, row, self.step):
            log.used(years[row], "population", self.sex, log.lineage_of(years[source], "deaths", self.sex), "deaths")


def _impute(counts: Counts, row: int, values: Floats, missing: Bools) -> float:
    """A total that is itself an estimate does not fix the sum of the ages that complete a partial pyramid."""
    completes = not missing.all() and np.isfinite(counts.values[row, ~missing]).all()
    if completes and counts.total_quality[row] > Quality.OBSERVED:
        counts.total[row] = np.nan
    return impute_ages(counts, row, values, missing)
