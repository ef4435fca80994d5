"""What a check returns, and the words that its messages share."""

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
    values: Floats  # in the unit of the check's limit; NaN where it cannot judge
    explain: Callable[[int], str]  # for a failing row: what came, what was expected, the likely cause, the remedy
    columns: Ints | None = None  # the column at fault, which matters where a year's months came in several tables
    partners: Ints | None = None  # another table that shares the fault
    vague: Bools | None = None  # much else is wrong in that year, so any other failing check says more

    def table_ids(self) -> Ints:
        """NO_TABLE in a borrowed year."""
        if self.columns is None:
            return self.panel.table_ids
        return np.asarray(self.panel.owners[np.arange(len(self.columns)), self.columns])

    def ratios(self, options: CheckOptions) -> Floats:
        """Above 1 fails."""
        return np.asarray(self.values / (np.nan if self.check in options.off else getattr(options, self.check)))


def replace_years(first: Score, second: Score, rows: Bools) -> Score:
    """One check's score with a second opinion in some years."""

    def chosen(name: str) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        return None if one is None else np.where(rows, other, one)

    def explain(row: int) -> str:
        return (second if rows[row] else first).explain(row)

    return replace(first, explain=explain, **{name: chosen(name) for name in ("values", "columns", "vague")})


def highest_ratio(scores: list[Score], options: CheckOptions) -> Floats:
    """(year,): the highest ratio among some scores of one panel; 0 where there is none."""
    return np.asarray(np.fmax.reduce([score.ratios(options) for score in scores], initial=0))


@dataclass(frozen=True)
class Assessment:
    panel: Panel
    neighbours: Neighbours
    expected: Floats  # (year, layer, column)
    scores: list[Score]
