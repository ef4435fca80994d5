"""What indicators are computed from. Asking for something that the country lacks raises `LackingError`."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, Protocol, TypeVar

import numpy as np

from lexisdb.pipeline.indicators.profile import Profile
from lexisdb.pipeline.model import Counts, EventKey, Floats, Population
from lexisdb.pipeline.tables.at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.tables.cohort_tables import CohortTables, share_estimated
from lexisdb.pipeline.tables.country_tables import CountryTables
from lexisdb.pipeline.tables.life_table import Survival
from lexisdb.pipeline.tables.period_tables import Mortality
from lexisdb.pipeline.tables.schedules import ScheduleKey
from lexisdb.pipeline.tables.standing import Standing

Key = TypeVar("Key")
Value = TypeVar("Value")


class LackingError(LookupError):
    """The country has no such counts in any year, so the indicator has no series."""


def need(available: Mapping[Key, Value], key: Key) -> Value:
    if key not in available:
        raise LackingError(key)
    return available[key]


class Sources(Protocol):
    """What years and cohorts both have."""

    def profile(self, measure: str, sex: str, order: str | None = None) -> Profile:
        """The rates of a measure; `order` is a biological one."""

    def survival(self, sex: str, ages: slice) -> tuple[Survival, Standing]:
        """The life tables, and the standing of what rests on these ages."""


def schedule_key(measure: str, sex: str, order: str | None) -> ScheduleKey:
    return ScheduleKey(measure, sex, order, order and "biological")


class Period:
    """The sources by calendar year."""

    def __init__(self, tables: CountryTables) -> None:
        self.tables = tables
        self.country = tables.country
        self._results: dict[Hashable, Any] = {}

    def once(self, compute: Callable[["Period", Key], Value], key: Key) -> Value:
        """A result that several indicators share."""
        if (compute, key) not in self._results:
            self._results[compute, key] = compute(self, key)
        result: Value = self._results[compute, key]
        return result

    def profile(self, measure: str, sex: str, order: str | None = None) -> Profile:
        return self.once(Period._profile, schedule_key(measure, sex, order))

    def _profile(self, key: ScheduleKey) -> Profile:
        schedule = need(self.tables.schedules, key)
        # Crude rates are the textbook's: of the cells as they were reported.
        reached = self.tables.schedules[ScheduleKey(key.measure, key.sex)].triangles.in_parallelogram.mean(axis=1) > 0.5
        return Profile.of(schedule, reached & np.bool_(self.tables.options.rates == "crude"))

    def survival(self, sex: str, ages: slice) -> tuple[Survival, Standing]:
        mortality = self.mortality(sex)
        return mortality.survival, mortality.standing(ages)

    def mortality(self, sex: str) -> Mortality:
        return need(self.tables.mortality, sex)

    def population(self, sex: str) -> Population:
        return need(self.country.population, sex)

    def events(self, measure: str, sex: str = "T") -> Counts:
        """Divorces may be kept by duration alone."""
        key = EventKey(measure, sex)
        if measure == "divorces" and key not in self.country.events:
            key = key._replace(axis="duration")
        return need(self.country.events, key).counts


class Cohort:
    """The sources by year of birth or of marriage."""

    def __init__(self, tables: CohortTables) -> None:
        self.tables = tables

    def profile(self, measure: str, sex: str, order: str | None = None, before: int | None = None) -> Profile:
        """All the ages, or those `before` one."""
        schedule = need(self.tables.schedules, schedule_key(measure, sex, order))
        ages = schedule.ages.astype(np.float64) + 0.5
        if schedule.by_duration:
            ages[-1] = MEAN_OPEN_DURATION
        kept = slice(None if before is None else before - schedule.ages[0])
        rates = schedule.rates[:, kept]
        share = share_estimated(schedule.estimated[:, kept], rates, schedule.to_come[:, kept])
        return Profile(rates, ages[kept], _estimated(share))

    def survival(self, sex: str, ages: slice) -> tuple[Survival, Standing]:
        mortality = need(self.tables.mortality, sex)
        return mortality.survival, _estimated(mortality.share_estimated(ages))


def _estimated(share: Floats) -> Standing:
    return Standing(np.zeros(len(share), np.int8), np.zeros(len(share), bool), share)
