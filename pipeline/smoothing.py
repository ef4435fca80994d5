"""Windows of five ages: the value, slope and curvature of their least-squares parabola, and their median."""

import numpy as np

from lexisdb.pipeline.arrays import Floats


def _five(values: Floats) -> tuple[Floats, ...]:
    count = values.shape[-1] - 4
    return tuple(values[..., first : first + count] for first in range(5))


def smoothed(rates: Floats) -> Floats:
    """Weights (-3, 12, 17, 12, -3) / 35, floored at 0. An age without two known neighbours on each side is kept."""
    result = rates.copy()
    if rates.shape[-1] >= 5:
        a, b, c, d, e = _five(rates)
        middle = (17 * c + 12 * (b + d) - 3 * (a + e)) / 35
        result[..., 2:-2] = np.where(np.isnan(middle), c, np.maximum(middle, 0))
    return result


def running_median(values: Floats) -> Floats:
    """Of five ages. It keeps steps and steady slopes, and removes spikes. The two ages at each end are kept."""
    result = values.copy()
    if values.shape[-1] >= 5:
        a, b, c, d, e = _five(values)
        low, high = np.maximum(np.minimum(a, b), np.minimum(d, e)), np.minimum(np.maximum(a, b), np.maximum(d, e))
        result[..., 2:-2] = np.clip(c, np.minimum(low, high), np.maximum(low, high))
    return result


def derivatives(rates: Floats) -> tuple[Floats, Floats]:
    """Slope and curvature at each age. The two ages at each end take theirs from the outermost parabola."""
    slope, curvature = np.zeros_like(rates), np.zeros_like(rates)
    if rates.shape[-1] >= 5:
        a, b, c, d, e = _five(rates)
        slope[..., 2:-2] = (2 * (e - a) + d - b) / 10
        curvature[..., 2:-2] = (2 * (e + a - c) - d - b) / 7
        curvature[..., :2], curvature[..., -2:] = curvature[..., 2:3], curvature[..., -3:-2]
        slope[..., :2] = slope[..., 2:3] - curvature[..., :2] * (2, 1)
        slope[..., -2:] = slope[..., -3:-2] + curvature[..., -2:] * (1, 2)
    return slope, curvature


def relative_slope(rates: Floats) -> Floats:
    """The slope over the mean of the same five ages: that of the logarithm, but within -1 and 1 in spite of zeros."""
    slope = np.zeros_like(rates)
    if rates.shape[-1] >= 5:
        a, b, c, d, e = _five(rates)
        level = a + b + c + d + e
        np.divide(e - a + (d - b) / 2, level, out=slope[..., 2:-2], where=level > 0)
        slope[..., :2], slope[..., -2:] = slope[..., 2:3], slope[..., -3:-2]
    return slope
