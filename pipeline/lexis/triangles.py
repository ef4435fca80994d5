"""The cohorts that cross a range of ages during a year, and the triangles that they cross.

Ages run along the last axis. A range of n ages is crossed by n + 1 cohorts, in the order of the age that they reach:
lower(i) belongs to cohort i and upper(i) to cohort i + 1.
"""

from typing import NamedTuple, Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats


class Triangles(NamedTuple):
    """Events by Lexis triangle, (..., age).

    Where `in_square` or `in_parallelogram` is true, only the sum of that cell was reported, and its two triangles hold
    a placeholder until they are estimated.
    """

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
        return parallelogram_sums(self.lower, self.upper)

    def split_squares(self, lower_share: Floats) -> "Triangles":
        """Divide each reported square anew. `lower_share` is (..., age)."""
        squares = self.squares
        lower = np.where(self.in_square, squares * lower_share, self.lower)
        return self._replace(lower=lower, upper=np.where(self.in_square, squares - lower, self.upper))

    def split_parallelograms(self, lower_share: Floats) -> "Triangles":
        """Divide each reported parallelogram anew. `lower_share` is (..., age - 1), for those wholly in the range."""
        whole = self.lower[..., 1:] + self.upper[..., :-1]
        chosen = self.in_parallelogram[..., 1:]
        lower, upper = self.lower.copy(), self.upper.copy()
        np.copyto(lower[..., 1:], whole * lower_share, where=chosen)
        np.copyto(upper[..., :-1], whole - lower[..., 1:], where=chosen)
        return self._replace(lower=lower, upper=upper)


def parallelogram_sums(lower: Floats, upper: Floats) -> Floats:
    """(..., age + 1): lower(i) + upper(i - 1)."""
    total = np.zeros((*lower.shape[:-1], lower.shape[-1] + 1))
    total[..., :-1] = lower
    total[..., 1:] += upper
    return total
