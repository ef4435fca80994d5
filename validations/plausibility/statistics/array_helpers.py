"""Array operations that the checks share. NaN means "not known"."""

from functools import lru_cache
from typing import Final

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE

# The comparisons that sort any six values.
_SORTING_NETWORK: Final = (
    (0, 5),
    (1, 3),
    (2, 4),
    (1, 2),
    (3, 4),
    (0, 3),
    (2, 5),
    (0, 1),
    (2, 3),
    (4, 5),
    (1, 2),
    (3, 4),
)
# With fewer cells, NumPy's sort is used. By judgement; it changes no result.
_MIN_CELLS_FOR_NETWORK: Final = 500


def broadcast_years(values: Floats, like: Floats) -> Floats:
    """`values` (year,), shaped to broadcast against `like` (year, ...)."""
    return values.reshape(-1, *[1] * (like.ndim - 1))


def nan_to_zero(values: Floats) -> Floats:
    """0 for NaN."""
    return np.where(np.isnan(values), 0.0, values)


def median_of_layers(stack: npt.NDArray[np.floating], least: int = 1) -> Floats:
    """Over the first axis, of six values at most, skipping NaN; NaN with fewer than `least` values.

    Much quicker than numpy's, since it compares whole layers where numpy sorts each cell's few values.
    """
    ordered = stack.reshape(len(stack), -1).astype(np.float32)
    count = len(stack) - np.isnan(ordered).sum(axis=0, dtype=np.int8)
    if len(stack) == 2 * TABLES_EACH_SIDE and ordered.shape[1] > _MIN_CELLS_FOR_NETWORK:
        for low, high in _SORTING_NETWORK:
            # NaN goes last, since fmin drops it and maximum keeps it.
            lower = np.fmin(ordered[low], ordered[high])
            np.maximum(ordered[low], ordered[high], out=ordered[high])
            ordered[low] = lower
    else:
        ordered.sort(axis=0)
    middle = (ordered[(len(stack) - 1) // 2].astype(np.float64) + ordered[len(stack) // 2]) / 2
    short = np.flatnonzero(count < len(stack))
    count = count[short]
    pair = ordered[(count - 1) // 2, short].astype(np.float64) + ordered[count // 2, short]
    middle[short] = np.where(count < least, np.nan, pair / 2)
    return np.asarray(middle.reshape(stack.shape[1:]))


def minmod(one: Floats, other: Floats) -> Floats:
    """The value nearer to 0, or 0 if the signs differ. Of two residuals: the part that both of them show."""
    return np.asarray(np.minimum(np.maximum(one, np.minimum(other, 0)), np.maximum(other, 0)))


def sum_adjacent(values: Floats, reach: int) -> Floats:
    """The sum of the `reach` columns on each side of each."""
    width = values.shape[-1]
    return np.asarray((values.reshape(-1, width) @ _band_matrix(width, reach)).reshape(values.shape))


@lru_cache(maxsize=64)
def _band_matrix(width: int, reach: int) -> Floats:
    distance = np.abs(np.arange(width)[:, None] - np.arange(width))
    return np.asarray((distance > 0) & (distance <= reach), np.float64)
