"""The mean generation size, from years to months (Calot and Sardon, chapter 5)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or
from lexisdb.pipeline.nowcasts.moving_windows import moving_window


def _quintic_weights() -> Floats:
    """(month, 7): what the years from three before to three after weigh in the polynomial through the nearest six."""
    weights = np.zeros((12, 7))
    for month, time in enumerate((np.arange(12) + 0.5) / 12 - 0.5):
        nodes = np.arange(-3, 3) + (time > 0)
        weights[month, nodes + 3] = np.linalg.solve(np.vander(nodes).T, np.vander([time], 6)[0])
    return weights


_WEIGHTS: Final = _quintic_weights()


def within_years(growth: Floats) -> Floats:
    """(year, 12): each month's size over that at mid-year, from the (year,) changes in its logarithm since last year.

    Where the series ends or breaks (NaN) it is prolonged in a line, since a polynomial swings wildly at its ends.
    """
    steps = moving_window(growth, 2, 3).copy()
    steps[:, 2], steps[:, 3] = (known_or(steps[:, own], known_or(steps[:, 5 - own], 0)) for own in (2, 3))
    broken = np.isnan(moving_window(growth, 2, 3))
    for outer, inner in ((1, 2), (0, 1), (4, 3), (5, 4)):
        broken[:, outer] |= broken[:, inner]
        steps[:, outer] = np.where(broken[:, outer], steps[:, inner], steps[:, outer])
    levels = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
    return np.asarray(np.exp((levels - levels[:, 3:4]) @ _WEIGHTS.T))
