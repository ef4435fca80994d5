"""Counts of unknown age, birth order or status, distributed pro rata (Calot and Sardon, chapter 1)."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats, row_shares
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total


def add_unknowns(counts: ArrayLike, unknown: float) -> Floats:
    """counts * (1 + unknown / sum(counts)), for `counts` of any shape."""
    known = np.asarray(counts, float)
    return scale_to_total(known, known.sum() + unknown)


def add_unknowns_two_way(
    counts: ArrayLike, unknown_column: ArrayLike, unknown_row: ArrayLike, unknown_both: float = 0.0
) -> Floats:
    """Distribute the unknowns of a table such as age by birth order, each within the dimension that is known.

    counts          (row, column), both known
    unknown_column  (row,): of known age and unknown order
    unknown_row     (column,): of unknown age and known order

    n(i, j) = counts(i, j) * (1 + unknown_column(i) / sum of row i + unknown_row(j) / sum of column j), and then
    `unknown_both` is added pro rata.

    A row that has only unknowns takes the columns' shares in the nearest row that has counts; a column that has
    only unknowns takes the rows' shares in the whole table.
    """
    known = np.asarray(counts, float)
    by_row, by_column = np.asarray(unknown_column, float), np.asarray(unknown_row, float)
    if not known.sum() > 0:
        return scale_to_total(known, by_row.sum() + by_column.sum() + unknown_both)
    spread = known + by_row[:, None] * row_shares(known)
    within = np.where(known.sum(axis=0) > 0, known, spread.sum(axis=1, keepdims=True))
    return add_unknowns(spread + by_column * within / within.sum(axis=0), unknown_both)
