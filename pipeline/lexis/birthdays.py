"""The distribution of a cohort's birthdays within the year."""

from typing import NamedTuple, Self

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.dates import month_lengths


class Birthdays(NamedTuple):
    """Mean, variance and third central moment of birthdays (or wedding anniversaries), in a year from 0 to 1."""

    mean: Floats
    variance: Floats
    third_moment: Floats

    @classmethod
    def even(cls, shape: int | tuple[int, ...]) -> Self:
        """The moments of the uniform distribution."""
        return cls(np.full(shape, 1 / 2), np.full(shape, 1 / 12), np.zeros(shape))

    @classmethod
    def from_months(cls, months: Floats, years: np.ndarray) -> Self:
        """From counts by month, (..., 12), of these `years`. Within a month, birthdays are uniform.

        A year with a missing month, or with no count at all, gets the uniform distribution.
        """
        days = np.array([month_lengths(int(year)) for year in years.flat]).reshape(*years.shape, 12)
        width = days / days.sum(axis=-1, keepdims=True)
        total = months.sum(axis=-1, keepdims=True)
        weight = np.where(total > 0, ratio(months, total), width)
        middle = np.cumsum(width, axis=-1) - width / 2
        mean = (weight * middle).sum(axis=-1)
        deviation = middle - mean[..., None]
        variance = (weight * (deviation**2 + width**2 / 12)).sum(axis=-1)
        return cls(mean, variance, (weight * deviation * (deviation**2 + width**2 / 4)).sum(axis=-1))

    def at(self, index: np.ndarray | slice) -> "Birthdays":
        return Birthdays(*(moment[..., index] for moment in self))
