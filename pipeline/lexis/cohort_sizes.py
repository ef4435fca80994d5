"""The size of each cohort on 1 January and on 31 December."""

from typing import NamedTuple, Self

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.lexis.birthdays import Birthdays


class CohortSizes(NamedTuple):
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
