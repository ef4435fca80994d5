"""From forces of mortality to the columns of a life table. Arrays are (table, age), for ages 0 to 100 and over."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, unknown_with
from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.mortality.a0 import a0_andreev_kingkade
from lexisdb.pipeline.mortality.old_age_curve import DECADES_FROM_90, LAST_AGE, SLOPE_PENALTY, OldAgeCurve
from lexisdb.pipeline.smoothing import relative_slope

RADIX = 100_000.0
_INITIAL_1_MINUS_A0 = 0.8  # by judgement: starts the iteration from q0 to m0, since a0 is given in terms of m0


@dataclass(frozen=True)
class LifeTable:
    """The columns of one or several life tables.

    Each is an array (101,) or (table, 101), for ages 0 to 100. The last age is 100 and over.

    Attributes
    ----------
    mx : array
        Deaths per person-year: `dx / person_years`.
    qx : array
        The probability of dying before the next birthday. It is 1 at the open age.
    lx : array
        Survivors at each exact age, of 100,000 births.
    dx : array
        Deaths at each age: `lx * qx`.
    person_years : array
        Years lived at each age (Lx).
    ex : array
        Life expectancy at each exact age, in years.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> table = crude_life_table(women * hazard, women, sex="F")
    >>> print(table.lx[65].round(), table.qx[65].round(4), table.ex[65].round(1))
    80884.0 0.021 14.9
    """

    mx: Floats
    qx: Floats
    lx: Floats
    dx: Floats
    person_years: Floats
    ex: Floats


@dataclass(frozen=True)
class LifeTableModel:
    """Life tables from observed hazards at ages 0-99, closed by an old-age curve.

    If the hazard of one age is unknown, `ex` is still known at the ages above it.
    """

    observed: Hazards
    old_age_curve: OldAgeCurve
    sex: str
    sloped: bool = True  # whether person-years allow for the slope of the hazard within an age

    @cached_property
    def hazard(self) -> Floats:
        """(table, age 0 to LAST_AGE): the observed hazards, then those of the old-age curve."""
        first = self.old_age_curve.first
        hazard = np.empty((len(self.old_age_curve.hazard), LAST_AGE + 1))
        hazard[:, :OPEN_AGE] = self.observed.hazard
        np.copyto(
            hazard[:, first:],
            self.old_age_curve.hazard,
            where=np.arange(first, LAST_AGE + 1) >= self.old_age_curve.start[:, None],
        )
        return hazard

    @cached_property
    def _columns(self) -> tuple[Floats, Floats, Floats, Floats]:
        """qx, Lx / lx, lx (skipping unknown ages) and ex, each (table, age 0 to LAST_AGE).

        For a hazard q with slope q', after Calot and Franco (2001): qx = 1 - exp(-q) and Lx / lx = exp(q' / 12) qx /
        q. At age 0, Lx / lx = 1 - (1 - a0) q0.
        """
        hazard = self.hazard
        probability = -np.expm1(-hazard)
        lived = np.divide(probability, hazard, out=np.ones_like(hazard), where=hazard != 0)
        if self.sloped:
            lived[:, 1:] *= np.exp(hazard[:, 1:] * relative_slope(hazard[:, 1:]) / 12)
        q0 = probability[:, 0]
        m0 = q0 / (1 - (1 - a0_andreev_kingkade(q0 / (1 - _INITIAL_1_MINUS_A0 * q0), self.sex)) * q0)
        lived[:, 0] = 1 - (1 - a0_andreev_kingkade(m0, self.sex)) * q0
        lived[:, -1] = 1 / hazard[:, -1]
        survivors = np.ones_like(hazard)
        np.cumprod(np.fmin(1 - probability[:, :-1], 1), axis=1, out=survivors[:, 1:])
        expectancy = np.cumsum((survivors * lived)[:, ::-1], axis=1)[:, ::-1] / survivors
        return probability, lived, survivors, expectancy

    @cached_property
    def table(self) -> LifeTable:
        qx, lived, survivors, ex = (column[:, : OPEN_AGE + 1].copy() for column in self._columns)
        qx[:, -1], lived[:, -1] = unknown_with(1.0, ex[:, -1]), ex[:, -1]
        lx = survivors * unknown_with(RADIX, ex[:, :1])
        return LifeTable(mx=qx / lived, qx=qx, lx=lx, dx=lx * qx, person_years=lx * lived, ex=ex)

    @cached_property
    def deaths(self) -> Floats:
        """`table.dx` on an arbitrary scale, but known at every age whose hazard is known."""
        return self._columns[2][:, : OPEN_AGE + 1] * self.table.qx

    @cached_property
    def hazard_variance(self) -> Floats:
        """(table, age 0-99): hazard / exposure, for Poisson deaths. The fitted hazard is used where there is one."""
        return known_or(ratio(self.hazard[:, :OPEN_AGE], self.observed.exposure), 0)

    def standard_error(self, age: int) -> Floats:
        """(table,): the standard error of life expectancy at `age`, after Chiang (1984).

        variance = the sum over ages of (d ex / d hazard)^2 * variance(hazard). By the delta method, the derivative
        includes the effect that each observed hazard has through the intercept and slope of the old-age curve.
        """
        probability, lived, survivors, expectancy = self._columns
        # The years of life expectancy lost per unit increase in the hazard at each age
        loss = known_or(survivors * (expectancy - lived + (1 - probability / 1.5) / 2), 0) / survivors[:, [age]]
        loss[:, :age] = 0
        first, _, start, weight, gain = self.old_age_curve
        fitted = np.arange(LAST_AGE + 1) >= start[:, None]
        effect = np.where(fitted, 0, loss)[:, :OPEN_AGE]

        through_curve = np.where(fitted, loss, 0)[:, first:] * gain
        observed = slice(None, OPEN_AGE - first)
        total_weight = _sum_in_order(weight)
        deviation = DECADES_FROM_90[first:] - _sum_in_order(weight * DECADES_FROM_90[first:OPEN_AGE]) / total_weight
        sum_of_squares = _sum_in_order(weight * deviation[:, observed] ** 2) + SLOPE_PENALTY
        by_intercept = _sum_in_order(through_curve) / total_weight
        by_slope = _sum_in_order(through_curve * deviation) / sum_of_squares
        effect[:, first:] += ratio(weight, gain[:, observed]) * (by_intercept + by_slope * deviation[:, observed])
        variance: Floats = (effect**2 * self.hazard_variance).sum(axis=1)
        return np.sqrt(variance)


def _sum_in_order(values: Floats) -> Floats:
    """(table, 1): row sums, added from left to right.

    The leading zeros that appear when another year is fitted from a younger age then leave the sum exactly the same.
    """
    return np.cumsum(values, axis=1)[:, -1:]
