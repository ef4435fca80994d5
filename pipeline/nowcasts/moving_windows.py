"""Statistics over moving windows, in which NaN is a missing value."""

from typing import Final

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lexisdb.pipeline.arrays import Floats, ratio

# 1 / the 75th percentile of the standard normal distribution.
_MAD_TO_SD: Final = 1.4826


def moving_window(values: Floats, before: int, after: int) -> Floats:
    """Each row with its neighbours along a new last axis; NaN beyond the ends."""
    padded = np.full((before + len(values) + after, *values.shape[1:]), np.nan)
    padded[before : before + len(values)] = values
    return sliding_window_view(padded, before + after + 1, axis=0)


def take_rows(values: Floats, rows: np.ndarray) -> Floats:
    """`values[rows]`, with NaN for a row outside the array."""
    inside = (rows >= 0) & (rows < len(values))
    taken = values[np.where(inside, rows, 0)]
    taken[~inside] = np.nan
    return np.asarray(taken)


def nan_mean(values: Floats) -> Floats:
    """Along the last axis; NaN where nothing is known."""
    return ratio(np.nansum(values, axis=-1), np.isfinite(values).sum(axis=-1), np.nan)


def nan_median(values: Floats) -> Floats:
    """Like `nan_mean`. Much faster than NumPy's on short rows."""
    ordered, count = np.sort(values, axis=-1), (~np.isnan(values)).sum(axis=-1, keepdims=True)
    below, above = (np.take_along_axis(ordered, at, axis=-1) for at in (np.maximum(count - 1, 0) // 2, count // 2))
    return np.asarray((below + above)[..., 0] / 2)


def robust_sd(residuals: Floats) -> Floats:
    """Along the last axis: the standard deviation around 0, estimated from the median absolute residual."""
    return _MAD_TO_SD * nan_median(np.abs(residuals))


def log_or_nan(values: Floats) -> Floats:
    """The logarithm; NaN for a value that is not positive."""
    return np.log(np.where(values > 0, values, np.nan))
