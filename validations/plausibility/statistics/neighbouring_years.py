"""The years with which each year is compared, and their weights."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final, Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints

# These constants are set by judgement.

# The tables before and after a year that give its expected counts. Three let a median ignore one outlier.
TABLES_EACH_SIDE: Final = 3
# Years further away than this have no effect on a year's checks.
WINDOW_YEARS: Final = 12
# The weights of the earlier and of the later tables, nearest first.
_WEIGHTS: Final = np.array([2.0, 1.5, 1.0] * 2)[:, None]
# The error of an extrapolation divided by that of an interpolation.
_ONE_SIDED_FACTOR: Final = 1.4


@dataclass(frozen=True)
class Neighbours:
    """The rows that each year is compared with: (neighbour, year), earlier ones first, each side nearest first."""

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
        # If a series has only two years, the later one is checked against the earlier one.
        valid[TABLES_EACH_SIDE] &= valid[0] | valid[TABLES_EACH_SIDE + 1]
        return cls(years, territory, rows, valid)

    def among(self, passed: Bools) -> "Neighbours":
        """The neighbours among the years that `passed`; only earlier ones, if a year has any."""
        usable, own = np.flatnonzero(passed), np.arange(len(passed))
        steps = np.arange(TABLES_EACH_SIDE)[:, None]
        places = np.concatenate([usable.searchsorted(own) - 1 - steps, usable.searchsorted(own, "right") + steps])
        rows = usable[places.clip(0, len(usable) - 1)]
        valid = (places >= 0) & (places < len(usable)) & (self.window[own, rows] > 0)
        valid[TABLES_EACH_SIDE:] &= ~valid[0]
        return Neighbours(self.years, self.territory, rows, valid)

    def on_one_side(self, *, later: bool) -> "Neighbours":
        """Only the later neighbours, or only the earlier ones."""
        side = (self.rows > np.arange(len(self.years))) == later
        return Neighbours(self.years, self.territory, self.rows, self.valid & side)

    @cached_property
    def distance(self) -> Ints:
        return np.asarray(np.abs(self.years[:, None] - self.years))

    @cached_property
    def window(self) -> Floats:
        """(year, year): 1 for the other years from which a year's variability is estimated."""
        near = (self.distance > 0) & (self.distance <= WINDOW_YEARS)
        return np.asarray(near & (self.territory[:, None] == self.territory), np.float64)

    @cached_property
    def weights(self) -> Floats:
        weights = _WEIGHTS * self.valid
        return np.asarray(weights / weights.sum(axis=0))

    @cached_property
    def poisson(self) -> Floats:
        """(year,): Var(observed - expected) / Poisson variance = 1 + sum(weight^2). NaN with no neighbour."""
        return np.asarray(1 + (self.weights**2).sum(axis=0))

    @cached_property
    def variance_factor(self) -> Floats:
        """(year,): the factor on a series' variance where the neighbours are distant or all on one side."""
        return np.asarray(self.nearest * np.where(self.one_sided, _ONE_SIDED_FACTOR**2, 1))

    @cached_property
    def nearest(self) -> Ints:
        """(year,): the years to the nearest neighbour."""
        return np.asarray(np.where(self.valid, np.abs(self.years[self.rows] - self.years), WINDOW_YEARS).min(axis=0))

    @property
    def one_sided(self) -> Bools:
        return np.asarray(~(self.valid[0] & self.valid[TABLES_EACH_SIDE]))

    def gather(self, values: Floats) -> Floats:
        """(neighbour, year, ...), NaN where there is no neighbour."""
        gathered = values[self.rows]
        gathered[~self.valid] = np.nan
        return gathered
