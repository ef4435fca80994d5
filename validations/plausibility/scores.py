"""What a check returns, and the words that its messages share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.validations.plausibility.options import CheckName, CheckOptions
from lexisdb.validations.plausibility.panels import Panel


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


def replaced(first: Score, second: Score, rows: Bools) -> Score:
    """One check's score with a second opinion in some years."""

    def chosen(name: str) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        return None if one is None else np.where(rows, other, one)

    def explain(row: int) -> str:
        return (second if rows[row] else first).explain(row)

    return replace(first, explain=explain, **{name: chosen(name) for name in ("values", "columns", "vague")})


def worst(scores: list[Score], options: CheckOptions) -> Floats:
    """(year,): the highest ratio among some scores of one panel; 0 where there is none."""
    return np.asarray(np.fmax.reduce([score.ratios(options) for score in scores], initial=0))


def exact(count: float) -> str:
    return f"{count:,.0f}" if abs(count) >= 100 else f"{count:.3g}"


def about(count: float) -> str:
    """An expectation, to three digits."""
    return f"about {exact(float(f'{count:.3g}' if abs(count) >= 10 else f'{count:.1f}'))}"


def compared(count: float, expected: float) -> str:
    change = count / expected - 1
    share = f"{abs(change):.{0 if abs(change) >= 0.05 else 1}%}"
    return f"{exact(count)}, which is {share} {'more' if change > 0 else 'less'} than expected"
