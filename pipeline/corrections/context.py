"""What every correction may need: a country's years, its settings, its submitted tables, and the log."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.missing_cells.absent_categories import with_absent_cells_hidden
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.tables.table import Table, unpack_tables
from lexisdb.pipeline.corrections.tables.territorial_factors import TerritorialFactors, without_explained_breaks
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.model import number_periods
from lexisdb.pipeline.submitted.cells import FACTORS, Tables

TablesByYear = dict[int, list[Table]]  # each year's tables, from the earliest release to the latest


@dataclass(frozen=True)
class Context:
    years: Ints  # consecutive, from the first to the last year with any count
    options: CorrectionOptions
    tables: dict[str, TablesByYear]  # by measure
    new_territory: Bools  # (year,): the borders changed on 1 January of this year
    log: Log
    factors: TerritorialFactors  # for some of these changes

    @classmethod
    def of(cls, code: str, tables: Tables, options: CorrectionOptions) -> Self:
        filled = [
            with_absent_cells_hidden(table) for table in unpack_tables(tables) if not np.isnan(table.values).all()
        ]
        factors = TerritorialFactors.of(table for table in filled if table.measure in FACTORS)
        with_counts = without_explained_breaks([one for one in filled if one.measure not in FACTORS], factors.years)
        # A pyramid of 31 December also opens the next year.
        named = [table.year + later for table in with_counts for later in range(1 + (table.date == (12, 31)))]
        years = np.arange(min(named), max(named) + 1) if named else np.arange(0)
        by_measure: dict[str, TablesByYear] = defaultdict(dict)
        new_territory = np.isin(years, factors.years)
        for table in sorted(with_counts, key=lambda table: table.year):
            by_measure[table.measure].setdefault(table.year, []).append(table)
            if table.measure == "population" and table.basis == "new_territory":
                # A pyramid of 31 December with this basis already lies within the next year's borders.
                new_territory[math.floor(decimal_date(table.year, *table.date)) - years[0]] = True
        return cls(years, options, by_measure, new_territory, Log(code), factors)

    @property
    def first_year(self) -> int:
        return int(self.years[0])

    @property
    def size(self) -> int:
        return len(self.years)

    @property
    def territory_periods(self) -> Ints:
        return number_periods(self.new_territory)

    def preference(self, table: Table) -> tuple[int, str]:
        """The place of the table's source in the setting `sources`. The lowest is preferred."""
        return self.options.source_order(table.source)

    def unlogged(self) -> "Context":
        """For a first pass, whose results are not the ones that are published."""
        return replace(self, log=Log(self.log.code))
