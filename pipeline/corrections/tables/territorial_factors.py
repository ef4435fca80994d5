"""Territorial adjustment factors: the ratio of a new territory's counts to the old one's, where the borders changed.

They are stored as tables of two measures, under the year on whose 1 January the change took effect:

    territorial_factor          of the population on that day (HMD's Vx): by sex and age, or one for all ages
    territorial_birth_factor    of the births of the year before (HMD's Rb): by sex

The population on that 1 January, and the events of that year, are those of the new territory. So the population of
31 December before, on the old territory, is the population of 1 January divided by the factor.
These are the conventions of the Human Mortality Database.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.tables.table import Lineage, Table, unpack_span
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.model import AGES
from lexisdb.pipeline.submitted.cells import BIRTH_FACTOR, POPULATION_FACTOR, TOTAL


@dataclass(frozen=True)
class TerritorialFactors:
    tables: dict[tuple[str, int, str], Table]  # by measure, year and sex

    @classmethod
    def of(cls, tables: Iterable[Table]) -> "TerritorialFactors":
        """Of two tables for one change, the later in `tables` is used."""
        return cls({(table.measure, table.year, table.sex): table for table in tables})

    @property
    def years(self) -> list[int]:
        """The years on whose 1 January the borders changed."""
        return sorted({year for _, year, _ in self.tables})

    def population(self, year: int, sex: str, ages: int = AGES) -> Floats | None:
        """(ages,): the factor at each age on 1 January of `year`. None if no factor was given."""
        found = [_by_single_age(table, ages) for table in self._for_sex(POPULATION_FACTOR, year, sex)]
        return np.mean(found, axis=0) if found else None

    def births(self, year: int, sex: str) -> float | None:
        """The factor for the births of `year` - 1, or else that of the population aged 0. None if neither was given."""
        if found := self._for_sex(BIRTH_FACTOR, year, sex):
            return float(np.mean([np.nanmean(table.values) for table in found]))
        population = self.population(year, sex)
        return None if population is None else float(population[0])

    def lineage(self, year: int, sex: str, role: str) -> Lineage:
        """The tables that `population` and `births` use."""
        used = self._for_sex(POPULATION_FACTOR, year, sex) + self._for_sex(BIRTH_FACTOR, year, sex)
        return tuple(entry for table in used for entry in table.lineage(role))

    def _for_sex(self, measure: str, year: int, sex: str) -> list[Table]:
        """The table of this sex, or else of both sexes, or else those of each sex."""
        choices = ([self.tables.get((measure, year, one)) for one in sexes] for sexes in (sex, "T", "FM"))
        return next(filter(None, ([table for table in choice if table] for choice in choices)), [])


def _by_single_age(table: Table, ages: int) -> Floats:
    """An age without a factor takes the table's factor for all ages, or else is interpolated between other ages."""
    places = table.places.get("age", np.full(len(table.values), TOTAL))
    known = ~np.isnan(table.values)
    for_all = table.values[known & (places == TOTAL)]
    factors = np.full(ages, for_all[0] if len(for_all) else np.nan)
    listed = known & (places >= 0)
    for start, end, _, value in zip(*unpack_span(places[listed]), table.values[listed], strict=True):
        factors[start:end] = value
    given = np.flatnonzero(~np.isnan(factors))
    return np.interp(np.arange(ages), given, factors[given]) if len(given) else np.ones(ages)


def without_explained_breaks(tables: list[Table], changes: list[int]) -> list[Table]:
    """Remove the basis `new_territory` from a pyramid that follows one of the `changes`, which has the exact year.

    The first pyramid within new borders can be a census that was taken years after the change.
    """
    dates = {decimal_date(table.year, *table.date) for table in tables if table.measure == "population"}

    def explained(table: Table) -> bool:
        date = decimal_date(table.year, *table.date)
        previous = max((other for other in dates if other < date), default=-np.inf)
        return int(date) not in changes and any(previous <= year < date for year in changes)

    return [
        replace(table, basis="")
        if table.measure == "population" and table.basis == "new_territory" and explained(table)
        else table
        for table in tables
    ]
