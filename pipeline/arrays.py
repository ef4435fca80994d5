"""Array types, and arithmetic in which NaN means "not known"."""

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]
Bools = npt.NDArray[np.bool_]


def ratio(numerator: npt.ArrayLike, denominator: npt.ArrayLike, otherwise: float = 0.0) -> Floats:
    """The quotient, or `otherwise` where the denominator is zero. An unknown numerator gives NaN even there."""
    above, below = np.asarray(numerator, float), np.asarray(denominator, float)
    quotient = np.full(np.broadcast(above, below).shape, otherwise, np.float64)
    np.divide(above, below, out=quotient, where=(below != 0) | np.isnan(above))
    return quotient


def known_or(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isfinite(values), values, otherwise)


def unknown_with(values: Floats | float, other: Floats) -> Floats:
    """`values`, but NaN wherever `other` is not known. The two are broadcast together."""
    return np.where(np.isfinite(other), values, np.nan)


def unknown_in_rows(values: Floats, rows: Bools) -> Floats:
    """`values` (row, column), but NaN in the chosen `rows` (row,)."""
    return np.where(rows[:, None], np.nan, values)


def share(part: Floats, rest: Floats) -> Floats:
    """part / (part + rest), and a half where that is not known."""
    return known_or(ratio(part, part + rest, 0.5), 0.5)


def shares_within(weights: Floats, group: Ints) -> Floats:
    """Each weight over the sum of the weights of its `group`; equal shares where all are zero."""
    weights = np.where(np.bincount(group, weights)[group] > 0, weights, 1.0)
    return np.asarray(weights / np.bincount(group, weights)[group])


def row_shares(counts: Floats) -> Floats:
    """Each row over its sum. An empty row takes the shares of the nearest one that is not; one must exist."""
    sums = counts.sum(axis=1)
    filled = np.flatnonzero(sums > 0)
    nearest = filled[np.searchsorted((filled[1:] + filled[:-1]) / 2, np.arange(len(sums)))]
    return np.asarray(counts[nearest] / sums[nearest, None])


def shifted(values: Floats, by: int, size: int, before: float = np.nan, after: float = np.nan) -> Floats:
    """result[i] = values[i - by], for i below `size`; `before` and `after` where that is outside `values`."""
    index = np.arange(size) - by
    return np.where(index < 0, before, np.where(index >= len(values), after, values.take(index, mode="clip")))
