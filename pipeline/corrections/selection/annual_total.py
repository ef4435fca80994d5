"""Among one source's tables of a measure, year and sex: which gives the total."""

import math
from typing import NamedTuple

from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.monthly_counts import annual_totals_of_months
from lexisdb.pipeline.corrections.tables.table import Table


class StatedTotal(NamedTuple):
    table: Table
    value: float

    @property
    def official(self) -> bool:
        """It was submitted as a table of its own, and not within another."""
        return not self.table.places


def stated_totals(tables: list[Table]) -> list[StatedTotal]:
    """The official total, if there is one; else the own totals of the tables, the earliest first."""
    official = [StatedTotal(table, float(table.values[-1])) for table in tables if not table.places]
    found = official or [StatedTotal(table, _own_total(table)) for table in tables]
    return [total for total in found if not math.isnan(total.value)]


def summed_total(tables: list[Table]) -> StatedTotal | None:
    """The sum of the latest table that has all its cells."""
    found = (StatedTotal(table, _sum(table)) for table in reversed(tables) if table.places)
    return next((total for total in found if not math.isnan(total.value)), None)


def _is_within_marriage(table: Table) -> bool:
    return table.measure == "births" and ("duration" in table.places or "marital_order" in table.places)


def _own_total(table: Table) -> float:
    if _is_within_marriage(table) or table.regular:
        return math.nan
    if "month" in table.places or "day" in table.places:
        return annual_totals_of_months(table)[0]
    return own_total(cell_grid(table, next(iter(table.places))))


def _sum(table: Table) -> float:
    if _is_within_marriage(table):
        return math.nan
    if "month" in table.places or "day" in table.places:
        return annual_totals_of_months(table)[1]
    if regular := regular_grid(table):
        return math.nan if table.partial else float(regular[1])
    whole = cell_grid(table)
    return math.nan if whole.missing or (table.partial and next(iter(table.places)) == "age") else float(whole.counts)
