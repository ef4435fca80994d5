"""Unknown ages and orders, and tables that disagree with their total (Calot and Sardon, chapter 1)."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.model import Floats


def align_margin(counts: ArrayLike, total: float) -> Floats:
    """Scale `counts`, of any shape, so that they add up to `total`."""
    known = np.asarray(counts, float)
    reached = known.sum()
    if reached == total:
        return known.copy()
    if not reached > 0 or not total >= 0:
        raise ValueError(f"counts that add up to {reached:g} cannot be scaled to {total:g}")
    return np.asarray(known * float(total / reached))


def spread_unknowns(counts: ArrayLike, unknown: float) -> Floats:
    """Add `unknown` events or people to `counts`, pro rata."""
    known = np.asarray(counts, float)
    return align_margin(known, known.sum() + unknown)


def spread_unknowns_two_way(
    counts: ArrayLike, unknown_column: ArrayLike, unknown_row: ArrayLike, unknown_both: float = 0.0
) -> Floats:
    """Spread the unknowns of a table such as age by order, each within the dimension that is known.

    counts          (row, column), both known
    unknown_column  (row,): of known age and unknown order
    unknown_row     (column,): of unknown age and known order

    A row that has only unknowns takes the columns' shares in the nearest row that has counts; a column that has
    only unknowns takes the rows' shares in the whole table.
    """
    known = np.asarray(counts, float)
    by_row, by_column = np.asarray(unknown_column, float), np.asarray(unknown_row, float)
    if not known.sum() > 0:
        return align_margin(known, by_row.sum() + by_column.sum() + unknown_both)
    spread = known + by_row[:, None] * row_shares(known)
    within = np.where(known.sum(axis=0) > 0, known, spread.sum(axis=1, keepdims=True))
    return spread_unknowns(spread + by_column * within / within.sum(axis=0), unknown_both)


def row_shares(counts: Floats) -> Floats:
    """Each row over its sum. An empty row takes the shares of the nearest one that is not; one must exist."""
    sums = counts.sum(axis=1)
    filled = np.flatnonzero(sums > 0)
    nearest = filled[np.searchsorted((filled[1:] + filled[:-1]) / 2, np.arange(len(sums)))]
    return np.asarray(counts[nearest] / sums[nearest, None])


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = 0.0) -> Floats:
    """The quotient, or `otherwise` where the denominator is zero, whatever the numerator."""
    above, below = np.asarray(numerator, float), np.asarray(denominator, float)
    quotient = np.full(np.broadcast(above, below).shape, otherwise)
    return np.asarray(np.divide(above, below, out=quotient, where=below != 0))
