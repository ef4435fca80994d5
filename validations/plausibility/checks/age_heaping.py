"""The check `age_heaping`: too many ages end in 0 or 5 (digit preference)."""

from typing import Final

import numpy as np

from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero

# These constants are set by judgement.

# The ages tested: ten groups of five, each centred on a multiple of 5, where counts are large and smooth.
_HEAPED_AGES: Final = {"population": (23, 72), "deaths": (33, 82)}
# A smaller excess, in logarithms, is not reported.
_MIN_EXCESS: Final = 0.05


def score_age_heaping(panel: Panel) -> Score | None:
    """z = mean excess / its standard error, over the five-year groups.

    A group's excess is the log count at its central age minus the mean log count at its four other ages.
    """
    first, last = _HEAPED_AGES.get(panel.key.measure, (0, 0))
    ages = panel.start[: panel.singles]
    if panel.axis != "age" or not last or not len(ages) or ages[0] > first or ages[-1] < last:
        return None
    counts = panel.counts[..., first - ages[0] : last - ages[0] + 1]
    counts = np.where(np.isnan(counts).all(axis=1), np.nan, nan_to_zero(counts).sum(axis=1))
    fives = np.log(counts + 0.5).reshape(len(counts), -1, 5)
    excess = fives[..., 2] - fives[..., [0, 1, 3, 4]].mean(axis=-1)
    mean_excess = excess.mean(axis=1)
    # The curvature of the four other ages measures their irregularity. 1.25 = 1 + 1/4: one count minus a mean of four.
    curvature = (fives[..., 0] + fives[..., 4] - fives[..., 1] - fives[..., 3]) / 2
    random_variance = np.maximum((1 / (counts + 0.5)).mean(axis=1), (curvature**2).mean(axis=1) / 4) * 1.25
    error = np.sqrt(np.maximum(random_variance, excess.var(axis=1, ddof=1) / 2) / excess.shape[1])

    def explain(row: int) -> str:
        return (
            f"the counts at ages that end in 0 or 5 are {np.expm1(mean_excess[row]):.0%} higher than at the "
            "adjacent ages. No excess was expected. Ages may have been rounded. Accept the table, or load five-year "
            "age groups"
        )

    return Score("age_heaping", panel, mean_excess / error * (mean_excess > _MIN_EXCESS), explain)
