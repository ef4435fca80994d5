from dataclasses import dataclass
from functools import cached_property
from typing import Final, Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints

TABLES_EACH_SIDE: Final = 3  # tables on each side of a year that give its expectation
WINDOW_YEARS: Final = 12  # years: nothing further away bears on a year
_WEIGHTS: Final = np.array([2.0, 1.5, 1.0] * 2)[:, None]
_ONE_SIDED_FACTOR: Final = 1.4  # how much rougher a forecast is than an interpolation


@dataclass(frozen=True)
class Neighbours:
    """The rows that each year is compared with: (2 * SIDE, year), the earlier ones first, each side nearest first."""

    years: Ints
    territory: Ints  # counts the changes of borders, across which nothing is compared
    rows: Ints
    valid: Bools

    @classmethod
    def around(cls, years: Ints, territory: Ints) -> Self:
        steps = np.arange(1, TABLES_EACH_SIDE + 1)
        rows = np.arange(len(years)) + np.concatenate([-steps, steps])[:, None]
        inside, rows = (rows >= 0) & (rows < len(years)), rows.clip(0, len(years) - 1)
        valid = inside & (np.abs(years[rows] - years) <= WINDOW_YEARS) & (territory[rows] == territory)
        # Of two years that disagree and have no others, the later is the one in question.
        valid[TABLES_EACH_SIDE] &= valid[0] | valid[TABLES_EACH_SIDE + 1]
        return cls(years, territory, rows, valid)

    def among(self, sound: Bools) -> "Neighbours":
        """Only `sound` years, and only earlier ones for a year that has any."""
        usable, own = np.flatnonzero(sound), np.arange(len(sound))
        steps = np.arange(TABLES_EACH_SIDE)[:, None]
        places = np.concatenate([usable.searchsorted(own) - 1 - steps, usable.searchsorted(own, "right") + steps])
        rows = usable[places.clip(0, len(usable) - 1)]
        valid = (places >= 0) & (places < len(usable)) & (self.window[own, rows] > 0)
        valid[TABLES_EACH_SIDE:] &= ~valid[0]
        return Neighbours(self.years, self.territory, rows, valid)

    @cached_property
    def distance(self) -> Ints:
        return np.asarray(np.abs(self.years[:, None] - self.years))

    @cached_property
    def window(self) -> Floats:
        """(year, year): 1 for the other years that tell a year's variability."""
        near = (self.distance > 0) & (self.distance <= WINDOW_YEARS)
        return np.asarray(near & (self.territory[:, None] == self.territory), np.float64)

    @cached_property
    def weights(self) -> Floats:
        weights = _WEIGHTS * self.valid
        return np.asarray(weights / weights.sum(axis=0))

    @cached_property
    def poisson(self) -> Floats:
        """(year,): the variance of a count less its expectation, in Poisson variances. NaN with no neighbour."""
        return np.asarray(1 + (self.weights**2).sum(axis=0))

    @cached_property
    def looseness(self) -> Floats:
        """(year,): the square of the factor on a series' variability where neighbours are distant or on one side."""
        return np.asarray(self.nearest * np.where(self.one_sided, _ONE_SIDED_FACTOR**2, 1))

    @cached_property
    def nearest(self) -> Ints:
        """(year,): the years to the nearest neighbour."""
        return np.asarray(np.where(self.valid, np.abs(self.years[self.rows] - self.years), WINDOW_YEARS).min(axis=0))

    @property
    def one_sided(self) -> Bools:
        return np.asarray(~(self.valid[0] & self.valid[TABLES_EACH_SIDE]))

    def gather(self, values: Floats) -> Floats:
        """(2 * SIDE, year, ...), NaN where there is no neighbour."""
        gathered = values[self.rows]
        gathered[~self.valid] = np.nan
        return gathered
