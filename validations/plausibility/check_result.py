"""The result of one check on one panel, and of all the checks that use the same expected counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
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

    def table_ids(self) -> Ints:
        """(year,): the table that is checked; NO_TABLE in a borrowed year."""
        if self.columns is None:
            return self.panel.table_ids
        return np.asarray(self.panel.column_tables[np.arange(len(self.columns)), self.columns])

    def ratios(self, options: CheckOptions) -> Floats:
        """(year,): the statistic divided by its limit. Above 1 fails; NaN if the check is switched off."""
        return np.asarray(self.values / (np.nan if self.check in options.off else getattr(options, self.check)))


def replace_years(first: Score, second: Score, rows: Bools) -> Score:
    """The score `first`, with the values of `second` in the years `rows`."""

    def chosen(name: str) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        return None if one is None else np.where(rows, other, one)

    def explain(row: int) -> str:
        return (second if rows[row] else first).explain(row)

    return replace(first, explain=explain, **{name: chosen(name) for name in ("values", "columns", "unspecific")})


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
