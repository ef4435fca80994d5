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
        """The cohorts that cross `ages` during the year, from two populations by single age, (..., age).

        `ages` are positions on the last axis. start(i) = january(i - 1) and end(i) = december(i).
        """
        edge = np.full((*january.shape[:-1], 1), np.nan)
        reached = slice(ages.start, ages.stop + 1)
        start = np.concatenate([edge, january], axis=-1)[..., reached]
        return cls(start, np.concatenate([december, edge], axis=-1)[..., reached], birthdays)

    @property
    def mean_by_age(self) -> Floats:
        """(..., age): the mean of the populations of each completed age on 1 January and 31 December."""
        return (self.start[..., 1:] + self.end[..., :-1]) / 2
