"""The true rates of a simulated country. Each schedule is cumulated up to exact ages or durations, in years."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats

LIFESPAN: Final = 115
LAST_FERTILE_AGE: Final = 49


@dataclass(frozen=True)
class Regime:
    """The levels that hold throughout one calendar year."""

    mortality: float  # 1 gives women a life expectancy of about 79 years
    tfr: float
    delay: float  # years by which births and first marriages come later than in an early schedule
    marrying: float  # the share of the single who would marry by 50
    divorcing: float  # the total divorce rate

    def deaths(self, age: Floats) -> Floats:
        """(sex, ...): the hazard, women first. It is high in the first weeks of life, and logistic at old ages."""
        infancy = 0.008 * self.mortality**2 * (np.minimum(age, 1) ** 0.16 - np.expm1(-np.maximum(age - 1, 0) / 2) / 6)
        accidents = 0.00015 * self.mortality * age

        def ageing(level: float, slope: float) -> Floats:
            level *= self.mortality
            return (np.log1p(level * np.exp(slope * age)) - float(np.log1p(level))) / slope

        return np.array([infancy + accidents + ageing(9e-6, 0.11), 1.2 * infancy + accidents + ageing(3.6e-5, 0.098)])

    def life_expectancy(self) -> Floats:
        """(sex,): at birth, by integrating the survival curve."""
        ages = np.append(np.linspace(0, 1, 50, endpoint=False) ** 4, np.arange(1, LIFESPAN, 0.1))
        return np.asarray(np.trapezoid(np.exp(-self.deaths(ages)), ages))

    def births(self, age: Floats) -> Floats:
        """(order, ...): births for each woman, of orders 1 to 4 and 5+."""
        first = 0.6 + 0.12 * self.tfr
        intensities = [first, *((self.tfr - first) * share for share in (0.64, 0.25, 0.075, 0.035))]
        return np.array(
            [
                intensity * _bell(age - 15, 35, 11 + 2.4 * order + self.delay, 2.7 + 0.45 * order)
                for order, intensity in enumerate(intensities)
            ]
        )

    def first_marriages(self, age: Floats) -> Floats:
        """(sex, ...): the hazard among the single, women first."""
        return np.array(
            [-np.log1p(-self.marrying * _bell(age - 15, 35, peak + self.delay, 2.4)) for peak in (12, 14.5)]
        )

    def divorces(self, duration: Floats) -> Floats:
        """Divorces for each marriage of a cohort's initial size."""
        return self.divorcing * _bell(duration, 30, 12, 1.7)


def migration_by_age(age: Floats) -> Floats:
    """Not cumulated: the rate of net migration as a share of its peak, at 25."""
    return 0.25 * np.exp(-age / 25) + 0.9 * np.exp(-(((age - 25) / 8) ** 2))


def _bell(time: Floats, end: float, scale: float, shape: float) -> Floats:
    """A Weibull distribution function that reaches 1 at `end`."""
    return np.expm1(-((np.clip(time, 0, end) / scale) ** shape)) / float(np.expm1(-((end / scale) ** shape)))
