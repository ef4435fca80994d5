"""Checks that need no model: a table that repeats an earlier one."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.panel import Panel

_YEARS_BACK: Final = 3
_SHARE_REPEATED: Final = 0.9


def measure_repetition(counts: Floats) -> tuple[Floats, Ints]:
    """For counts (year, cell): how unlikely it is that a year repeats an earlier one, and how many rows back that is.

    Two Poisson counts of mean c are equal with probability 1/sqrt(4 pi c), or 10 times that for each zero that
    rounding left at their end. The result is in standard deviations, sqrt(-2 log p); 0 if the years differ.
    """
    surprise, back = np.zeros(len(counts)), np.ones(len(counts), np.int64)
    surprise[:1], given = np.nan, (counts > 0).sum(axis=1)
    for lag in range(1, min(_YEARS_BACK + 1, len(counts))):
        now, before = counts[lag:], counts[:-lag]
        same = (now == before) & (now > 0)
        for row in np.flatnonzero(same.sum(axis=1) > _SHARE_REPEATED * given[lag:]).tolist():
            repeated = now[row, same[row]]
            step = max(unit for unit in (1, 10, 100, 1000) if unit == 1 or not (repeated % unit).any())
            found = np.sqrt(np.log(4 * np.pi * repeated / step**2).clip(0).sum())
            if found > surprise[row + lag]:
                surprise[row + lag], back[row + lag] = found, lag
    return surprise, back


def score_repeated_table(panel: Panel, found: tuple[Floats, Ints] | None = None) -> Score:
    """`found` takes the place of the panel's own `coincidence`."""
    surprise, back = found or measure_repetition(panel.counts.reshape(len(panel.years), -1))

    def explain(row: int) -> str:
        return (
            f"its counts are those of {panel.years[row - back[row]]}, where chance alone would have changed them. "
            "That year's table seems to have been sent again. Send this year's"
        )

    return Score("repeated_table", panel, surprise, explain)
