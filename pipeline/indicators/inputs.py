"""What indicators are computed from. A missing input raises `MissingInputError`."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.balance_births import BalanceBirths, balance_births
from lexisdb.pipeline.cohorts.analysis import CohortAnalysis, share_estimated
from lexisdb.pipeline.indicators.age_profile import AgeProfile
from lexisdb.pipeline.lexis.population_at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.model import Counts, EventKey, Population
from lexisdb.pipeline.mortality.life_table import LifeTableModel
from lexisdb.pipeline.mortality.period_life_tables import PeriodMortality
from lexisdb.pipeline.period_analysis import PeriodAnalysis
from lexisdb.pipeline.quality import QualityFlags
from lexisdb.pipeline.rates.event_rates import ScheduleKey

Key = TypeVar("Key")
Value = TypeVar("Value")


class MissingInputError(LookupError):
    """The country has no such counts in any year, so the indicator has no series."""


def require(available: Mapping[Key, Value], key: Key) -> Value:
    if key not in available:
        raise MissingInputError(key)
    return available[key]


class IndicatorInputs(Protocol):
    """The inputs that exist both by year and by cohort."""

    def profile(self, measure: str, sex: str, order: str | None = None) -> AgeProfile:
        """The rates of a measure; `order` is a biological one."""

    def survival(self, sex: str, ages: slice) -> tuple[LifeTableModel, QualityFlags]:
        """The life tables, and the quality flags of figures computed from these ages."""


def schedule_key(measure: str, sex: str, order: str | None) -> ScheduleKey:
    return ScheduleKey(measure, sex, order, order and "biological")


class PeriodInputs:
    """The inputs by calendar year."""

    def __init__(self, tables: PeriodAnalysis) -> None:
        self.tables = tables
        self.country = tables.country
        self._results: dict[Hashable, Any] = {}

    def cached(self, compute: Callable[["PeriodInputs", Key], Value], key: Key) -> Value:
        """A result that several indicators share."""
        if (compute, key) not in self._results:
            self._results[compute, key] = compute(self, key)
        result: Value = self._results[compute, key]
        return result

    def profile(self, measure: str, sex: str, order: str | None = None) -> AgeProfile:
        return self.cached(PeriodInputs._profile, schedule_key(measure, sex, order))

    def _profile(self, key: ScheduleKey) -> AgeProfile:
        schedule = require(self.tables.schedules, key)
        # Crude rates use the cells as reported: by age reached in a year where most cells are parallelograms.
        reached = self.tables.schedules[ScheduleKey(key.measure, key.sex)].triangles.in_parallelogram.mean(axis=1) > 0.5
        return AgeProfile.of(schedule, reached & np.bool_(self.tables.options.rates == "crude"))

    def survival(self, sex: str, ages: slice) -> tuple[LifeTableModel, QualityFlags]:
        mortality = self.mortality(sex)
        return mortality.survival, mortality.flags(ages)

    def mortality(self, sex: str) -> PeriodMortality:
        return require(self.tables.mortality, sex)

    def population(self, sex: str) -> Population:
        return require(self.country.population, sex)

    def births(self, sex: str) -> BalanceBirths:
        """Those that go with the deaths. Fertility has its own, under `events`."""
        return self._births[sex]

    @cached_property
    def _births(self) -> dict[str, BalanceBirths]:
        return balance_births(self.country)

    def events(self, measure: str, sex: str = "T") -> Counts:
        """Divorces may be kept by duration alone."""
        key = EventKey(measure, sex)
        if measure == "divorces" and key not in self.country.events:
            key = key._replace(axis="duration")
        return require(self.country.events, key).counts


class CohortInputs:
    """The inputs by year of birth or of marriage."""

    def __init__(self, tables: CohortAnalysis) -> None:
        self.tables = tables

    def profile(self, measure: str, sex: str, order: str | None = None, before: int | None = None) -> AgeProfile:
        """All the ages, or those `before` one."""
        schedule = require(self.tables.schedules, schedule_key(measure, sex, order))
        ages = schedule.ages.astype(np.float64) + 0.5
        if schedule.by_duration:
            ages[-1] = MEAN_OPEN_DURATION
        kept = slice(None if before is None else before - schedule.ages[0])
        rates = schedule.rates[:, kept]
        share = share_estimated(schedule.estimated[:, kept], rates, schedule.future[:, kept])
        return AgeProfile(rates, ages[kept], _estimated(share))

    def survival(self, sex: str, ages: slice) -> tuple[LifeTableModel, QualityFlags]:
        mortality = require(self.tables.mortality, sex)
        return mortality.survival, _estimated(mortality.share_estimated(ages))


def _estimated(share: Floats) -> QualityFlags:
    return QualityFlags(np.zeros(len(share), np.int8), np.zeros(len(share), bool), share)
