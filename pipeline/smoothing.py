"""Smoothing over five ages (the last axis): the least-squares parabola and the running median."""

import numpy as np

from lexisdb.pipeline.arrays import Floats


def _five_age_windows(values: Floats) -> tuple[Floats, ...]:
    """The values at ages x - 2 to x + 2, for every x that has all four neighbours."""
    count = values.shape[-1] - 4
    return tuple(values[..., first : first + count] for first in range(5))


def smoothed(rates: Floats) -> Floats:
    """The moving average with weights (-3, 12, 17, 12, -3) / 35, at least 0, as in Calot and Sardon (2004).

    An age without two known neighbours on each side keeps its value.
    """
    result = rates.copy()
    if rates.shape[-1] >= 5:
        a, b, c, d, e = _five_age_windows(rates)
        middle = (17 * c + 12 * (b + d) - 3 * (a + e)) / 35
        result[..., 2:-2] = np.where(np.isnan(middle), c, np.maximum(middle, 0))
    return result


def running_median(values: Floats) -> Floats:
    """The median of five ages, which removes spikes and keeps steps. The two ages at each end keep their values."""
    result = values.copy()
    if values.shape[-1] >= 5:
        a, b, c, d, e = _five_age_windows(values)
        low, high = np.maximum(np.minimum(a, b), np.minimum(d, e)), np.minimum(np.maximum(a, b), np.maximum(d, e))
        result[..., 2:-2] = np.clip(c, np.minimum(low, high), np.maximum(low, high))
    return result


def derivatives(rates: Floats) -> tuple[Floats, Floats]:
    """Slope and curvature at each age. The two ages at each end take theirs from the outermost parabola."""
    slope, curvature = np.zeros_like(rates), np.zeros_like(rates)
    if rates.shape[-1] >= 5:
        a, b, c, d, e = _five_age_windows(rates)
        slope[..., 2:-2] = (2 * (e - a) + d - b) / 10
        curvature[..., 2:-2] = (2 * (e + a - c) - d - b) / 7
        curvature[..., :2], curvature[..., -2:] = curvature[..., 2:3], curvature[..., -3:-2]
        slope[..., :2] = slope[..., 2:3] - curvature[..., :2] * (2, 1)
        slope[..., -2:] = slope[..., -3:-2] + curvature[..., -2:] * (1, 2)
    return slope, curvature


def relative_slope(rates: Floats) -> Floats:
    """The slope divided by the mean of the five ages. It approximates d log(rate) / d age, but stays in [-1, 1]."""
    slope = np.zeros_like(rates)
    if rates.shape[-1] >= 5:
        a, b, c, d, e = _five_age_windows(rates)
        total = a + b + c + d + e
        np.divide(e - a + (d - b) / 2, total, out=slope[..., 2:-2], where=total > 0)
        slope[..., :2], slope[..., -2:] = slope[..., 2:3], slope[..., -3:-2]
    return slope
