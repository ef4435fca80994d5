"""Estimates of the hidden cells of a table by age and by birth order or marital status."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.corrections.missing_cells.bounded_mean import bounded_mean

_TRACE: Final = 0.1  # added to a count, so that its odds are above zero. By judgement
_ROUNDS: Final = 10  # of proportional fitting


def expected_by_odds(counts: Floats, hidden: Bools, most: Floats) -> Floats:
    """(age, category), 0 in the known cells. `most` is the stated bound, or infinity.

    A hidden cell has the odds against the known categories of its age that it has at the ages around, interpolated
    in logs. Where its whole age is hidden, the count itself is interpolated.
    """
    expected = np.zeros(counts.shape)
    for row, column in zip(*np.nonzero(hidden), strict=True):
        others = ~hidden[row]
        like = np.flatnonzero(~hidden[:, column] & ~hidden[:, others].any(axis=1))
        if not len(like):
            like = np.flatnonzero(~hidden[:, column])
        if len(like):
            base = counts[:, others].sum(axis=1) + _TRACE
            mean = base[row] * np.exp(np.interp(row, like, np.log((counts[like, column] + _TRACE) / base[like])))
            expected[row, column] = bounded_mean(float(mean), float(most[row, column]))
    return expected


def fit_to_remainders(expected: Floats, most: Floats, by_age: Floats, by_category: Floats) -> Floats:
    """`expected` (age, category), scaled to what the margins leave for the hidden cells. NaN marks no margin."""
    fitted = expected
    for _ in range(_ROUNDS):
        for axis, left in ((0, by_category), (1, by_age)):
            factor = np.where(np.isnan(left), 1, ratio(np.maximum(left, 0), fitted.sum(axis=axis)))
            fitted = np.minimum(fitted * np.expand_dims(factor, axis), most)
    return fitted
