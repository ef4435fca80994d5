"""What indicators are computed from. Asking for something that the country lacks raises `LackingError`."""

from collections.abc import Mapping
from typing import Protocol, TypeVar

import numpy as np

from lexisdb.pipeline.indicators.profile import Profile
from lexisdb.pipeline.model import Counts, EventKey, Population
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
        self._profiles: dict[ScheduleKey, Profile] = {}

    def profile(self, measure: str, sex: str, order: str | None = None) -> Profile:
        key = schedule_key(measure, sex, order)
        if key not in self._profiles:
            schedule = need(self.tables.schedules, key)
            # Crude rates are the textbook's: of the cells as they were reported.
            reached = self.tables.schedules[ScheduleKey(measure, sex)].triangles.in_parallelogram.mean(axis=1) > 0.5
            self._profiles[key] = Profile.of(schedule, reached & np.bool_(self.tables.options.rates == "crude"))
        return self._profiles[key]

    def survival(self, sex: str, ages: slice) -> tuple[Survival, Standing]:
        mortality = self.mortality(sex)
        return mortality.survival, mortality.standing(ages)

    def mortality(self, sex: str) -> Mortality:
        return need(self.tables.mortality, sex)

    def population(self, sex: str) -> Population:
        return need(self.country.population, sex)

    def events(self, measure: str, sex: str = "T") -> Counts:
        """Counts whose total is known wherever a table by age or by duration gives one."""
        by_duration = EventKey(measure, sex, axis="duration")
        if EventKey(measure, sex) not in self.country.events and measure == "divorces":
            return need(self.country.events, by_duration).counts
        return need(self.country.events, EventKey(measure, sex)).counts
