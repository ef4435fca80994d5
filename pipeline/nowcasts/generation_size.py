"""Interpolates the mean generation size from years to months (Calot and Sardon, 2004, chapter 5)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or
from lexisdb.pipeline.nowcasts.moving_windows import moving_window


def _quintic_weights() -> Floats:
    """(month, 7): the weights of years -3 to +3 in the polynomial of degree 5 through the nearest six years."""
    weights = np.zeros((12, 7))
    for month, time in enumerate((np.arange(12) + 0.5) / 12 - 0.5):
        nodes = np.arange(-3, 3) + (time > 0)
        weights[month, nodes + 3] = np.linalg.solve(np.vander(nodes).T, np.vander([time], 6)[0])
    return weights


_WEIGHTS: Final = _quintic_weights()


def interpolate_to_months(growth: Floats) -> Floats:
    """(year, 12): each month's size divided by that at mid-year. `growth` (year,) is the yearly change in log size.

    At an end or a break (NaN) the series is extended linearly, because a polynomial oscillates at its ends.
    """
    steps = moving_window(growth, 2, 3).copy()
    steps[:, 2], steps[:, 3] = (known_or(steps[:, own], known_or(steps[:, 5 - own], 0)) for own in (2, 3))
    broken = np.isnan(moving_window(growth, 2, 3))
    for outer, inner in ((1, 2), (0, 1), (4, 3), (5, 4)):
        broken[:, outer] |= broken[:, inner]
        steps[:, outer] = np.where(broken[:, outer], steps[:, inner], steps[:, outer])
    levels = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
    return np.asarray(np.exp((levels - levels[:, 3:4]) @ _WEIGHTS.T))
