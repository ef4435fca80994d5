"""From forces of mortality to the columns of a life table. Arrays are (table, age), for ages 0 to 100 and over."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.mortality.a0 import a0_andreev_kingkade
from lexisdb.pipeline.mortality.old_age import DECADES_FROM_90, LAST_AGE, SLOPE_PULL, OldAgeCurve
from lexisdb.pipeline.smoothing import relative_slope

RADIX = 100_000.0


@dataclass(frozen=True)
class LifeTable:
    """Ages run along the last axis, from 0 to 100, which is 100 and over.

    `mx` is `dx / person_years`, `lx` starts at 100,000 and `ex` is in years.
    """

    mx: Floats
    qx: Floats
    lx: Floats
    dx: Floats
    person_years: Floats
    ex: Floats


@dataclass(frozen=True)
class Survival:
    """Observed forces at ages 0-99 closed by a tail. An unknown force leaves `ex` known at the ages above it."""

    observed: Hazards
    tail: OldAgeCurve
    sex: str
    sloped: bool = True  # whether the force changes within an age

    @cached_property
    def force(self) -> Floats:
        """To LAST_AGE."""
        first = self.tail.first
        force = np.empty((len(self.tail.force), LAST_AGE + 1))
        force[:, :OPEN_AGE] = self.observed.force
        np.copyto(force[:, first:], self.tail.force, where=np.arange(first, LAST_AGE + 1) >= self.tail.start[:, None])
        return force

    @cached_property
    def _columns(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Probability, years lived for each survivor, survivors (unknown ages skipped) and ex, to LAST_AGE."""
        force = self.force
        probability = -np.expm1(-force)
        lived = np.divide(probability, force, out=np.ones_like(force), where=force != 0)
        if self.sloped:
            lived[:, 1:] *= np.exp(force[:, 1:] * relative_slope(force[:, 1:]) / 12)
        first = probability[:, 0]
        rate = first / (1 - (1 - a0_andreev_kingkade(first / (1 - 0.8 * first), self.sex)) * first)
        lived[:, 0] = 1 - (1 - a0_andreev_kingkade(rate, self.sex)) * first
        lived[:, -1] = 1 / force[:, -1]
        survivors = np.ones_like(force)
        np.cumprod(np.fmin(1 - probability[:, :-1], 1), axis=1, out=survivors[:, 1:])
        expectancy = np.cumsum((survivors * lived)[:, ::-1], axis=1)[:, ::-1] / survivors
        return probability, lived, survivors, expectancy

    @cached_property
    def table(self) -> LifeTable:
        qx, lived, survivors, ex = (column[:, : OPEN_AGE + 1].copy() for column in self._columns)
        qx[:, -1], lived[:, -1] = 1 + 0 * ex[:, -1], ex[:, -1]
        lx = survivors * (RADIX + 0 * ex[:, :1])
        return LifeTable(mx=qx / lived, qx=qx, lx=lx, dx=lx * qx, person_years=lx * lived, ex=ex)

    @cached_property
    def deaths(self) -> Floats:
        """Like `table.dx`, but on any scale, and known at every age whose force is."""
        return self._columns[2][:, : OPEN_AGE + 1] * self.table.qx

    @cached_property
    def force_variance(self) -> Floats:
        """To 99, with deaths as Poisson counts. Where the tail rules, its force is the surer guide to their mean."""
        return known_or(ratio(self.force[:, :OPEN_AGE], self.observed.exposure), 0)

    def standard_error(self, age: int) -> Floats:
        """(table,): that of life expectancy, by Chiang's formula, with the tail's share traced back to its deaths."""
        probability, lived, survivors, expectancy = self._columns
        # The years lost for a unit more of force
        loss = known_or(survivors * (expectancy - lived + (1 - probability / 1.5) / 2), 0) / survivors[:, [age]]
        loss[:, :age] = 0
        first, _, start, weight, gain = self.tail
        fitted = np.arange(LAST_AGE + 1) >= start[:, None]
        effect = np.where(fitted, 0, loss)[:, :OPEN_AGE]

        through_tail = np.where(fitted, loss, 0)[:, first:] * gain
        observed = slice(None, OPEN_AGE - first)
        mass = _total(weight)
        gap = DECADES_FROM_90[first:] - _total(weight * DECADES_FROM_90[first:OPEN_AGE]) / mass
        spread = _total(weight * gap[:, observed] ** 2) + SLOPE_PULL
        by_level = _total(through_tail) / mass
        by_slope = _total(through_tail * gap) / spread
        effect[:, first:] += ratio(weight, gain[:, observed]) * (by_level + by_slope * gap[:, observed])
        variance: Floats = (effect**2 * self.force_variance).sum(axis=1)
        return np.sqrt(variance)


def _total(values: Floats) -> Floats:
    """(table, 1). Added in order, so that the zeros put in front for another year's wider fit change no bit."""
    return np.cumsum(values, axis=1)[:, -1:]
