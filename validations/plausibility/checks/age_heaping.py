"""Checks that need no other year, and so also judge a country's first table."""

from typing import Final

import numpy as np

from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero

_HEAPED_AGES: Final = {"population": (23, 72), "deaths": (33, 82)}
_MIN_EXCESS: Final = 0.05


def score_age_heaping(panel: Panel) -> Score | None:
    """The excess of ages that end in 0 or 5 over their neighbours, against the unevenness of the other ages."""
    first, last = _HEAPED_AGES.get(panel.key.measure, (0, 0))
    ages = panel.start[: panel.singles]
    if panel.axis != "age" or not last or not len(ages) or ages[0] > first or ages[-1] < last:
        return None
    counts = panel.counts[..., first - ages[0] : last - ages[0] + 1]
    counts = np.where(np.isnan(counts).all(axis=1), np.nan, nan_to_zero(counts).sum(axis=1))
    fives = np.log(counts + 0.5).reshape(len(counts), -1, 5)
    excess = fives[..., 2] - fives[..., [0, 1, 3, 4]].mean(axis=-1)
    heap = excess.mean(axis=1)
    # The slope apart, what the four other ages differ by.
    bend = (fives[..., 0] + fives[..., 4] - fives[..., 1] - fives[..., 3]) / 2
    chance = np.maximum((1 / (counts + 0.5)).mean(axis=1), (bend**2).mean(axis=1) / 4) * 1.25
    error = np.sqrt(np.maximum(chance, excess.var(axis=1, ddof=1) / 2) / excess.shape[1])

    def explain(row: int) -> str:
        return (
            f"ages that end in 0 or 5 have {np.expm1(heap[row]):.0%} more than the ages around them, where no excess "
            "was expected. Ages seem to have been rounded. Confirm it, or send five-year groups"
        )

    return Score("age_heaping", panel, heap / error * (heap > _MIN_EXCESS), explain)
