"""How far a count may stray: by Poisson noise, and by the variability of its own series in the years around."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Final, Self

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.arrays import Bools, Floats, Ints

SIDE: Final = 3  # tables on each side of a year that give its expectation
REACH: Final = 12  # years: nothing further away bears on a year
_WEIGHTS: Final = np.array([2.0, 1.5, 1.0] * 2)[:, None]
_ONE_SIDED: Final = 1.4  # how much rougher a forecast is than an interpolation
_HEAVY_TAILS: Final = 1.2  # a series' own variability has more outliers than a normal variable
_WINSOR: Final = 3.0
_SORTING_NETWORK: Final = (
    (0, 5),
    (1, 3),
    (2, 4),
    (1, 2),
    (3, 4),
    (0, 3),
    (2, 5),
    (0, 1),
    (2, 3),
    (4, 5),
    (1, 2),
    (3, 4),
)
_WORTH_A_NETWORK: Final = 500  # cells


@dataclass(frozen=True)
class Neighbours:
    """The rows that each year is compared with: (2 * SIDE, year), the earlier ones first, each side nearest first."""

    years: Ints
    territory: Ints  # counts the changes of borders, across which nothing is compared
    rows: Ints
    valid: Bools

    @classmethod
    def around(cls, years: Ints, territory: Ints) -> Self:
        steps = np.arange(1, SIDE + 1)
        rows = np.arange(len(years)) + np.concatenate([-steps, steps])[:, None]
        inside, rows = (rows >= 0) & (rows < len(years)), rows.clip(0, len(years) - 1)
        valid = inside & (np.abs(years[rows] - years) <= REACH) & (territory[rows] == territory)
        # Of two years that disagree and have no others, the later is the one in question.
        valid[SIDE] &= valid[0] | valid[SIDE + 1]
        return cls(years, territory, rows, valid)

    def among(self, sound: Bools) -> "Neighbours":
        """Only `sound` years, and only earlier ones for a year that has any."""
        usable, own = np.flatnonzero(sound), np.arange(len(sound))
        steps = np.arange(SIDE)[:, None]
        places = np.concatenate([usable.searchsorted(own) - 1 - steps, usable.searchsorted(own, "right") + steps])
        rows = usable[places.clip(0, len(usable) - 1)]
        valid = (places >= 0) & (places < len(usable)) & (self.window[own, rows] > 0)
        valid[SIDE:] &= ~valid[0]
        return Neighbours(self.years, self.territory, rows, valid)

    @cached_property
    def distance(self) -> Ints:
        return np.asarray(np.abs(self.years[:, None] - self.years))

    @cached_property
    def window(self) -> Floats:
        """(year, year): 1 for the other years that tell a year's variability."""
        near = (self.distance > 0) & (self.distance <= REACH)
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
        return np.asarray(self.nearest * np.where(self.one_sided, _ONE_SIDED**2, 1))

    @cached_property
    def nearest(self) -> Ints:
        """(year,): the years to the nearest neighbour."""
        return np.asarray(np.where(self.valid, np.abs(self.years[self.rows] - self.years), REACH).min(axis=0))

    @property
    def one_sided(self) -> Bools:
        return np.asarray(~(self.valid[0] & self.valid[SIDE]))

    def gather(self, values: Floats) -> Floats:
        """(2 * SIDE, year, ...), NaN where there is no neighbour."""
        gathered = values[self.rows]
        gathered[~self.valid] = np.nan
        return gathered


def by_year(values: Floats, like: Floats) -> Floats:
    """`values` (year,), shaped to broadcast against `like` (year, ...)."""
    return values.reshape(-1, *[1] * (like.ndim - 1))


def known(values: Floats) -> Floats:
    """0 for NaN."""
    return np.where(np.isnan(values), 0.0, values)


def median(stack: npt.NDArray[np.floating], least: int = 1) -> Floats:
    """Over the first axis, of 2 * SIDE values at most, skipping NaN; NaN with fewer than `least` values.

    Much quicker than numpy's, since it compares whole layers where numpy sorts each cell's few values.
    """
    ordered = stack.reshape(len(stack), -1).astype(np.float32)
    count = len(stack) - np.isnan(ordered).sum(axis=0, dtype=np.int8)
    if len(stack) == 2 * SIDE and ordered.shape[1] > _WORTH_A_NETWORK:
        for low, high in _SORTING_NETWORK:
            # NaN goes last, since fmin drops it and maximum keeps it.
            lower = np.fmin(ordered[low], ordered[high])
            np.maximum(ordered[low], ordered[high], out=ordered[high])
            ordered[low] = lower
    else:
        ordered.sort(axis=0)
    middle = (ordered[(len(stack) - 1) // 2].astype(np.float64) + ordered[len(stack) // 2]) / 2
    short = np.flatnonzero(count < len(stack))
    count = count[short]
    pair = ordered[(count - 1) // 2, short].astype(np.float64) + ordered[count // 2, short]
    middle[short] = np.where(count < least, np.nan, pair / 2)
    return np.asarray(middle.reshape(stack.shape[1:]))


def deviation(count: Floats, expected: Floats) -> Floats:
    """The signed root of the Poisson deviance: nearly standard normal, for small counts too."""
    gap = count - expected
    return np.asarray(np.copysign(np.sqrt(2 * np.abs(count * np.log((count + 1e-9) / expected) - gap)), gap))


def smaller(one: Floats, other: Floats) -> Floats:
    """The one nearer 0, or 0 if they differ in sign: what neither of two expectations explains."""
    return np.asarray(np.minimum(np.maximum(one, np.minimum(other, 0)), np.maximum(other, 0)))


def beside(values: Floats, reach: int) -> Floats:
    """The sum of the `reach` columns on each side of each."""
    width = values.shape[-1]
    return np.asarray((values.reshape(-1, width) @ _band(width, reach)).reshape(values.shape))


@lru_cache(maxsize=64)
def _band(width: int, reach: int) -> Floats:
    distance = np.abs(np.arange(width)[:, None] - np.arange(width))
    return np.asarray((distance > 0) & (distance <= reach), np.float64)


def spread(deviations: Floats, prior: Floats, neighbours: Neighbours, pooled: int = 0) -> Floats:
    """The scale of `deviations` (year, ...), which is 1 if they hold only chance, from the other years within reach.

    Outliers are capped, so that one fault does not hide the next. `prior` is the variance beyond chance assumed
    of a series too short to tell its own. The scale is at least that of the `pooled` columns on each side.
    """

    def over_years(values: Floats) -> Floats:
        return (neighbours.window @ values.reshape(len(values), -1)).reshape(values.shape)

    given, size = np.isfinite(deviations).astype(np.float64), np.fmax(np.abs(deviations), 0)
    years = over_years(given)
    # The mean of log(1 + |x|) hardly moves with an outlier, and gives a first scale.
    first = np.expm1(over_years(np.log1p(size)) / np.maximum(years, 1)) * 1.5
    squares = over_years(np.minimum(size, _WINSOR * np.maximum(first, 1)) ** 2)
    weight = 8 / (years + 2)
    variance = (squares + weight * (1 + prior)) / (years + weight)
    if pooled:
        variance = np.maximum(variance, beside(known(variance), pooled) / np.maximum(beside(given, pooled), 1))
    return np.asarray(np.sqrt(1 + np.maximum(variance - 1, 0) * by_year(_HEAVY_TAILS**2 * neighbours.looseness, size)))
