"""What an indicator is: a name, a unit, two sentences and a function."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.indicators.inputs import CohortInputs, IndicatorInputs, MissingInputError, PeriodInputs
from lexisdb.pipeline.quality import QualityFlags


class IndicatorSeries(NamedTuple):
    """One entry per year or cohort; `value` is NaN where there is no figure."""

    value: Floats
    flags: QualityFlags
    std_error: Floats | None = None  # from chance
    correction_error: Floats | float = 0.0  # from the corrections
    withheld: Bools | bool = False  # it would come mostly from a schedule, so no nowcast may stand in for it
    one_event: Floats | float = 0.0  # its effect: the error by chance of a figure that has no event at all

    @property
    def total_error(self) -> Floats:
        """The standard error from chance and from the corrections together; NaN where neither is known."""
        chance = np.zeros(len(self.value)) if self.std_error is None else np.nan_to_num(self.std_error, posinf=0)
        total = np.hypot(np.where(chance > 0, chance, self.one_event), self.correction_error)
        return np.where(total > 0, total, np.nan)

    def otherwise(self, other: "IndicatorSeries") -> "IndicatorSeries":
        """These figures, and the other's where there is none."""
        own = np.isfinite(self.value) | self.withheld
        errors = (np.nan if each.std_error is None else each.std_error for each in (self, other))
        return IndicatorSeries(
            np.where(own, self.value, other.value),
            self.flags.where(own, other.flags),
            np.where(own, *errors),
            np.where(own, self.correction_error, other.correction_error),
            self.withheld,
            np.where(own, self.one_event, other.one_event),
        )


class Unit(NamedTuple):
    """A value outside the range would be impossible, and is not published."""

    name: str
    least: float = 0
    greatest: float = math.inf


PEOPLE: Final = Unit("people")
CHANGE_IN_PEOPLE: Final = Unit("people", -math.inf)
YEARS: Final = Unit("years", 0, 130)
SHARE: Final = Unit("fraction of 1", 0, 1)
PER_YEAR: Final = Unit("fraction of 1 a year", -2, 2)
PER_THOUSAND: Final = Unit("per 1,000", 0, 1000)
CHILDREN: Final = Unit("children per woman", 0, 30)


@dataclass(frozen=True)
class Indicator:
    """`period`, `cohort` or `both` computes it. Each is called with the inputs and one of `sexes`."""

    indicator: str
    name: str
    unit: Unit
    definition: str
    method: str
    measures: tuple[str, ...]  # the submitted measures that a year's figure is computed from
    sexes: str
    period: Callable[[PeriodInputs, str], IndicatorSeries] | None = None
    cohort: Callable[[CohortInputs, str], IndicatorSeries] | None = None
    both: Callable[[IndicatorInputs, str], IndicatorSeries] | None = None


def first_known(
    *alternatives: Callable[[PeriodInputs, str], IndicatorSeries],
) -> Callable[[PeriodInputs, str], IndicatorSeries]:
    """For each year, the figure of the first alternative that has one."""

    def compute(period: PeriodInputs, sex: str) -> IndicatorSeries:
        found = []
        for alternative in alternatives:
            with suppress(MissingInputError):
                found.append(alternative(period, sex))
        if not found:
            raise MissingInputError(sex)
        return reduce(IndicatorSeries.otherwise, found)

    return compute


def intensity(measure: str, order: str | None = None) -> Callable[[IndicatorInputs, str], IndicatorSeries]:
    def compute(inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
        profile = inputs.profile(measure, sex, order)
        return IndicatorSeries(profile.intensity, profile.flags, profile.error())

    return compute


def mean_age(measure: str, order: str | None = None) -> Callable[[IndicatorInputs, str], IndicatorSeries]:
    def compute(inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
        profile = inputs.profile(measure, sex, order)
        return IndicatorSeries(profile.mean_age, profile.flags, profile.mean_age_error)

    return compute
