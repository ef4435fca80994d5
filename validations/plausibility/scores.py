"""What a check returns, and the words that its messages share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lexisdb.pipeline.model import Bools, Floats, Ints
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

    def ratios(self, options: CheckOptions) -> Floats:
        """Above 1 fails."""
        judged = self.panel.submitted & (self.check not in options.off)
        return np.asarray(np.where(judged, self.values / getattr(options, self.check), np.nan))


def worst(scores: list[Score], options: CheckOptions) -> Floats:
    """(year,): the highest ratio among some scores of one panel; 0 where there is none."""
    return np.asarray(np.fmax.reduce([score.ratios(options) for score in scores], initial=0))


def exact(count: float) -> str:
    return f"{count:,.0f}" if abs(count) >= 100 else f"{count:.3g}"


def about(count: float) -> str:
    """An expectation, to three digits."""
    return f"about {exact(float(f'{count:.3g}' if abs(count) >= 10 else f'{count:.1f}'))}"
