"""The distribution of a cohort's birthdays within the year."""

from typing import NamedTuple, Self

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.dates import month_lengths

_MONTH_LENGTHS = month_lengths(2001)  # of a common year


class Birthdays(NamedTuple):
    """Moments of the birthdays (or wedding anniversaries) within the year, which runs from 0 to 1."""

    mean: Floats
    variance: Floats
    third_moment: Floats

    @classmethod
    def even(cls, shape: int | tuple[int, ...]) -> Self:
        return cls(np.full(shape, 1 / 2), np.full(shape, 1 / 12), np.zeros(shape))

    @classmethod
    def from_months(cls, months: Floats, years: np.ndarray) -> Self:
        """From (..., 12) counts by month of these `years`; even where a month is missing or all are empty."""
        leap = (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))
        days = _MONTH_LENGTHS + leap[..., None] * (np.arange(12) == 1)
        width = days / days.sum(axis=-1, keepdims=True)
        total = months.sum(axis=-1, keepdims=True)
        weight = np.where(total > 0, ratio(months, total), width)
        middle = np.cumsum(width, axis=-1) - width / 2
        mean = (weight * middle).sum(axis=-1)
        gap = middle - mean[..., None]
        variance = (weight * (gap**2 + width**2 / 12)).sum(axis=-1)
        return cls(mean, variance, (weight * gap * (gap**2 + width**2 / 4)).sum(axis=-1))

    def at(self, index: np.ndarray | slice) -> "Birthdays":
        return Birthdays(*(moment[..., index] for moment in self))
