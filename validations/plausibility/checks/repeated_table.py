"""The check `repeated_table`: a table has the same counts as an earlier year."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.panel import Panel

# These constants are set by judgement.

# The number of earlier tables that are compared.
_YEARS_BACK: Final = 3
# More than this share of the counts must be equal, so that a copy with a few corrections is also found.
_SHARE_REPEATED: Final = 0.9


def measure_repetition(counts: Floats) -> tuple[Floats, Ints]:
    """For counts (year, cell): how unlikely it is that a year repeats an earlier one, and how many rows back that is.

    Two Poisson counts of mean c are equal with probability 1/sqrt(4 pi c), or 10 times that for each zero that
    rounding left at their end. The result is in standard deviations, sqrt(-2 log p); 0 if the years differ.
    """
    z_score, back = np.zeros(len(counts)), np.ones(len(counts), np.int64)
    z_score[:1], given = np.nan, (counts > 0).sum(axis=1)
    for lag in range(1, min(_YEARS_BACK + 1, len(counts))):
        now, before = counts[lag:], counts[:-lag]
        same = (now == before) & (now > 0)
        for row in np.flatnonzero(same.sum(axis=1) > _SHARE_REPEATED * given[lag:]).tolist():
            repeated = now[row, same[row]]
            step = max(unit for unit in (1, 10, 100, 1000) if unit == 1 or not (repeated % unit).any())
            found = np.sqrt(np.log(4 * np.pi * repeated / step**2).clip(0).sum())
            if found > z_score[row + lag]:
                z_score[row + lag], back[row + lag] = found, lag
    return z_score, back


def score_repeated_table(panel: Panel, found: tuple[Floats, Ints] | None = None) -> Score:
    """`found` replaces the result of `measure_repetition` for this panel."""
    z_score, back = found or measure_repetition(panel.counts.reshape(len(panel.years), -1))

    def explain(row: int) -> str:
        return (
            f"the counts are the same as in {panel.years[row - back[row]]}, which is very unlikely by chance. "
            "The table of that year may have been submitted again. Load the table of the correct year"
        )

    return Score("repeated_table", panel, z_score, explain)
