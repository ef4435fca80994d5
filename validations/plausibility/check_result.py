"""The result of one check on one panel, and of all the checks that use the same expected counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.messages import series_name, table_name
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.options import CheckName, CheckOptions
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours


@dataclass(frozen=True)
class Score:
    """One check on one panel. Arrays have a row for each of the panel's years."""

    check: CheckName
    panel: Panel
    values: Floats  # in the unit of the check's limit; NaN where it cannot be computed
    explain: Callable[[int], str]  # for a failing row: observed and expected values, likely cause, remedy
    columns: Ints | None = None  # the failing column: the months of a year may belong to several tables
    partners: Ints | None = None  # another table that may contain the error
    unspecific: Bools | None = None  # the check fits poorly, so any other failed check is reported first
    harmless: Bools | bool = False  # the change seems real, or is too small to matter, so it gives only a notice
    may_last: Bools | None = None  # if the series stays as it is in this year, the later years are wrong too
    began_in: Ints | None = None  # the table with which a lasting fault began. Accepting it ends the whole warning

    def table_ids(self) -> Ints:
        """(year,): the table that is checked; NO_TABLE in a borrowed year."""
        if self.columns is None:
            return self.panel.table_ids
        return np.asarray(self.panel.column_tables[np.arange(len(self.columns)), self.columns])

    def ratios(self, options: CheckOptions) -> Floats:
        """(year,): the statistic divided by its limit. Above 1 fails; NaN if the check is switched off."""
        return options.ratios(self.check, self.values)

    @property
    def years(self) -> Ints:
        return self.panel.years

    @property
    def measure(self) -> str:
        return self.panel.key.measure

    @property
    def sex(self) -> str:
        """Empty if the error may be in another table, which can be the other sex's."""
        return self.panel.key.sex if self.partners is None else ""

    def title(self, code: str, row: int) -> str:
        return table_name(self.panel.key._asdict() | {"country": code, "year": self.years[row]})


@dataclass(frozen=True)
class FigureScore:
    """One check on a computed figure. Arrays have a row for each of the country's years."""

    check: CheckName
    tables: UsedTables
    values: Floats
    explain: Callable[[int], str]
    unspecific: Bools | None = None
    harmless: bool = False
    began_in: None = None

    def table_ids(self) -> Ints:
        return self.tables.table_ids

    @property
    def partners(self) -> Ints:
        return self.tables.partners

    @property
    def years(self) -> Ints:
        return self.tables.years

    @property
    def measure(self) -> str:
        return self.tables.measure

    @property
    def sex(self) -> str:
        return self.tables.sex

    def title(self, code: str, row: int) -> str:
        return series_name(code, int(self.years[row]), self.measure, self.sex)


def replace_years(first: Score, second: Score, rows: Bools) -> Score:
    """The score `first`, with the values of `second` in the years `rows`."""

    def chosen(name: str) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        return None if one is None else np.where(rows, other, one)

    def explain(row: int) -> str:
        return (second if rows[row] else first).explain(row)

    return replace(
        first,
        explain=explain,
        **{name: chosen(name) for name in ("values", "columns", "unspecific", "harmless", "may_last")},
    )


def highest_ratio(scores: list[Score], options: CheckOptions) -> Floats:
    """(year,): the highest ratio among some scores of one panel; 0 where there is none."""
    return np.asarray(np.fmax.reduce([score.ratios(options) for score in scores], initial=0))


@dataclass(frozen=True)
class Assessment:
    """A panel, its expected counts, and the scores that were computed from them."""

    panel: Panel
    neighbours: Neighbours
    expected: Floats  # (year, layer, column)
    scores: list[Score]
