"""The cohorts that cross a range of ages during a year, and the triangles that they cross.

Ages run along the last axis. A range of n ages is crossed by n + 1 cohorts, in the order of the age that they reach:
lower(i) belongs to cohort i and upper(i) to cohort i + 1.
"""

from typing import NamedTuple, Self

import numpy as np

from lexisdb.pipeline.corrections.months import month_lengths
from lexisdb.pipeline.model import Bools, Floats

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


class Cohorts(NamedTuple):
    """(..., age + 1): each cohort's size on 1 January and on 31 December, NaN where unknown."""

    start: Floats
    end: Floats
    birthdays: Birthdays

    @classmethod
    def crossing(cls, january: Floats, december: Floats, ages: range, birthdays: Birthdays) -> Self:
        """From two pyramids whose columns are all single ages, and the `ages` as positions among these."""
        edge = np.full((*january.shape[:-1], 1), np.nan)
        reached = slice(ages.start, ages.stop + 1)
        start = np.concatenate([edge, january], axis=-1)[..., reached]
        return cls(start, np.concatenate([december, edge], axis=-1)[..., reached], birthdays)

    @property
    def mean_by_age(self) -> Floats:
        return (self.start[..., 1:] + self.end[..., :-1]) / 2


class Triangles(NamedTuple):
    """(..., age) events. Where only a square or a parallelogram is known, any split of it stands in."""

    lower: Floats
    upper: Floats
    in_square: Bools
    in_parallelogram: Bools

    @classmethod
    def observed(cls, lower: Floats, upper: Floats) -> Self:
        nowhere = np.zeros(lower.shape, bool)
        return cls(lower, upper, nowhere, nowhere)

    def at(self, ages: slice) -> "Triangles":
        return Triangles(
            self.lower[..., ages], self.upper[..., ages], self.in_square[..., ages], self.in_parallelogram[..., ages]
        )

    @property
    def squares(self) -> Floats:
        return self.lower + self.upper

    @property
    def parallelograms(self) -> Floats:
        return by_cohort(self.lower, self.upper)

    def split_squares(self, lower_share: Floats) -> "Triangles":
        squares = self.squares
        lower = np.where(self.in_square, squares * lower_share, self.lower)
        return self._replace(lower=lower, upper=np.where(self.in_square, squares - lower, self.upper))

    def split_parallelograms(self, lower_share: Floats) -> "Triangles":
        """`lower_share` is (..., age - 1), for the parallelograms that lie wholly in the range."""
        whole = self.lower[..., 1:] + self.upper[..., :-1]
        chosen = self.in_parallelogram[..., 1:]
        lower, upper = self.lower.copy(), self.upper.copy()
        np.copyto(lower[..., 1:], whole * lower_share, where=chosen)
        np.copyto(upper[..., :-1], whole - lower[..., 1:], where=chosen)
        return self._replace(lower=lower, upper=upper)


def by_cohort(lower: Floats, upper: Floats) -> Floats:
    """(..., age + 1): lower(i) + upper(i - 1)."""
    total = np.zeros((*lower.shape[:-1], lower.shape[-1] + 1))
    total[..., :-1] = lower
    total[..., 1:] += upper
    return total


def ratio(top: Floats, bottom: Floats, empty: float = 0.0) -> Floats:
    """top / bottom, and `empty` where the bottom is 0. NaN stays NaN."""
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), empty, np.float64)
    np.divide(top, bottom, out=result, where=(bottom != 0) | np.isnan(top))
    return result


def known_or(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isfinite(values), values, otherwise)


def share(part: Floats, rest: Floats) -> Floats:
    """part / (part + rest), and a half where that is not known."""
    return known_or(ratio(part, part + rest, 0.5), 0.5)
